// From E to A and z.
#include "kernels/integrals/metric_factors.hpp"
#include "kernels/math/meter.hpp"
#include "kernels/thc/contraction.hpp"

namespace blochwork {
namespace {

// A J^-1 is made for about one in so many of the points at a time, over all workers' turns.
constexpr size_t kParts = 8;

}  // namespace

// A complex one is that of the real matrix with the rows [g][plane].
std::vector<Cholesky> Hypercontraction::gramFactors(const Peers& peers) const {
  const auto& modes = points_.transfers;
  std::vector<Cholesky> factors;
  for (const Mode& mode : modes) {
    factors.emplace_back(RowBlocks(points_.size(), mode.planes, points_.share));
  }
  const auto store = [&](const PanelTile& tile, const Stack& values, size_t place) {
    const size_t planes = modes[place].planes, first = planes * tile.first;
    for (size_t row = planes * tile.rows.first; row < planes * tile.rows.end; ++row) {
      const Planar in = values.at(modes[place]).from(row / planes - tile.rows.first);
      const size_t count = std::min(row + 1, planes * tile.end) - first;
      double* out = factors[place].row(row) + first;
      if (planes == 1) std::copy_n(in.re, count, out);
      for (size_t at = 0; at < count && planes == 2; ++at) {
        const double turn = row % 2 == 0 ? -1 : 1;
        out[at] = at % 2 == row % 2 ? in.re[at / 2] : turn * in.im[at / 2];
      }
      if (tile.hasDiagonal()) out[count - 1] *= 1 + gramRidge_;
    }
  };
  const Spectrum& ofK = points_.ofK;
  const Stack y = points_.weighted(x_);
  Stack room;
  for (const RowBlock& run : points_.blocks.runs) {
    const Stack& x = passedRows(ofK, peers, run, x_, room);
    forEachTile(ofK, panels_, run, [&](const PanelTile& tile) {
      Stack values = squared(ofK, productTile(ofK, y, x, tile));
      points_.ofQ.toModes(values);
      for (size_t place = 0; place < modes.size(); ++place) store(tile, values, place);
    });
  }
  forEachTogether(peers, factors.size(), [&](size_t at) {
    factors[at].factor(peers, "The overlap of the products at the THC points");
  });
  return factors;
}

// Turns each E into A, and gives the probes' columns of L.
ByPoints Hypercontraction::fit(const Peers& peers, std::span<const int> probes) {
  auto factors = gramFactors(peers);
  ByPoints columns = ownZeros(points_, probes.size());
  forEachTogether(peers, factors.size(), [&](size_t at) {
    const Transfer& mode = points_.transfers[at];
    double *own = columns.row(mode), *dual = duals_.row(mode);
    for (const RowBlock& block : factors[at].blocks.own) {
      for (size_t row = block.first; row < block.end; ++row) {
        for (const size_t probe : probes) {
          const size_t column = mode.planes * probe;
          *own++ = *dual++ = column <= row ? factors[at].row(row)[column] : 0;
        }
      }
    }
    factors[at].solveColumns(peers, duals_.row(mode), duals_.width);
    for (const FittedKernel& kernel : kernels_) {
      factors[at].solveColumns(peers, kernel.values.row(mode), kernel.values.width);
    }
  });
  return columns;
}

std::vector<Stack> Hypercontraction::blankPanels() const {
  std::vector<Stack> stacks(panels_.size());
  parallelFor(stacks.size(), [&](size_t at, int) {
    stacks[at] = Stack(points_.ofQ.size(), panels_[at].size(), panels_[at].end);
  });
  return stacks;
}

// Adds factor left right† to those panels that `left` has rows for, by mode.
void Hypercontraction::addOuter(const Peers& peers, const Outer& outer,
                                std::span<Stack> sums) const {
  const auto& modes = points_.transfers;
  ByPoints room;
  for (const RowBlock& run : points_.blocks.runs) {
    const ByPoints& right = passedRows(points_, peers, run, outer.right, room);
    std::vector<size_t> met;
    for (size_t at = 0; at < panels_.size(); ++at) {
      const Panel& rows = panels_[at];
      const bool isHeld = rows.place >= outer.place && rows.place < outer.place + outer.left.count;
      if (isHeld && rows.end > run.first) met.push_back(at);
    }
    forEachProduct(met.size() * modes.size(), [&](size_t item) {
      const size_t at = met[item / modes.size()];
      const auto& [rows, mode] = std::tie(panels_[at], modes[item % modes.size()]);
      const size_t columns = std::min(rows.end, run.end) - run.first;
      const Meter meter(Kernel::pointFit,
                        2.0 * mode.planes * mode.planes * rows.size() * columns * right.width);
      multiply(Op::plain, Op::adjoint, rows.size(), columns, right.width, outer.factorAt(mode),
               outer.left.at(mode, rows.place - outer.place), right.at(mode), 1,
               sums[at].at(mode).from(0, run.first));
    });
  }
}

// By mode, with each transfer weighted for its whole star.
void Hypercontraction::fillZ(const Peers& peers) {
  const auto& own = points_.blocks.own;
  const size_t turns = roundUp(kParts, peers.share.count) / peers.share.count;
  const auto placeOf = [&](size_t turn) {
    const size_t block = own.size() * turn / turns;
    return block < own.size() ? own[block].place : points_.blocks.ownRows;
  };
  for (size_t kernel = 0; kernel < kernels_.size(); ++kernel) {
    const ByPoints& a = kernels_[kernel].values;
    const auto factorAt = [&](const Transfer& mode) {
      return kernels_[kernel].weight * mode.count / mode.planes;
    };
    for (size_t turn = 0; turn < turns; ++turn) {
      const ByPoints fitted = rowsOf(points_, a, placeOf(turn), placeOf(turn + 1) - placeOf(turn));
      forEachTogether(peers, points_.transfers.size(), [&](size_t at) {
        metrics_[kernel][at].solveRows(peers, fitted.row(points_.transfers[at]), fitted.count);
      });
      addOuter(peers, {fitted, placeOf(turn), a, factorAt}, z_);
    }
  }
}

Hypercontraction::Hypercontraction(const Points& points, const Peers& peers,
                                   std::span<FittedKernel> kernels, const FitSettings& fitting)
    : points_(points),
      kernels_(kernels),
      gramRidge_(fitting.gramRidge),
      panels_(panelsOf(points.blocks, points.ofQ.size())),
      x_(points.ownValues()),
      probes_(ownZeros(points, fitting.probes.size())),
      duals_(probes_) {
  const ByPoints columns =
      fitting.isBlank ? ByPoints() : gathered(points, peers, fit(peers, fitting.probes));
  std::vector<Vec3> qs;
  for (const Mode& mode : points.transfers) qs.push_back(mode.k);
  for (const FittedKernel& kernel : kernels) {
    if (fitting.isBlank && !fitting.forSlopes) break;
    metrics_.push_back(metricFactors(points.system, peers, kernel.metricSplit, points.ofQ.counts,
                                     qs, fitting.metricRidge));
  }
  z_ = blankPanels();
  if (!fitting.isBlank) {
    fillZ(peers);
    const ByPoints felt(points, points.size(), columns.width);
    std::mutex lock;
    parallelFor(z_.size(), [&](size_t at, int) {
      halveDiagonal(z_[at]);
      for (const Transfer& mode : points.transfers) {
        addBothProducts(z_[at], mode, mode.planes / mode.count, columns.width,
                        {columns.at(mode), felt.at(mode)}, lock);
      }
      points.ofQ.toCells(z_[at]);
    });
    addToOwners(points, peers, felt, probes_);
  }
  if (fitting.forSlopes) return;
  metrics_.clear();
  for (FittedKernel& kernel : kernels) kernel.values = {};
}

std::vector<std::span<double>> Hypercontraction::arrays() {
  std::vector<std::span<double>> all{probes_.values, duals_.values};
  for (Stack& panel : z_) all.emplace_back(panel.values);
  for (FittedKernel& kernel : kernels_) all.emplace_back(kernel.values.values);
  return all;
}

}  // namespace blochwork
