#include "kernels/multigrid/coupling.hpp"

#include <optional>

#include "kernels/forces/metric.hpp"
#include "kernels/forces/short_range.hpp"
#include "kernels/forces/three_centre.hpp"
#include "kernels/integrals/source_rotation.hpp"
#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

// Each wave stands for its negative too.
constexpr double kCopies = 2;

// The products of this many blocks are differentiated at a time.
constexpr size_t kBlocksAtOnce = 64;

std::vector<double> compactCharges(const System& system, const RangeSplit& split,
                                   std::span<const int> blocks) {
  std::vector<double> charges(system.pairs.columnCount);
  parallelFor(blocks.size(), [&](size_t at, int) {
    const Meter meter(Kernel::latticeSum);
    const PairBlock& block = system.pairs.blocks[blocks[at]];
    std::ranges::copy(BlockDensity(system, block, split, false).compact.charges,
                      &charges[block.column]);
  });
  return charges;
}

// Calls a collective on each worker's waves, with that worker as the root.
void byOwners(const Peers::Collective& collective, int workers, OnWaves& onWaves) {
  for (std::vector<Complex>& values : onWaves) {
    for (int owner = 0; owner < workers; ++owner) {
      const auto [first, end] = wavesOf(values.size(), {owner, workers});
      collective({reinterpret_cast<double*>(values.data() + first), 2 * (end - first)}, owner);
    }
  }
}

}  // namespace

Coupling::Coupling(const System& system, const Basis& sources, const RangeSplit& split, Share share,
                   bool latticeSum)
    : system_(system),
      sources_(sources),
      split_(split),
      grids_(system, split, firstBlocks(system, share)),
      backgrounds_(split.compactCharges(sources)) {
  if (!latticeSum) return;
  for (double& charge : backgrounds_) charge *= -split.kernel(system.cell).background();
  charges_ = compactCharges(system, split, grids_.blocks);
  near_.resize(grids_.blocks.size());
  std::vector<std::optional<ShortRange>> sums(threadCount());
  parallelFor(near_.size(), [&](size_t at, int thread) {
    const Meter meter(Kernel::latticeSum);
    if (!sums[thread]) sums[thread].emplace(system, sources, split, Int3{1, 1, 1});
    near_[at] = sums[thread]->compute(system.pairs.blocks[grids_.blocks[at]]);
  });
}

size_t Coupling::storedBytes() const {
  size_t count = 0;
  for (const NearIntegrals& near : near_) count += near.size();
  return count * sizeof(double);
}

// Calls use(chunk, sources, compact, thread), with the sources as each kind of product sees them.
template <class Use>
void Coupling::forEachSide(Share share, Use use) const {
  const CoulombKernel kernel = split_.kernel(system_.cell);
  forEachChunk(
      system_.cell, sources_, grids_.waves.vectors, share, [&](const WaveChunk& chunk, int thread) {
        const WaveWeights whole = chunk.weigh([&](const Vec3& p) {
          return std::pair(kCopies * kernel.whole(p), kCopies * kernel.wholeSlope(p));
        });
        const WaveWeights beyondEta = chunk.weigh([&](const Vec3& p) {
          return std::pair(kCopies * kernel.beyondEta(p), kCopies * kernel.beyondEtaSlope(p));
        });
        use(chunk, WeightedSources{sources_, chunk.waves, split_, whole, whole, 1}, 0, thread);
        use(chunk, WeightedSources{sources_, chunk.waves, split_, whole, beyondEta, 1}, 1, thread);
      });
}

// That of all peers' products, but only on this one's waves.
OnWaves Coupling::transformOf(std::span<const double> density, const Peers& peers) const {
  OnWaves transform = grids_.transform(density);
  byOwners(peers.sum, peers.share.count, transform);
  return transform;
}

std::vector<double> Coupling::project(std::span<const double> density, const Peers& peers) const {
  const auto weights = onFirstBlocks(system_, density);
  const OnWaves transform = transformOf(weights, peers);
  ThreadSums sums(sources_.size());
  forEachSide(peers.share, [&](const WaveChunk& chunk, const WeightedSources& weighted, int compact,
                               int thread) {
    chunk.project(weighted, &transform[compact][chunk.first], sums.of(thread));
  });
  const Meter meter(Kernel::coulomb);
  parallelFor(near_.size(), [&](size_t at, int thread) {
    const size_t column = system_.pairs.blocks[grids_.blocks[at]].column;
    near_[at].project(sources_, &weights[column], sums.of(thread));
  });
  addScaled(sums.of(0), dotOf(charges_.data(), weights.data(), weights.size()), backgrounds_.data(),
            backgrounds_.size());
  return SourceRotation(system_, sources_).average(sums.total());
}

ProductGrids::Fields Coupling::fieldsOf(std::span<const double> coefficients,
                                        const Peers& peers) const {
  OnWaves potential;
  for (auto& values : potential) values.resize(grids_.waves.vectors.size());
  forEachSide(peers.share,
              [&](const WaveChunk& chunk, const WeightedSources& weighted, int compact, int) {
                chunk.expand(weighted, coefficients.data(), &potential[compact][chunk.first]);
              });
  byOwners(peers.broadcast, peers.share.count, potential);
  return grids_.fieldsOf(std::move(potential));
}

