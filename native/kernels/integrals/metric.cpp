#include "kernels/integrals/metric.hpp"

#include <optional>

#include "kernels/integrals/metric_lattice.hpp"
#include "kernels/integrals/waves.hpp"
#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"
#include "kernels/molecule/fitting.hpp"

namespace blochwork {
namespace {

// packed += sign sum_p conj(chi_P) chi_Q, with each factor weighted as in SourceTable.
void addWaveSum(const System& system, const Waves& waves, const RangeSplit& split, int planes,
                std::span<const double> smoothWeights, std::span<const double> compactWeights,
                double sign, RealMatrix& packed) {
  const Basis& fitting = system.fitting;
  std::vector<SourceTable> tables;
  for (int species = 0; species < fitting.speciesCount(); ++species) {
    tables.emplace_back(fitting, species, waves, split, smoothWeights, compactWeights);
  }
  const auto functions = tabulatedFunctions(system.cell, fitting, tables);
  if (functions.empty()) return;
  const size_t chunk = (functions.size() > 1000 ? 64 : 16) * kBundle;
  const size_t n = functions.size();
  // A real sum is made in its lower half, and the other then takes no memory.
  const auto sum = std::make_unique_for_overwrite<double[]>(n * n);
  const auto lengthOf = [&](size_t row) { return planes == 1 ? row + 1 : n; };
  for (size_t i = 0; i < n; ++i) std::fill_n(&sum[i * n], lengthOf(i), 0.0);
  Buffer rows(2 * chunk * n), scratch;
  for (size_t first = 0; first < waves.size(); first += chunk) {
    const size_t count = std::min(chunk, waves.size() - first);
    conjugateTransforms(system.cell, tables, waves, first, count, rows.data());
    if (planes == 1) addLowerGram(n, 2 * count, sign, rows.data(), sum.get());
    if (planes == 2) addGram(n, count, sign, rows.data(), sum.get(), scratch);
  }
  parallelFor(n, [&](size_t i, int) {
    for (size_t j = 0; j < n; ++j) {
      packed(functions[i], functions[j]) += j < lengthOf(i) ? sum[i * n + j] : sum[j * n + i];
    }
  });
}

// The whole kernel between all primitives, less its erfc(eta r) part between the compact ones,
// which the lattice sum supplies.
RealMatrix metricAt(const System& system, const RangeSplit& split, const MetricLattice& near,
                    const Vec3& q) {
  const Basis& fitting = system.fitting;
  const Waves waves(system.cell.lattice, q, split.smoothCutoff(), fitting.maxL);
  const CoulombKernel kernel = split.kernel(system.cell);
  std::vector<double> whole(waves.size()), withinEta(waves.size());
  for (size_t g = 0; g < waves.size(); ++g) {
    whole[g] = std::sqrt(waves.copies * kernel.whole(waves.at(g)));
    withinEta[g] = std::sqrt(waves.copies * kernel.withinEta(waves.at(g)));
  }
  RealMatrix packed(fitting.size(), fitting.size());
  addWaveSum(system, waves, split, planesAt(q), whole, whole, 1, packed);
  addWaveSum(system, waves, split, planesAt(q), {}, withinEta, -1, packed);
  near.forEachTerm(
      q, [&](int m, int n, Complex value) { packed(m, n) += value.real() + value.imag(); });
  if (!isWhole(q)) return packed;

  const auto charges = split.compactCharges(fitting);
  const double background = kernel.background();
  for (const Shell& a : fitting.shells) {
    for (const Shell& b : fitting.shells) {
      packed(a.first, b.first) -= background * charges[a.first] * charges[b.first];
    }
  }
  return packed;
}

template <class T>
Matrix<T> inverseRoot(Matrix<T> metric, const Cut& cut, size_t at, bool withVectors,
                      const TeamSolver* team, InverseRoot& root) {
  auto [values, vectors] = diagonalise(metric, team);
  // LAPACK's error is rounding times the largest eigenvalue, up to 1e-12, and the cut is not far
  // above that. Within the span of the small eigenvalues there is no large one, so solve again.
  constexpr double kSmall = 1e-5;
  const size_t small = countUpTo(values, kSmall);
  const auto span = vectors.columnRange(0, small);
  const auto refined = diagonalise(inBasis(metric, span), team);
  metric = {};
  const auto turned = product(span, Op::plain, refined.vectors, Op::plain);
  for (size_t column = 0; column < small; ++column) {
    values[column] = refined.values[column];
    for (size_t row = 0; row < vectors.rows; ++row) vectors(row, column) = turned(row, column);
  }
  root.dropped = cut.dropped(values, at);
  if (withVectors) {
    const auto* first = reinterpret_cast<const double*>(vectors.values.data());
    root.values = values;
    root.vectors.assign(first, first + vectors.values.size() * sizeof(T) / sizeof(double));
  }
  for (size_t column = 0; column < values.size(); ++column) {
    vectors.scaleColumn(
        column, column < root.dropped ? std::sqrt(kDroppedRoot) : std::pow(values[column], -0.25));
  }
  return product(vectors, Op::plain, vectors, Op::adjoint);
}

}  // namespace

std::vector<InverseRoot> inverseMetricRoots(const System& system, const RangeSplit& split,
                                            const Int3& periods, std::span<const Vec3> qs,
                                            const Cut& cut, bool withVectors,
                                            const TeamSolver* team) {
  std::optional<MetricLattice> near;
  if (system.cell.periodic) near.emplace(system, split, periods, qs.size());
  std::vector<InverseRoot> roots(qs.size());
  const auto solveAt = [&](size_t at, int) {
    const Meter meter(Kernel::metric);
    InverseRoot& root = roots[at];
    RealMatrix packed = near ? metricAt(system, split, *near, qs[at])
                             : moleculeMetric(system, system.fitting, split.omega);
    if (planesAt(qs[at]) == 1) {
      root.matrix = inverseRoot(std::move(packed), cut, at, withVectors, team, root).values;
      return;
    }
    ComplexMatrix metric = unpackHermitian(packed.values, packed.rows);
    packed = {};
    root.matrix = pack(inverseRoot(std::move(metric), cut, at, withVectors, team, root));
  };
  parallelFor(qs.size(), solveAt, team != nullptr);
  return roots;
}

}  // namespace blochwork
