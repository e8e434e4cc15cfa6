#include "kernels/molecule/second_order.hpp"

#include <utility>

#include "kernels/math/cholesky.hpp"
#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

// Gives every worker the rows that the others have computed.
void completeRows(const Fit& fit, const Peers& peers, RealMatrix& matrix) {
  const auto& shells = fit.basis.shells;
  Buffer passed;
  for (int worker = 0; worker < peers.share.count && !peers.isAlone(); ++worker) {
    std::vector<std::span<double>> runs;
    passed.clear();
    for (size_t at = worker; at < shells.size(); at += peers.share.count) {
      const auto run =
          runs.emplace_back(&matrix(shells[at].first, 0), shells[at].size() * matrix.columns);
      passed.insert(passed.end(), run.begin(), run.end());
    }
    peers.broadcast(passed, worker);
    const double* in = passed.data();
    for (const auto run : runs)
      std::copy_n(std::exchange(in, in + run.size()), run.size(), run.begin());
  }
}

// For each filled orbital of each set, (P|ia) as [P][a]. One pass over the integrals serves them
// all.
std::vector<std::vector<RealMatrix>> factorsOf(const Fit& fit, std::span<const Excitations> sets,
                                               const Peers& peers) {
  const size_t n = fit.molecule.basis.size();
  RealMatrix filled(0, n);
  std::vector<std::vector<RealMatrix>> factors;
  for (const auto& set : sets) {
    const RealMatrix& own = set.filled.orbitals;
    filled.values.insert(filled.values.end(), own.values.begin(), own.values.end());
    filled.rows += own.rows;
    factors.emplace_back(own.rows, RealMatrix(fit.basis.size(), set.empty.levels.size()));
  }
  fit.transform(filled, peers.share, [&](size_t row, const double* half) {
    for (size_t at = 0; at < sets.size(); half += factors[at++].size() * n) {
      const RealMatrix& empty = sets[at].empty.orbitals;
      RealMatrix whole(factors[at].size(), empty.rows);
      gemm(Op::plain, Op::adjoint, whole.rows, empty.rows, n, 1, half, n, empty.values.data(), n, 0,
           whole.values.data(), empty.rows);
      for (size_t i = 0; i < whole.rows; ++i) {
        std::copy_n(&whole(i, 0), empty.rows, &factors[at][i](row, 0));
      }
    }
  });
  for (auto& set : factors) {
    for (RealMatrix& matrix : set) completeRows(fit, peers, matrix);
  }
  return factors;
}

BLOCHWORK_VECTORISED PairSums sumOverEmpty(const double* integrals, double filledLevels,
                                           std::span<const double> first,
                                           std::span<const double> second, bool sameSpin) {
  double direct = 0, exchange = 0;
  const size_t width = second.size(), mirrorStep = sameSpin ? width : 0;
  for (size_t a = 0; a < first.size(); ++a) {
    const double *row = integrals + a * width, *mirror = sameSpin ? integrals + a : integrals;
#pragma omp simd reduction(+ : direct, exchange)
    for (size_t b = 0; b < width; ++b) {
      const double amplitude = row[b] / (filledLevels - first[a] - second[b]);
      direct += amplitude * row[b];
      exchange += amplitude * mirror[b * mirrorStep];
    }
  }
  return {direct, sameSpin ? exchange : 0};
}

}  // namespace

PairSums pairSums(const Fit& fit, std::span<const Excitations> sets, bool sameSpin,
                  const Peers& peers) {
  const auto factors = factorsOf(fit, sets, peers);
  const auto &left = factors.front(), &right = factors.back();
  const Excitations &first = sets.front(), &second = sets.back();
  const size_t height = first.empty.levels.size(), width = second.empty.levels.size();
  const size_t rows = fit.basis.size();
  const FromRoot inverse(fit.root);
  std::vector<size_t> own;
  for (size_t i = peers.share.index; i < left.size(); i += peers.share.count) own.push_back(i);
  std::vector<PairSums> byPair(left.size() * right.size());
  std::vector<Buffer> buffers(threadCount());
  for (size_t done = 0; done < own.size(); done += threadCount()) {
    std::vector<RealMatrix> fitted(std::min<size_t>(threadCount(), own.size() - done));
    parallelFor(fitted.size(), [&](size_t at, int) {
      const Meter meter(Kernel::metricProducts, 2.0 * rows * rows * height);
      fitted[at] = inverse.times(left[own[done + at]]);
    });
    parallelFor(fitted.size() * right.size(), [&](size_t pair, int thread) {
      const size_t i = own[done + pair / right.size()], j = pair % right.size();
      if (sets.size() == 1 && j > i) return;
      const Meter meter(Kernel::secondOrder, 2.0 * height * width * rows);
      double* integrals = reserve(buffers[thread], height * width);
      gemm(Op::adjoint, Op::plain, height, width, rows, 1,
           fitted[pair / right.size()].values.data(), height, right[j].values.data(), width, 0,
           integrals, width);
      const auto [direct, exchange] =
          sumOverEmpty(integrals, first.filled.levels[i] + second.filled.levels[j],
                       first.empty.levels, second.empty.levels, sameSpin);
      const double copies = sets.size() == 1 && j < i ? 2 : 1;
      byPair[i * right.size() + j] = {copies * direct, copies * exchange};
    });
  }
  PairSums total;
  for (const auto& [direct, exchange] : byPair)
    total = {total.direct + direct, total.exchange + exchange};
  return total;
}

}  // namespace blochwork