std::vector<double> Coupling::expand(std::span<const double> coefficients,
                                     const Peers& peers) const {
  std::vector<double> onPairs(charges_.size());
  grids_.addOperator(fieldsOf(coefficients, peers), onPairs);
  const Meter meter(Kernel::coulomb);
  parallelFor(near_.size(), [&](size_t at, int) {
    const size_t column = system_.pairs.blocks[grids_.blocks[at]].column;
    near_[at].expand(sources_, coefficients.data(), &onPairs[column]);
  });
  addScaled(onPairs.data(), dotOf(backgrounds_.data(), coefficients.data(), backgrounds_.size()),
            charges_.data(), charges_.size());
  onPairs = onFirstBlocks(system_, onPairs);
  system_.symmetry.symmetrise(onPairs);
  return onPairs;
}

void Coupling::addSlopes(std::span<const double> coefficients, std::span<const double> density,
                         SlopeSums& sums, const Peers& peers) const {
  const auto mixing = onFirstBlocks(system_, density);
  const OnWaves transform = transformOf(mixing, peers);
  forEachSide(peers.share, [&](const WaveChunk& chunk, const WeightedSources& weighted, int compact,
                               int thread) {
    chunk.addSlopes(weighted, coefficients.data(), &transform[compact][chunk.first],
                    sums.of(thread));
  });
  const auto fields = fieldsOf(coefficients, peers);
  const std::span<const int> blocks = grids_.blocks;
  std::vector<Collocator> collocators(threadCount(), grids_.collocator());
  std::vector<ShortRangeSlopes> latticeSums(threadCount(), {system_.cell, sources_, split_});
  parallelFor(roundUp(blocks.size(), kBlocksAtOnce) / kBlocksAtOnce, [&](size_t run, int thread) {
    const Slopes slopes = sums.of(thread);
    const auto rest = blocks.subspan(run * kBlocksAtOnce);
    MovingBlock products(1);
    for (const int index : rest.first(std::min(kBlocksAtOnce, rest.size()))) {
      const Meter meter(Kernel::pairSlopes);
      const PairBlock& block = system_.pairs.blocks[index];
      products.add(system_, block, split_, std::span(mixing).subspan(block.column, block.size));
    }
    grids_.meet(fields, products.smooth, collocators[thread], slopes);
    grids_.meet(fields, products.compact, collocators[thread], slopes);
    latticeSums[thread].add(
        products.compact,
        [&](const Site& site) { return &coefficients[sources_.firstFunction[site.atom]]; }, slopes);
    latticeSums[thread].addBackground(products.compact, coefficients.data(), slopes);
    const Meter meter(Kernel::pairSlopes);
    products.smooth.finish(slopes);
    products.compact.finish(slopes);
  });
}

// The waves' part is the sum of two squares, |u|^2, of the sources with the roots of the weights.
void addFittedSlopes(const System& system, const RangeSplit& split,
                     std::span<const double> coefficients, Share share, SlopeSums& sums) {
  const Basis& fitting = system.fitting;
  const CoulombKernel kernel = split.kernel(system.cell);
  const HalfSphere waves(system.cell.lattice, split.smoothCutoff());
  const auto rootOf = [](double value, double slope) {
    const double root = std::sqrt(kCopies * value);
    return std::pair(root, kCopies * slope / (2 * root));
  };
  forEachChunk(system.cell, fitting, waves.vectors, share, [&](const WaveChunk& chunk, int thread) {
    const WaveWeights none, whole = chunk.weigh([&](const Vec3& p) {
      return rootOf(kernel.whole(p), kernel.wholeSlope(p));
    });
    const WaveWeights withinEta = chunk.weigh(
        [&](const Vec3& p) { return rootOf(kernel.withinEta(p), kernel.withinEtaSlope(p)); });
    const auto addSquare = [&](const WeightedSources& weighted, double sign) {
      std::vector<Complex> sum(chunk.count);
      chunk.expand(weighted, coefficients.data(), sum.data());
      for (Complex& value : sum) value = sign * std::conj(value);
      chunk.addSlopes(weighted, coefficients.data(), sum.data(), sums.of(thread));
    };
    addSquare({fitting, chunk.waves, split, whole, whole, 0.5}, -1);
    addSquare({fitting, chunk.waves, split, none, withinEta, 0.5}, 1);
  });
  if (share.index > 0) return;
  const auto between = [&](const Site& site, int home) {
    RealMatrix weights(fitting.functionCount(site.atom), fitting.functionCount(home));
    for (size_t row = 0; row < weights.rows; ++row) {
      addScaled(&weights(row, 0), -coefficients[fitting.firstFunction[site.atom] + row] / 2,
                &coefficients[fitting.firstFunction[home]], weights.columns);
    }
    return weights;
  };
  addMetricLatticeSlopes(system, split, between, sums);
  const auto charges = split.compactCharges(fitting);
  const double charge = dotOf(charges.data(), coefficients.data(), charges.size());
  sums.of(0).addInverseVolume(kernel.background() * charge * charge / 2);
}

}  // namespace blochwork
