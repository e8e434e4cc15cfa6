// A molecule's fitting without a stored tensor: the Coulomb matrix and the second-order energy.
#include "binding/addon.hpp"
#include "binding/molecule_readers.hpp"
#include "binding/peers.hpp"
#include "binding/tasks.hpp"
#include "kernels/molecule/second_order.hpp"

namespace blochwork::binding {
namespace {

Napi::Value createFit(Napi::Env env, const Fields& fields) {
  const auto molecule = moleculeOf(fields);
  const auto species =
      fields.list("species", [](const Fields& one) { return readShells(one, "fitting", kMaxL); });
  if (std::ssize(species) != molecule->basis.speciesCount())
    fields.fail("species", "the molecule's");
  const double omega = fields.number("omega"), cut = readPositive(fields, "cut");
  if (omega < 0) fields.fail("omega", "at least zero");
  return runAsync(
      env, fields, [=] { return std::make_shared<OnSystem<Fit>>(molecule, species, omega, cut); },
      toHandle<OnSystem<Fit>>);
}

Napi::Value project(Napi::Env env, const Fields& fields) {
  const auto fit = fromHandle<OnSystem<Fit>>(fields, "fit");
  const size_t n = fit->system->basis.size();
  return runAsync(
      env, fields,
      [=, density = fields.doubles("density", n * n), threshold = readPositive(fields, "threshold"),
       share = readShare(fields)] { return fit->value.project(density, threshold, share); },
      toFloat64Array);
}

Napi::Value solve(Napi::Env env, const Fields& fields) {
  const auto fit = fromHandle<OnSystem<Fit>>(fields, "fit");
  RealMatrix column(fit->value.basis.size(), 1);
  std::ranges::copy(fields.doubles("projections", column.rows), column.values.begin());
  return runAsync(env, fields, [=] { return fit->value.solve(column).values; }, toFloat64Array);
}

Napi::Value expand(Napi::Env env, const Fields& fields) {
  const auto fit = fromHandle<OnSystem<Fit>>(fields, "fit");
  return runAsync(
      env, fields,
      [=, coefficients = fields.doubles("coefficients", fit->value.basis.size()),
       threshold = readPositive(fields, "threshold"),
       share = readShare(fields)] { return fit->value.expand(coefficients, threshold, share); },
      toFloat64Array);
}

Napi::Value sumPairs(Napi::Env env, const Fields& fields) {
  const auto fit = fromHandle<OnSystem<Fit>>(fields, "fit");
  const auto readSet = [&](const Fields& set) {
    RealMatrix orbitals = toRows(set, set.doubles("orbitals"), *fit->system);
    const auto levels = set.doubles("levels", orbitals.rows);
    return LevelSet{std::move(orbitals), {levels.begin(), levels.end()}};
  };
  auto sets = fields.list("sets", [&](const Fields& one) {
    return Excitations{readSet(one.object("filled")), readSet(one.object("empty"))};
  });
  const bool sameSpin = fields.flag("sameSpin");
  if (sets.empty() || sets.size() > 2) fields.fail("sets", "one or two");
  if (sameSpin && sets.front().empty.levels != sets.back().empty.levels) {
    fields.fail("sets", "of one spin");
  }
  return runAsync(
      env, fields,
      [=, sets = std::move(sets), peers = readPeers(fields)] {
        return pairSums(fit->value, sets, sameSpin, peers);
      },
      [](Napi::Env now, const PairSums& sums) {
        return toObject(now, "direct", sums.direct, "exchange", sums.exchange);
      });
}

const Part kPart([](Napi::Object exports) {
  exportFunction<createFit>(exports, "createFit");
  exportFunction<project>(exports, "projectOnFit");
  exportFunction<solve>(exports, "solveFit");
  exportFunction<expand>(exports, "expandFit");
  exportFunction<sumPairs>(exports, "pairSums");
});

}  // namespace
}  // namespace blochwork::binding
