// Exchange by tensor hypercontraction. native/unstored.ts describes the steps.
#include <utility>

#include "binding/addon.hpp"
#include "binding/mesh_reader.hpp"
#include "binding/peers.hpp"
#include "binding/tasks.hpp"
#include "binding/tensor_readers.hpp"
#include "kernels/thc/contraction.hpp"
#include "kernels/thc/point_products.hpp"
#include "kernels/thc/point_table.hpp"

namespace blochwork::binding {
namespace {

// All but the system that the steps need.
struct Setting {
  Mesh mesh;
  Int3 counts;
  PointSpec spec;
  std::vector<FittingSlice> slices;
  std::vector<FittedKernel> kernels;
  std::vector<RangeSplit> splits;  // of their three-centre integrals
  size_t tileColumns, threadColumns;
};

struct Placed {
  Setting setting;
  Points points;
  PointProducts products;
  bool isUsedUp = false;

  Placed(const System& system, const Setting& given)
      : setting(given),
        points(system, given.mesh, given.counts, given.spec),
        products(points, given.slices) {
    for (FittedKernel& kernel : setting.kernels)
      kernel.values = ownZeros(points, system.fitting.size());
  }
};
using PlacedPointer = std::shared_ptr<OnSystem<Placed>>;

struct Contracted {
  PlacedPointer placed;
  Hypercontraction value;
};

PlacedPointer placedOf(const Fields& fields) {
  const auto placed = fromHandle<OnSystem<Placed>>(fields, "points");
  if (placed->value.isUsedUp) fields.fail("points", "still of use");
  return placed;
}

Napi::Value tabulatePoints(Napi::Env env, const Fields& fields) {
  const auto shells = readShells(fields, "shells", kMaxOrbitalL);
  const auto filled = fields.list("subshells", [&](const Fields& one) {
    const int l = one.index("l", kMaxOrbitalL + 1);
    return Subshell{l, one.number("electrons"),
                    one.numbers("coefficients", std::ranges::count(shells, l, &Contraction::l))};
  });
  const RealMatrix weight = orbitalWeight(shells, filled, readPositive(fields, "floor"));
  return runAsync(
      env, fields, [=] { return rankPoints(shells, weight); },
      [=](Napi::Env now, const std::vector<RankedPoint>& table) {
        const auto toPoint = [&](const RankedPoint& point) {
          const auto [x, y, z] = point.offset;
          return toObject(now, "offset", toArray(now, std::array{x, y, z}), "gain", point.gain);
        };
        return toObject(now, "weight", toArray(now, weight.values), "points",
                        toArray(now, table, toPoint));
      });
}

std::vector<FittingSlice> readSlices(const Fields& fields, const System& system) {
  const Basis& fitting = system.fitting;
  std::vector<int> uses(fitting.size());
  auto slices = fields.list("slices", [&](const Fields& one) {
    const auto firsts = one.integers("firsts", 0, 1e6, fitting.speciesCount());
    const auto ends = one.integers("ends", 0, 1e6, firsts.size());
    for (int species = 0; species < fitting.speciesCount(); ++species) {
      if (ends[species] < firsts[species] || ends[species] > std::ssize(fitting.kindsOf(species))) {
        one.fail("ends", "at least the firsts, and within the shells");
      }
    }
    const auto atoms = one.integers("atoms", 0, system.cell.atoms.size());
    if (!std::ranges::is_sorted(atoms)) one.fail("atoms", "in ascending order");
    FittingSlice slice(system, atoms, firsts, ends);
    if (slice.columns.empty()) one.fail("ends", "above the firsts for some atom");
    for (const Operation& operation : system.symmetry.operations) {
      for (const int atom : slice.sources.atoms) {
        if (slice.sources.functionCount(operation.atoms[atom]) == 0)
          one.fail("atoms", "whole orbits");
      }
    }
    for (const int column : slice.columns) ++uses[column];
    return slice;
  });
  if (std::ranges::count(uses, 1) != std::ssize(uses)) fields.fail("slices", "of each shell once");
  return slices;
}

Napi::Value placePoints(Napi::Env env, const Fields& fields) {
  const auto system = crystalOf(fields);
  const Mesh mesh = readMesh(fields.object("mesh"));
  const Int3 counts = readPeriods(fields);
  if (1.0 * counts.x * counts.y * counts.z != mesh.points.size())
    fields.fail("periods", "the mesh's counts");
  PointSpec spec;
  spec.stars = fields.list("stars", [](const Fields& one) {
    return std::pair(readVectors(one, "q", 3)[0], one.index("count"));
  });
  if (spec.stars.empty()) fields.fail("stars", "at least one");
  spec.atoms = fields.integers("atoms", 0, system->cell.atoms.size());
  if (spec.atoms.empty()) fields.fail("atoms", "at least one");
  spec.offsets = readVectors(fields, "offsets", 3 * spec.atoms.size());
  spec.threshold = readPositive(fields, "threshold");
  spec.leastProduct = readPositive(fields, "leastProduct");
  spec.share = readShare(fields);
  const auto weights =
      fields.list("weights", [](const Fields& one) { return one.numbers("values"); });
  for (int species = 0; species < system->basis.speciesCount(); ++species) {
    size_t n = 0;
    for (const Contraction& kind : system->basis.kindsOf(species)) n += kind.size();
    if (species >= std::ssize(weights) || weights[species].size() != n * n) {
      fields.fail("weights", "a matrix for each species");
    }
    spec.weights.emplace_back(n, n).values = weights[species];
  }
  const Setting setting{
      mesh,
      counts,
      spec,
      readSlices(fields, *system),
      fields.list("kernels",
                  [](const Fields& one) {
                    return FittedKernel{readSplit(one.object("metric")), one.number("weight"), {}};
                  }),
      fields.list("kernels", readSplit),
      static_cast<size_t>(fields.index("tileColumns")),
      static_cast<size_t>(fields.index("threadColumns"))};
  if (setting.kernels.empty()) fields.fail("kernels", "at least one");
  return runAsync(
      env, fields, [=] { return std::make_shared<OnSystem<Placed>>(system, setting); },
      toHandle<OnSystem<Placed>>);
}

// One slice of one kernel's integrals.
struct Step {
  PlacedPointer placed;
  size_t kernel, slice;

