// The integration grid, and exchange-correlation on it.
#include "binding/addon.hpp"
#include "binding/handles.hpp"
#include "binding/readers.hpp"
#include "binding/tasks.hpp"
#include "binding/xc_readers.hpp"
#include "kernels/xc/b97m.hpp"
#include "kernels/xc/increments.hpp"

namespace blochwork::binding {
namespace {

Sphere readSphere(const Fields& fields) {
  return {readPositive(fields, "radius"), fields.number("weight")};
}

Napi::Value createGrid(Napi::Env env, const Fields& fields) {
  const auto system = systemOf(fields);
  const auto spheres = fields.list(
      "species", [](const Fields& species) { return species.list("spheres", readSphere); });
  if (std::ssize(spheres) != system->basis.speciesCount()) fields.fail("species", "the system's");
  const auto zones = fields.list(
      "zones", [](const Fields& zone) { return Zone{zone.number("start"), zone.index("order")}; });
  const auto atoms = fields.list("atoms", [&](const Fields& one) {
    const int atom = one.index("atom", system->cell.atoms.size());
    return AtomGrid{atom,
                    readPositive(one, "copies"),
                    readMatrix(one, "frame"),
                    one.list("rotations", readRotation),
                    spheres[system->cell.atoms[atom].species],
                    zones,
                    readPositive(one, "bond")};
  });
  return runAsync(
      env, fields,
      [=, reach = readPositive(fields, "reach"), threshold = readPositive(fields, "threshold"),
       share = readShare(fields)] {
        return std::make_shared<OnSystem<XcGrid>>(system, atoms, reach, threshold, share);
      },
      [](Napi::Env now, const GridPointer& grid) {
        return toObject(now, "handle", toHandle(now, grid), "points",
                        static_cast<double>(grid->value.pointCount()));
      });
}

Napi::Value createIncrements(Napi::Env env, const Fields&) {
  return toHandle(env, std::make_shared<XcIncrements>());
}

Napi::Value integrate(Napi::Env env, const Fields& fields) {
  const auto grid = gridOf(fields);
  const auto parts = readParts(fields);
  const auto densities = fields.spins("densities", grid->system->pairs.columnCount);
  const auto last =
      fields.has("increments") ? fromHandle<XcIncrements>(fields, "increments") : nullptr;
  return runAsync(
      env, fields,
      [=] {
        return last ? last->integrate(grid->value, parts, densities)
                    : integrateXc(grid->value, parts, densities);
      },
      [](Napi::Env now, const XcResult& result) {
        return toObject(now, "energy", result.energy, "electrons", result.electrons, "potentials",
                        toFloat64Arrays(now, result.potentials));
      });
}

Napi::Value findEnergy(Napi::Env env, const Fields& fields) {
  const auto grid = gridOf(fields);
  const auto densities = fields.spins("densities", grid->system->pairs.columnCount);
  return runAsync(
      env, fields,
      [=, parts = readParts(fields)] { return xcEnergy(grid->value, parts, densities); },
      Napi::Number::New);
}

Napi::Value respond(Napi::Env env, const Fields& fields) {
  const auto grid = gridOf(fields);
  const auto densities = fields.spins("densities", grid->system->pairs.columnCount);
  const auto changes = fields.arrays("changes", grid->system->pairs.columnCount);
  if (changes.size() % densities.size() != 0) fields.fail("changes", "for every spin");
  return runAsync(
      env, fields,
      [=, parts = readParts(fields)] { return xcResponse(grid->value, parts, densities, changes); },
      toFloat64Arrays);
}

Napi::Value integrateB97m(Napi::Env env, const Fields& fields) {
  const auto grid = gridOf(fields);
  const auto densities = fields.spins("densities", grid->system->pairs.columnCount);
  const auto terms = [&](const char* name) {
    return fields.list(name, [](const Fields& one) {
      return B97mTerm{one.number("coefficient"), one.index("w"), one.index("u")};
    });
  };
  const B97mSeries series{readPositive(fields, "omega"), terms("exchange"), terms("sameSpin"),
                          terms("oppositeSpin")};
  return runAsync(
      env, fields, [=] { return b97mEnergy(grid->value, series, densities); }, Napi::Number::New);
}

const Part kPart([](Napi::Object exports) {
  exportFunction<createGrid>(exports, "createGrid");
  exportFunction<createIncrements>(exports, "createXcIncrements");
  exportFunction<integrate>(exports, "integrateXc");
  exportFunction<findEnergy>(exports, "xcEnergy");
  exportFunction<integrateB97m>(exports, "integrateB97m");
  exportFunction<respond>(exports, "xcResponse");
});

}  // namespace
}  // namespace blochwork::binding
