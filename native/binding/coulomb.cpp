// A crystal's fitted Coulomb energy without a stored tensor. native/unstored.ts describes the
// steps.
#include "binding/addon.hpp"
#include "binding/handles.hpp"
#include "binding/peers.hpp"
#include "binding/tasks.hpp"
#include "kernels/integrals/metric_factors.hpp"
#include "kernels/multigrid/coupling.hpp"

namespace blochwork::binding {
namespace {

struct Fitting : Coupling {
  const Share share;

  Fitting(const System& system, const RangeSplit& split, Share own)
      : Coupling(system, system.fitting, split, own), share(own) {}
};

struct Factor : Cholesky {
  const Share share;

  Factor(const System& system, const Peers& peers, const RangeSplit& split, double ridge)
      : Cholesky(std::move(
            metricFactors(system, peers, split, {1, 1, 1}, std::array{Vec3{}}, ridge)[0])),
        share(peers.share) {}

  // Leaves this worker's rows of the solution, among zeros.
  void solve(const Peers& peers, std::span<double> values) const {
    std::vector<double> own;
    for (const RowBlock& block : blocks.own)
      own.insert(own.end(), values.begin() + block.first, values.begin() + block.end);
    solveColumns(peers, own.data(), 1);
    std::ranges::fill(values, 0);
    for (const RowBlock& block : blocks.own)
      std::copy_n(&own[block.place], block.size(), &values[block.first]);
  }
};

auto couplingOf(const Fields& fields) { return fromHandle<OnSystem<Fitting>>(fields, "coupling"); }

Napi::Value createCoupling(Napi::Env env, const Fields& fields) {
  return runAsync(
      env, fields,
      [system = crystalOf(fields), split = readSplit(fields), share = readShare(fields)] {
        return std::make_shared<OnSystem<Fitting>>(system, split, share);
      },
      [](Napi::Env now, const auto& made) {
        return toObject(now, "handle", toHandle(now, made), "storedBytes",
                        static_cast<double>(made->value.storedBytes()));
      });
}

Napi::Value projectOnSources(Napi::Env env, const Fields& fields) {
  const auto own = couplingOf(fields);
  const auto density = fields.doubles("density", own->system->pairs.columnCount);
  return runAsync(
      env, fields,
      [=, peers = readPeers(fields, own->value.share)] {
        return own->value.project(density, peers);
      },
      toFloat64Array);
}

Napi::Value expandSources(Napi::Env env, const Fields& fields) {
  const auto own = couplingOf(fields);
  const auto coefficients = fields.doubles("coefficients", own->system->fitting.size());
  return runAsync(
      env, fields,
      [=, peers = readPeers(fields, own->value.share)] {
        return own->value.expand(coefficients, peers);
      },
      toFloat64Array);
}

Napi::Value couplingSlopes(Napi::Env env, const Fields& fields) {
  const auto own = couplingOf(fields);
  return runAsync(
      env, fields,
      [=, coefficients = fields.doubles("coefficients", own->system->fitting.size()),
       density = fields.doubles("density", own->system->pairs.columnCount),
       peers = readPeers(fields, own->value.share)] {
        SlopeSums sums(own->system->cell);
        own->value.addSlopes(coefficients, density, sums, peers);
        return sums.total();
      },
      toFloat64Array);
}

Napi::Value factorMetric(Napi::Env env, const Fields& fields) {
  return runAsync(
      env, fields,
      [system = crystalOf(fields), split = readSplit(fields), ridge = readPositive(fields, "ridge"),
       peers = readPeers(fields)] {
        return std::make_shared<OnSystem<Factor>>(system, peers, split, ridge);
      },
      toHandle<OnSystem<Factor>>);
}

Napi::Value solveMetric(Napi::Env env, const Fields& fields) {
  const auto factor = fromHandle<OnSystem<Factor>>(fields, "factor");
  const auto values = fields.doubles("values", factor->system->fitting.size());
  return runAsync(env, fields, [=, peers = readPeers(fields, factor->value.share)] {
    factor->value.solve(peers, values);
  });
}

Napi::Value fittedSlopes(Napi::Env env, const Fields& fields) {
  const auto system = crystalOf(fields);
  return runAsync(
      env, fields,
      [=, split = readSplit(fields), share = readShare(fields),
       coefficients = fields.doubles("coefficients", system->fitting.size())] {
        SlopeSums sums(system->cell);
        addFittedSlopes(*system, split, coefficients, share, sums);
        return sums.total();
      },
      toFloat64Array);
}

const Part kPart([](Napi::Object exports) {
  exportFunction<createCoupling>(exports, "createCoupling");
  exportFunction<projectOnSources>(exports, "projectOnSources");
  exportFunction<expandSources>(exports, "expandSources");
  exportFunction<couplingSlopes>(exports, "couplingSlopes");
  exportFunction<factorMetric>(exports, "factorMetric");
  exportFunction<solveMetric>(exports, "solveMetric");
  exportFunction<fittedSlopes>(exports, "fittedSlopes");
});

}  // namespace
}  // namespace blochwork::binding