  explicit Step(const Fields& fields)
      : placed(placedOf(fields)),
        kernel(fields.index("kernel", placed->value.setting.kernels.size())),
        slice(fields.index("slice", placed->value.products.slices.size())) {}

  PointProducts& products() const { return placed->value.products; }
  ByPoints& values() const { return placed->value.setting.kernels[kernel].values; }
  PointProducts::Pass pass(Share share) const {
    return {placed->value.setting.splits[kernel], slice, placed->value.setting.tileColumns, share};
  }
};

Peers peersOf(const Fields& fields, const PlacedPointer& placed) {
  return readPeers(fields, placed->value.points.share);
}

Napi::Value projectOnPoints(Napi::Env env, const Fields& fields) {
  return runAsync(env, fields, [step = Step(fields), share = readShare(fields)] {
    step.products().project(step.pass(share), step.values());
  });
}

template <auto Move>
Napi::Value moveSlice(Napi::Env env, const Fields& fields) {
  const Step step(fields);
  return runAsync(env, fields, [=, peers = peersOf(fields, step.placed)] {
    (step.products().*Move)(peers, step.slice, step.values());
  });
}

Napi::Value contractPoints(Napi::Env env, const Fields& fields) {
  const auto placed = placedOf(fields);
  const FitSettings fitting{readPositive(fields, "metricRidge"), readPositive(fields, "gramRidge"),
                            fields.integers("probes", 0, placed->value.points.size()),
                            fields.flag("forSlopes"), fields.flag("isBlank")};
  if (fitting.probes.empty()) fields.fail("probes", "at least one");
  return runAsync(
      env, fields,
      [=, peers = peersOf(fields, placed)] {
        placed->value.isUsedUp = !fitting.forSlopes;
        placed->value.products.rest();
        releaseFreed();
        Hypercontraction value(placed->value.points, peers, placed->value.setting.kernels, fitting);
        return std::make_shared<Contracted>(placed, std::move(value));
      },
      toHandle<Contracted>);
}

Napi::Value copyContraction(Napi::Env env, const Fields& fields) {
  const auto own = fromHandle<Contracted>(fields, "contraction");
  const auto values = fields.doubles("values");
  const bool isInward = fields.flag("isInward");
  size_t skipped = fields.index("piece") * values.size(), copied = 0;
  for (std::span<double> array : own->value.arrays()) {
    const size_t first = std::min(skipped, array.size());
    const size_t count = std::min(array.size() - first, values.size() - copied);
    double *inner = array.data() + first, *outer = values.data() + copied;
    std::copy_n(isInward ? outer : inner, count, isInward ? inner : outer);
    skipped -= first;
    copied += count;
  }
  return Napi::Number::New(env, copied);
}

auto readOrbitals(const Fields& fields, const Contracted& own) {
  return readSpinOrbitals(fields, *own.placed->system, own.placed->value.points.mesh);
}

Napi::Value contractedExchange(Napi::Env env, const Fields& fields) {
  const auto own = fromHandle<Contracted>(fields, "contraction");
  return runAsync(
      env, fields,
      [=, unpack = readOrbitals(fields, *own), peers = peersOf(fields, own->placed),
       byRows = fields.flag("byRows")] {
        std::vector<std::vector<double>> matrices;
        for (const auto& spin : unpack())
          matrices.push_back(own->value.exchange(peers, spin, byRows));
        return matrices;
      },
      toFloat64Arrays);
}

Napi::Value probedExchange(Napi::Env env, const Fields& fields) {
  const auto own = fromHandle<Contracted>(fields, "contraction");
  return runAsync(
      env, fields,
      [=, unpack = readOrbitals(fields, *own), peers = peersOf(fields, own->placed)] {
        return own->value.probedEnergy(peers, unpack());
      },
      Napi::Number::New);
}

// A promise of the slopes that add(sums) gives.
template <class Add>
Napi::Value slopesOf(Napi::Env env, const Fields& fields, const PlacedPointer& placed, Add add) {
  return runAsync(
      env, fields,
      [=] {
        SlopeSums sums(placed->system->cell);
        add(sums);
        return sums.total();
      },
      toFloat64Array);
}

Napi::Value contractionSlopes(Napi::Env env, const Fields& fields) {
  const auto own = fromHandle<Contracted>(fields, "contraction");
  return slopesOf(env, fields, own->placed,
                  [=, unpack = readOrbitals(fields, *own), factor = fields.number("factor"),
                   peers = peersOf(fields, own->placed)](SlopeSums& sums) {
                    own->value.addSlopes(peers, unpack(), factor, sums);
                  });
}

Napi::Value pointSlopes(Napi::Env env, const Fields& fields) {
  const Step step(fields);
  return slopesOf(env, fields, step.placed, [=, share = readShare(fields)](SlopeSums& sums) {
    step.products().addSlopes(step.pass(share), step.placed->value.setting.threadColumns,
                              step.values(), sums);
  });
}

Napi::Value finishPointSlopes(Napi::Env env, const Fields& fields) {
  const auto placed = placedOf(fields);
  return slopesOf(env, fields, placed,
                  [=](SlopeSums& sums) { placed->value.products.finishSlopes(sums); });
}

const Part kPart([](Napi::Object exports) {
  exportFunction<tabulatePoints>(exports, "tabulatePoints");
  exportFunction<placePoints>(exports, "placePoints");
  exportFunction<projectOnPoints>(exports, "projectOnPoints");
  exportFunction<moveSlice<&PointProducts::deal>>(exports, "dealProjection");
  exportFunction<contractPoints>(exports, "contractPoints");
  exportFunction<copyContraction>(exports, "copyContraction");
  exportFunction<contractedExchange>(exports, "contractedExchange");
  exportFunction<probedExchange>(exports, "probedExchange");
  exportFunction<contractionSlopes>(exports, "contractionSlopes");
  exportFunction<moveSlice<&PointProducts::gather>>(exports, "gatherWeights");
  exportFunction<pointSlopes>(exports, "pointSlopes");
  exportFunction<finishPointSlopes>(exports, "finishPointSlopes");
});

}  // namespace
}  // namespace blochwork::binding
