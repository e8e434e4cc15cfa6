// The energy is the sum over q of tr(Q z) / Nk, with Q = factor sum_spin |pi|^2. With B = A J^-1
// and Lambda = G^-1 Q B, each kernel's part changes by
//
//   2 Re tr(Lambda† dE) - 2 Re tr(Lambda† dG A) - tr(B† Q B dJ).
#include <numeric>

#include "kernels/forces/metric.hpp"
#include "kernels/math/meter.hpp"
#include "kernels/thc/contraction.hpp"

namespace blochwork {
namespace {

// Makes the rows that the workers have into those of their matrix's Hermitian part.
void makeHermitian(const Peers& peers, const RowBlocks& blocks, MetricWeights& x) {
  const size_t n = blocks.rows, planes = planesAt(x.q);
  Buffer theirs;
  for (const RowBlock& block : blocks.all) {
    theirs.resize(block.size() * planes * n);
    if (block.owner == peers.share.index)
      std::copy_n(x.row(block.first), theirs.size(), theirs.begin());
    peers.broadcast(theirs, block.owner);
    for (size_t p = 0; p < n; ++p) {
      for (size_t plane = 0; plane < planes && x.places[p] >= 0; ++plane) {
        double* own = &x.values[(x.places[p] * planes + plane) * n + block.first];
        for (size_t at = 0; at < block.size(); ++at) {
          const double across = (plane == 0 ? 1 : -1) * theirs[(at * planes + plane) * n + p];
          // Against the earlier rows, the block has the mean already.
          own[at] = p < block.first ? across : (own[at] + across) / 2;
        }
      }
    }
  }
}

}  // namespace

// Turns Q A into Q B on the way.
void Hypercontraction::addMetricTerm(const Peers& peers, size_t kernel, ByPoints& weights,
                                     SlopeSums& sums) const {
  const auto& modes = points_.transfers;
  const size_t n = weights.width;
  const RowBlocks blocks(n, 1, peers.share);
  std::vector<int> places(n, -1);
  for (const RowBlock& block : blocks.own)
    std::iota(&places[block.first], &places[block.first] + block.size(), block.place);
  std::vector<MetricWeights> byMetric(modes.size());
  forEachTogether(peers, modes.size(), [&](size_t at) {
    const Transfer& mode = modes[at];
    const Cholesky& metric = metrics_[kernel][at];
    metric.solveRows(peers, weights.row(mode), weights.count);
    MetricWeights& x =
        byMetric[at] = {mode.k, places, std::vector<double>(blocks.ownRows * mode.planes * n)};
    Buffer room;
    for (const RowBlock& run : blocks.runs) {
      const size_t size = run.size() * mode.planes * n;
      double* out = run.owner == peers.share.index ? &x.values[run.place * mode.planes * n]
                                                   : reserve(room, size);
      {
        const Meter meter(Kernel::pointFit, 2.0 * mode.planes * size * weights.count);
        multiply(Op::adjoint, Op::plain, run.size(), n, weights.count, -0.5,
                 weights.at(mode).from(0, run.first), kernels_[kernel].values.at(mode), 0,
                 mode.interleaved(out, n));
      }
      peers.sum({out, size}, run.owner);
    }
    metric.solveRows(peers, x.values.data(), blocks.ownRows);
    makeHermitian(peers, blocks, x);
  });
  addMetricSlopes(points_.system, kernels_[kernel].metricSplit, byMetric, sums);
}

// The derivative by G is -(A Lambda† + Lambda A†), and G is the square of t = y x†.
void Hypercontraction::addGramTerm(const Peers& peers, std::span<const ByPoints> weights,
                                   Stack& byValues) const {
  const Spectrum &ofK = points_.ofK, &ofQ = points_.ofQ;
  const auto factorAt = [&](const Transfer& mode) { return -0.5 * ofQ.size() / mode.planes; };
  auto byGram = blankPanels();
  for (size_t at = 0; at < kernels_.size(); ++at) {
    addOuter(peers, {kernels_[at].values, 0, weights[at], factorAt}, byGram);
    addOuter(peers, {weights[at], 0, kernels_[at].values, factorAt}, byGram);
    kernels_[at].values = {};
  }
  parallelFor(panels_.size(), [&](size_t at, int) {
    const Panel& rows = panels_[at];
    for (const Transfer& mode : points_.transfers) {
      for (size_t g = rows.first; g < rows.end; ++g)
        *byGram[at].at(mode).from(g - rows.first, g).re *= 1 + gramRidge_;
    }
    ofQ.toCells(byGram[at]);
    halveDiagonal(byGram[at]);
  });
  const Stack y = points_.weighted(x_);
  std::mutex lock;
  Stack room;
  for (const RowBlock& run : points_.blocks.runs) {
    const Stack& yOfRun = passedRows(ofK, peers, run, y, room);
    addToOwner(ofK, peers, run, byValues, [&](const Stack& ofRun) {
      forEachTile(ofK, panels_, run, [&](const PanelTile& tile) {
        Stack t = productTile(ofK, x_, yOfRun, tile);
        multiplyBy(t, byGram[tile.panel], tile.first);
        ofK.toModes(t);
        for (const Mode& mode : ofK.modes) {
          addBothProducts(t, mode, 4, y.columns,
                          {yOfRun.at(mode), byValues.at(mode).from(tile.rows.place)},
                          {y.at(mode).from(tile.rows.place), ofRun.at(mode)}, lock);
        }
      });
    });
  }
}

void Hypercontraction::addOrbitalTerm(const Peers& peers, const Filled& filled, double factor,
                                      Stack& byValues) const {
  const Spectrum& ofK = points_.ofK;
  const Stack& values = filled.values;
  Stack sum(ofK.layers(), values.rows, values.columns), room;
  std::mutex lock;
  for (const RowBlock& run : points_.blocks.runs) {
    const Stack& passed = passedRows(ofK, peers, run, values, room);
    addToOwner(ofK, peers, run, sum, [&](const Stack& ofRun) {
      forEachTile(ofK, panels_, run, [&](const PanelTile& tile) {
        const Stack felt = feltTile(values, passed, tile);
        for (const Mode& mode : ofK.modes) {
          addBothProducts(felt, mode, 1, values.columns,
                          {passed.at(mode), sum.at(mode).from(tile.rows.place)},
                          {values.at(mode).from(tile.rows.place), ofRun.at(mode)}, lock);
        }
      });
    });
  }
  for (const Mode& mode : ofK.modes) {
    multiply(Op::plain, Op::adjoint, sum.rows, byValues.columns, sum.columns, 4 * factor,
             sum.at(mode), filled.coefficients.at(mode), 1, byValues.at(mode));
  }
}

void Hypercontraction::addSlopes(const Peers& peers, const SpinOrbitals& orbitals, double factor,
                                 SlopeSums& sums) {
  if (metrics_.size() != kernels_.size()) throw std::logic_error("the metrics were not kept");
  const auto& modes = points_.transfers;
  const size_t rows = points_.system.fitting.size();
  Stack byValues(points_.ofK.layers(), x_.rows, x_.columns);
  auto spins = spinsOf(orbitals);
  for (const Filled& filled : spins) addOrbitalTerm(peers, filled, factor, byValues);
  isUsedUp_ = true;
  z_.clear();
  probes_ = {};
  duals_ = {};
  releaseFreed();
  std::vector<ByPoints> weights(kernels_.size());
  std::vector<Squaring> products;
  for (size_t at = 0; at < kernels_.size(); ++at) {
    weights[at] = ownZeros(points_, rows);
    products.push_back({2 * factor * kernels_[at].weight, kernels_[at].values, weights[at]});
  }
  addSquares(peers, spins, products);
  spins.clear();
  for (size_t at = 0; at < kernels_.size(); ++at) addMetricTerm(peers, at, weights[at], sums);
  metrics_.clear();
  releaseFreed();
  {
    const auto factors = gramFactors(peers);
    forEachTogether(peers, modes.size(), [&](size_t at) {
      for (const ByPoints& own : weights) factors[at].solveColumns(peers, own.row(modes[at]), rows);
    });
  }
  addGramTerm(peers, weights, byValues);
  for (size_t at = 0; at < kernels_.size(); ++at) kernels_[at].values = std::move(weights[at]);
  points_.ofK.toCells(byValues);
  points_.addSlopes(byValues, sums);
}

}  // namespace blochwork
