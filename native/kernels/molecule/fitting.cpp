#include "kernels/molecule/fitting.hpp"

#include <utility>

#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"

namespace blochwork {
namespace {

// Enough to repay packing the mixing matrix, and few enough to share out.
constexpr size_t kBatchColumns = 384;

// A product's charge may be this far below its Coulomb norm.
constexpr double kLeastCharge = kLeastFittedProduct / 100;

std::vector<std::pair<int, int>> firstProducts(std::span<const FamilyPairs> groups) {
  std::vector<std::pair<int, int>> products;
  for (const FamilyPairs& group : groups) products.push_back(group.products[0]);
  return products;
}

}  // namespace

struct MoleculeTile::Scratch {
  RepulsionEngine plain;
  BundleEngine bundled;
  Buffer integrals, values, mixed;

  explicit Scratch(const MoleculeTile& tile)
      : plain(tile.sources_, tile.products_, tile.interaction_), bundled(tile.interaction_) {}
};

MoleculeTile::MoleculeTile(const System& molecule, const Basis& sources, double omega,
                           std::vector<int> blockList)
    : Tile(std::move(blockList)),
      molecule_(molecule),
      rows_(sources.size()),
      interaction_(Interaction::screenedAt(omega)),
      opened_(molecule.cell, molecule.basis),
      groups_(byFamilies(molecule, opened_, blocks)),
      sources_(molecule.cell, sources),
      products_(molecule.cell, opened_.basis, firstProducts(groups_), kLeastFittedProduct) {
  if (std::ranges::all_of(groups_, &FamilyPairs::isPlain)) return;
  for (const Shell& shell : sources.shells) bundled_.emplace_back(molecule.cell, sources, shell);
}

// The integrals are [source's function][i's][j's].
void MoleculeTile::store(const FamilyPairs::Pair& pair, const Shell& source,
                         const double* integrals, double* values) const {
  const PairBlock& block = molecule_.pairs.blocks[blocks[pair.place]];
  const int sizeA = molecule_.basis.shells[pair.i].size(), sizeB = block.size / sizeA;
  const double weight = molecule_.pairs.members(block)[0].weight;
  const bool swapped = pair.i != block.i;
  const size_t stepA = rows_ * (swapped ? 1 : sizeB), stepB = rows_ * (swapped ? sizeA : 1);
  for (int row = source.first; row < source.first + source.size(); ++row) {
    for (int m = 0; m < sizeA; ++m) {
      for (int n = 0; n < sizeB; ++n) values[m * stepA + n * stepB + row] = weight * *integrals++;
    }
  }
}

// Its pairs' blocks lie end to end.
void MoleculeTile::fillGroup(size_t at, Scratch& scratch, double* values) const {
  const Meter meter(Kernel::threeCentre);
  const FamilyPairs& group = groups_[at];
  std::fill_n(values, group.pairs.size() * group.size * rows_, 0.0);
  std::optional<Bundle> bundle;
  if (!group.isPlain()) bundle.emplace(molecule_.cell, opened_.basis, group, kLeastCharge);
  for (size_t source = 0; source < sources_.list.size(); ++source) {
    const Shell& shell = sources_.list[source].a;
    if (!bundle) {
      const double* const* found = scratch.plain.compute(source, at);
      if (found != nullptr) store(group.pairs[0], shell, found[0], values);
    } else if (scratch.bundled.compute(bundled_[source], *bundle, 0, scratch.integrals)) {
      for (size_t pair = 0; pair < group.pairs.size(); ++pair) {
        store(group.pairs[pair], shell, &scratch.integrals[pair * shell.size() * group.size],
              values + pair * group.size * rows_);
      }
    }
  }
}

void MoleculeTile::compute(const Vec3&, std::span<const double> mixing, const Sink& sink) const {
  std::vector<size_t> starts, columns{0};
  for (size_t at = 0; at < groups_.size(); ++at) {
    if (starts.empty() || columns.back() - columns[starts.back()] >= kBatchColumns) {
      starts.push_back(at);
    }
    columns.push_back(columns.back() + groups_[at].pairs.size() * groups_[at].size);
  }
  starts.push_back(groups_.size());

  std::vector<std::optional<Scratch>> scratches(threadCount());
  parallelFor(starts.size() - 1, [&](size_t batch, int thread) {
    Scratch& scratch = scratches[thread] ? *scratches[thread] : scratches[thread].emplace(*this);
    Buffer& mixed = scratch.mixed;
    const size_t first = starts[batch], end = starts[batch + 1];
    const size_t count = columns[end] - columns[first];
    double* values = reserve(scratch.values, count * rows_);
    for (size_t at = first; at < end; ++at) {
      fillGroup(at, scratch, values + (columns[at] - columns[first]) * rows_);
    }
    if (!mixing.empty()) {
      const Meter meter(Kernel::metricProducts, 2.0 * count * rows_ * rows_);
      gemm(Op::plain, Op::plain, count, rows_, rows_, 1, values, rows_, mixing.data(), rows_, 0,
           reserve(mixed, count * rows_), rows_);
      values = mixed.data();
    }
    const Meter meter(Kernel::unfolding);
    for (const FamilyPairs& group : std::span(groups_).subspan(first, end - first)) {
      for (const FamilyPairs::Pair& pair : group.pairs) {
        sink(pair.place, std::exchange(values, values + group.size * rows_));
      }
    }
  });
}

RealMatrix moleculeMetric(const System& molecule, const Basis& basis, double omega) {
  const Charges sources(molecule.cell, basis);
  RealMatrix metric(basis.size(), basis.size());
  RepulsionEngine engine(sources, sources, Interaction::screenedAt(omega));
  for (size_t p = 0; p < sources.list.size(); ++p) {
    for (size_t q = 0; q <= p; ++q) {
      const double* const* found = engine.compute(p, q);
      if (found == nullptr) continue;
      const Shell &a = sources.list[p].a, &b = sources.list[q].a;
      const double* integral = found[0];
      for (int m = a.first; m < a.first + a.size(); ++m) {
        for (int n = b.first; n < b.first + b.size(); ++n)
          metric(m, n) = metric(n, m) = *integral++;
      }
    }
  }
  return metric;
}

}  // namespace blochwork
