// The algebra at the k-points.
#include "kernels/scf/kpoints.hpp"

#include "binding/addon.hpp"
#include "binding/cut.hpp"
#include "binding/handles.hpp"
#include "binding/mesh_reader.hpp"
#include "binding/peers.hpp"
#include "binding/readers.hpp"
#include "binding/tasks.hpp"
#include "binding/team_handle.hpp"
#include "binding/tensor_readers.hpp"

namespace blochwork::binding {
namespace {

using Owned = std::shared_ptr<OnSystem<KPoints>>;

Owned pointsOf(const Fields& fields) { return fromHandle<OnSystem<KPoints>>(fields, "kpoints"); }

size_t matricesSize(const Owned& owned) {
  return owned->value.points.size() * owned->value.ownSize();
}

// Without peers, the worker has whole matrices.
DealtAlgebra algebraOf(const Fields& fields, std::optional<Share> made = {}) {
  if (fields.has("peers")) return DealtAlgebra(readPeers(fields, made), teamOf(fields));
  if (made && made->count > 1) fields.fail("peers", "given");
  return {};
}

DealtAlgebra algebraOf(const Fields& fields, const Owned& owned) {
  return algebraOf(fields, owned->value.rows.share);
}

KPoints::Orbitals asOrbitals(const Fields& fields, const Owned& owned,
                             std::span<const double> own) {
  const Dealing& rows = owned->value.rows;
  const size_t points = owned->value.points.size(), each = 2 * points * rows.rows;
  checkOrbitals(fields, own, points, rows.rows);
  if (points == 0) return {};
  const size_t count = rows.share.count > 1 ? fields.index("orbitalCount") : own.size() / each;
  if (each * Dealing{count, 1, rows.share}.ownRows() != own.size()) {
    fields.fail("orbitals", "this worker's share of them");
  }
  return {own, count};
}

KPoints::Orbitals readOrbitals(const Fields& fields, const Owned& owned) {
  return asOrbitals(fields, owned, fields.doubles("orbitals"));
}

Napi::Value createKPoints(Napi::Env env, const Fields& fields) {
  const auto system = systemOf(fields);
  return runAsync(
      env, fields,
      [=, points = readVectors(fields, "points"), cut = readCut(fields, "points"),
       algebra = algebraOf(fields),
       overlap = fields.doubles("overlap", system->pairs.columnCount)] {
        return std::make_shared<OnSystem<KPoints>>(system, algebra, points, overlap, cut);
      },
      [](Napi::Env now, const Owned& owned) {
        return toObject(now, "handle", toHandle(now, owned), "dropped",
                        toArray(now, owned->value.dropped), "lowestOverlaps",
                        toArray(now, owned->value.lowestOverlaps));
      });
}

Napi::Value assembleFock(Napi::Env env, const Fields& fields) {
  const Owned owned = pointsOf(fields);
  const auto onPairs = fields.doubles("onPairs", owned->system->pairs.columnCount);
  const auto atPoints = fields.doubles("atPoints");
  if (!atPoints.empty() && atPoints.size() != matricesSize(owned)) {
    fields.fail("atPoints", "empty, or a matrix at each point");
  }
  return runAsync(
      env, fields,
      [=, algebra = algebraOf(fields, owned), orbitals = readOrbitals(fields, owned)] {
        return owned->value.assemble(algebra, onPairs, atPoints, orbitals);
      },
      [](Napi::Env now, const KPoints::Fock& fock) {
        return toObject(now, "matrices", toFloat64Array(now, fock.matrices), "errors",
                        toFloat64Array(now, fock.errors));
      });
}

Napi::Value solveFock(Napi::Env env, const Fields& fields) {
  const Owned owned = pointsOf(fields);
  return runAsync(
      env, fields,
      [=, algebra = algebraOf(fields, owned),
       fock = fields.doubles("matrices", matricesSize(owned))] {
        return owned->value.solve(algebra, fock);
      },
      [](Napi::Env now, const KPoints::Bands& bands) {
        return toObject(now, "levels", toFloat64Array(now, bands.levels), "orbitals",
                        toFloat64Array(now, bands.orbitals));
      });
}

Napi::Value toDensity(Napi::Env env, const KPoints::Density& density) {
  return toObject(env, "onPairs", toFloat64Array(env, density.onPairs), "matrices",
                  toFloat64Array(env, density.matrices));
}

Napi::Value buildDensity(Napi::Env env, const Fields& fields) {
  const Owned owned = pointsOf(fields);
  return runAsync(
      env, fields,
      [=, algebra = algebraOf(fields, owned), orbitals = readOrbitals(fields, owned),
       weights = fields.numbers("weights", owned->value.points.size())] {
        return owned->value.density(algebra, orbitals, weights);
      },
      toDensity);
}

Napi::Value weighDensity(Napi::Env env, const Fields& fields) {
  const Owned owned = pointsOf(fields);
  return runAsync(
      env, fields,
      [=, algebra = algebraOf(fields, owned),
       potential = fields.doubles("matrices", matricesSize(owned)),
       orbitals = readOrbitals(fields, owned),
       weights = fields.numbers("weights", owned->value.points.size())] {
        return owned->value.weigh(algebra, potential, orbitals, weights);
      },
      toDensity);
}

Napi::Value carryOrbitals(Napi::Env env, const Fields& fields) {
  const Owned owned = pointsOf(fields);
  const auto all = fields.arrays("earlier");
  if (all.empty()) fields.fail("earlier", "at least one");
  std::vector<KPoints::Orbitals> earlier;
  for (const auto own : fields.arrays("earlier", all[0].size())) {
    earlier.push_back(asOrbitals(fields, owned, own));
  }
  return runAsync(
      env, fields,
      [=, algebra = algebraOf(fields, owned), factors = fields.numbers("factors", all.size())] {
        return owned->value.carry(algebra, earlier, factors);
      },
      toFloat64Array);
}

Napi::Value unfoldOrbitals(Napi::Env env, const Fields& fields) {
  const auto system = systemOf(fields);
  const Mesh mesh = readMesh(fields.object("mesh"));
  return runAsync(
      env, fields,
      [=, unpack = readSpinOrbitals(fields, *system, mesh)] {
        std::vector<std::vector<double>> unfolded;
        for (const auto& spin : unpack()) {
          const size_t size = 2 * spin[0].values.size();
          double* out = unfolded.emplace_back(size * mesh.points.size()).data();
          for (size_t k = 0; k < mesh.points.size(); ++k) {
            writeOrbitals(mesh.orbitalsAt(*system, spin, k), out + k * size);
          }
        }
        return unfolded;
      },
      toFloat64Arrays);
}

Napi::Value projectDensity(Napi::Env env, const Fields& fields) {
  const Owned owned = pointsOf(fields);
  return runAsync(
      env, fields,
      [=, algebra = algebraOf(fields, owned), orbitals = readOrbitals(fields, owned)] {
        return owned->value.project(algebra, orbitals);
      },
      toFloat64Array);
}

const Part kPart([](Napi::Object exports) {
  exportFunction<createKPoints>(exports, "createKPoints");
  exportFunction<assembleFock>(exports, "assembleFock");
  exportFunction<solveFock>(exports, "solveFock");
  exportFunction<buildDensity>(exports, "buildDensity");
  exportFunction<weighDensity>(exports, "weighDensity");
  exportFunction<carryOrbitals>(exports, "carryOrbitals");
  exportFunction<unfoldOrbitals>(exports, "unfoldOrbitals");
  exportFunction<projectDensity>(exports, "projectDensity");
});

}  // namespace
}  // namespace blochwork::binding
