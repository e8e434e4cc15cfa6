#include "kernels/scf/kpoints.hpp"

#include <limits>

#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"

namespace blochwork {
namespace {

// Calls visit(column, cell index, mu, nu) for each column of the pair list.
template <class Visit>
void forEachColumn(const System& system, Visit visit) {
  for (const PairBlock& block : system.pairs.blocks) {
    const Shell &a = system.basis.shells[block.i], &b = system.basis.shells[block.j];
    size_t column = block.column;
    for (int mu = a.first; mu < a.first + a.size(); ++mu) {
      for (int nu = b.first; nu < b.first + b.size(); ++nu)
        visit(column++, block.cellIndex, mu, nu);
    }
  }
}

void packInto(std::vector<double>& all, size_t point, const DealtMatrix& matrix) {
  std::ranges::copy(pack(matrix.own), all.begin() + point * matrix.own.values.size());
}

// The orbitals that this worker has, from their adjoint.
void writeAdjoint(const DealtMatrix& adjoint, double* out) {
  for (const Complex value : adjoint.own.values) {
    *out++ = value.real();
    *out++ = -value.imag();
  }
}

// The adjoint of columns with the same span, in an order of their own. Those that hold next to
// nothing become zero.
DealtMatrix orthonormal(const DealtAlgebra& algebra, const DealtMatrix& adjoint,
                        const DealtMatrix& overlap) {
  constexpr double kEmpty = 1e-12;
  auto [values, turn] =
      algebra.diagonalise(algebra.outer(algebra.times(adjoint, overlap), adjoint));
  for (size_t at = 0; at < turn.own.rows; ++at) {
    const double value = values[turn.dealing.rowAt(at)];
    const double factor = value > kEmpty ? 1 / std::sqrt(value) : 0;
    for (Complex& one : std::span(&turn.own(at, 0), turn.own.columns)) one *= factor;
  }
  return algebra.times(turn, adjoint);
}

// Exactly real where k equals -k, so that the orbitals there are real too.
std::vector<Complex> cellPhases(const System& system, const Vec3& k) {
  std::vector<Complex> phases;
  for (const Int3& cell : system.pairs.cells) {
    phases.push_back(phase(dot(k, cell)));
    if (planesAt(k) == 1) phases.back().imag(0);
  }
  return phases;
}

}  // namespace

DealtMatrix blochSum(const System& system, std::span<const double> onPairs, const Vec3& k,
                     const DealtAlgebra& algebra) {
  const auto phases = cellPhases(system, k);
  DealtMatrix matrix = algebra.zeros(system.basis.size(), system.basis.size());
  const auto places = matrix.dealing.places();
  forEachColumn(system, [&](size_t column, int cell, int mu, int nu) {
    const Complex value = phases[cell] * onPairs[column];
    if (places[mu] >= 0) matrix.own(places[mu], nu) += value;
    if (places[nu] >= 0) matrix.own(places[nu], mu) += std::conj(value);
  });
  return matrix;
}

ComplexMatrix orbitalsAt(std::span<const double> orbitals, size_t point, size_t pointCount,
                         size_t n) {
  ComplexMatrix matrix(n, orbitals.size() / (2 * n * pointCount));
  const double* value = orbitals.data() + point * 2 * matrix.values.size();
  for (size_t orbital = 0; orbital < matrix.columns; ++orbital) {
    for (size_t mu = 0; mu < n; ++mu, value += 2) matrix(mu, orbital) = {value[0], value[1]};
  }
  return matrix;
}

void writeOrbitals(const ComplexMatrix& columns, double* out) {
  for (size_t orbital = 0; orbital < columns.columns; ++orbital) {
    for (size_t mu = 0; mu < columns.rows; ++mu) {
      *out++ = columns(mu, orbital).real();
      *out++ = columns(mu, orbital).imag();
    }
  }
}

KPoints::KPoints(const System& system, const DealtAlgebra& algebra, std::vector<Vec3> fractional,
                 std::span<const double> overlap, const Cut& cut)
    : points(std::move(fractional)),
      rows(algebra.dealing(system.basis.size())),
      dropped(points.size()),
      lowestOverlaps(points.size()),
      system_(system),
      n_(system.basis.size()),
      overlaps_(points.size()) {
  algebra.forEach(points.size(), [&](size_t k, int) {
    const Meter meter(Kernel::kPoints);
    Overlap& own = overlaps_[k];
    own.matrix = blochSum(system, overlap, points[k], algebra);
    auto [values, vectors] = algebra.diagonalise(own.matrix);
    vectors = algebra.adjoint(vectors);
    lowestOverlaps[k] = values.front();
    dropped[k] = cut.dropped(values, k);
    own.droppedVectors = {rows, vectors.own.columnRange(0, dropped[k])};
    vectors.own = vectors.own.columnRange(dropped[k], n_);
    DealtMatrix scaled = vectors;
    for (size_t column = 0; column < scaled.own.columns; ++column) {
      scaled.own.scaleColumn(column, 1 / std::sqrt(values[dropped[k] + column]));
    }
    own.inverseRoot = algebra.outer(scaled, vectors);
    own.kept = algebra.adjoint(scaled, 1);
    own.values = std::move(values);
  });
}

DealtMatrix KPoints::adjointAt(const DealtAlgebra& algebra, const Orbitals& orbitals,
                               size_t k) const {
  DealtMatrix adjoint = algebra.zeros(orbitals.count, n_, 1);
  const double* in = orbitals.own.data() + 2 * k * adjoint.own.values.size();
  for (Complex& value : adjoint.own.values) {
    value = {in[0], -in[1]};
    in += 2;
  }
  return adjoint;
}

KPoints::Fock KPoints::assemble(const DealtAlgebra& algebra, std::span<const double> onPairs,
                                std::span<const double> atPoints, const Orbitals& orbitals) const {
  const size_t size = ownSize();
  Fock fock{std::vector<double>(points.size() * size), std::vector<double>(points.size() * size)};
  algebra.forEach(points.size(), [&](size_t k, int) {
    const Meter meter(Kernel::kPoints);
    packInto(fock.matrices, k, blochSum(system_, onPairs, points[k], algebra));
    if (!atPoints.empty()) addScaled(&fock.matrices[k * size], 1, &atPoints[k * size], size);
    const DealtMatrix c = adjointAt(algebra, orbitals, k);
    const auto felt = [&](const DealtMatrix& matrix) {
      return algebra.times(overlaps_[k].inverseRoot, algebra.outer(matrix, c));
    };
    const auto left = felt(algebra.unpack(ownAt(fock.matrices, k), n_));
    const auto right = felt(overlaps_[k].matrix);
    packInto(fock.errors, k, algebra.withAdjoint(algebra.outer(left, right), -1));
  });
  return fock;
}

KPoints::Bands KPoints::solve(const DealtAlgebra& algebra, std::span<const double> fock) const {
  const size_t size = 2 * n_ * algebra.dealing(n_, 1).ownRows();
  Bands bands{std::vector<double>(points.size() * n_, std::numeric_limits<double>::infinity()),
              std::vector<double>(points.size() * size)};
  algebra.forEach(points.size(), [&](size_t k, int) {
    const Meter meter(Kernel::kPoints);
    const DealtMatrix& kept = overlaps_[k].kept;
    DealtMatrix matrix = algebra.unpack(ownAt(fock, k), n_, planesAt(points[k]) == 1);
    matrix = algebra.times(kept, matrix);
    matrix = algebra.outer(matrix, kept);
    const auto [values, turn] = algebra.diagonalise(std::move(matrix));
    std::ranges::copy(values, &bands.levels[k * n_]);
    writeAdjoint(algebra.times(turn, kept), bands.orbitals.data() + k * size);
  });
  return bands;
}

template <class MatrixAt>
KPoints::Density KPoints::asDensity(const DealtAlgebra& algebra, std::span<const double> weights,
                                    MatrixAt matrixAt) const {
  std::vector<double> matrices(points.size() * ownSize());
  const auto places = rows.places();
  ThreadSums sums(system_.pairs.columnCount);
  algebra.forEach(points.size(), [&](size_t k, int thread) {
    const Meter meter(Kernel::kPoints);
    const DealtMatrix matrix = matrixAt(k);
    packInto(matrices, k, matrix);
    const auto phases = cellPhases(system_, points[k]);
    double* sum = sums.of(thread);
    forEachColumn(system_, [&](size_t column, int cell, int mu, int nu) {
      if (places[mu] < 0) return;
      sum[column] += 2 * weights[k] * (phases[cell] * std::conj(matrix.own(places[mu], nu))).real();
    });
  });
  Density result{sums.total(), std::move(matrices)};
  system_.symmetry.symmetrise(result.onPairs);
  return result;
}

KPoints::Density KPoints::density(const DealtAlgebra& algebra, const Orbitals& orbitals,
                                  std::span<const double> weights) const {
  return asDensity(algebra, weights, [&](size_t k) {
    const DealtMatrix c = adjointAt(algebra, orbitals, k);
    return algebra.times(algebra.adjoint(c), c);
  });
}

// W is the Hermitian part of P F D, where P projects on the orbitals. Nearly dependent functions
// are dropped as eigenvectors u_d of the overlap, and those turn into the kept ones u_k as the
// atoms move. The energy is not stationary that way, which adds 2 sum u_d u_k† (u_d† F D u_k) /
// (s_d - s_k).
KPoints::Density KPoints::weigh(const DealtAlgebra& algebra, std::span<const double> potential,
                                const Orbitals& orbitals, std::span<const double> weights) const {
  return asDensity(algebra, weights, [&](size_t k) {
    const auto& [overlap, inverseRoot, kept, droppedVectors, values] = overlaps_[k];
    const DealtMatrix c = adjointAt(algebra, orbitals, k);
    const auto fc = algebra.outer(algebra.unpack(ownAt(potential, k), n_), c);
    const DealtMatrix unit = orthonormal(algebra, c, overlap);
    DealtMatrix half =
        algebra.times(algebra.times(algebra.adjoint(unit), algebra.times(unit, fc)), c);
    if (dropped[k] > 0) {
      const auto left = algebra.inner(droppedVectors, fc);
      // The kept vectors are scaled by s^(-1/2).
      DealtMatrix turned = algebra.outer(left, algebra.outer(kept, c));
      for (size_t at = 0; at < turned.own.values.size(); ++at) {
        const double own = values[dropped[k] + at % turned.own.columns];
        turned.own.values[at] *=
            2 * own / (values[turned.dealing.rowAt(at / turned.own.columns)] - own);
      }
      half.add(1, algebra.times(droppedVectors, algebra.times(turned, kept)));
    }
    half.scale(0.5);
    return algebra.withAdjoint(std::move(half), 1);
  });
}

std::vector<double> KPoints::carry(const DealtAlgebra& algebra, std::span<const Orbitals> earlier,
                                   std::span<const double> factors) const {
  std::vector<double> carried(earlier[0].own.size());
  algebra.forEach(points.size(), [&](size_t k, int) {
    const Meter meter(Kernel::kPoints);
    const Overlap& overlap = overlaps_[k];
    const auto orbitalsOf = [&](size_t at) {
      DealtMatrix c = adjointAt(algebra, earlier[at], k);
      if (planesAt(points[k]) == 1)
        std::ranges::for_each(c.own.values, [](Complex& z) { z.imag(0); });
      return c;
    };
    const auto nearest = algebra.times(orbitalsOf(0), overlap.matrix);
    DealtMatrix sum = algebra.zeros(earlier[0].count, n_, 1);
    for (size_t at = 0; at < earlier.size(); ++at) {
      const DealtMatrix c = orbitalsOf(at);
      sum.add(factors[at], algebra.times(algebra.outer(nearest, c), c));
    }
    sum.add(-1, algebra.outer(algebra.times(sum, overlap.droppedVectors), overlap.droppedVectors));
    writeAdjoint(orthonormal(algebra, sum, overlap.matrix),
                 carried.data() + 2 * k * sum.own.values.size());
  });
  return carried;
}

std::vector<double> KPoints::project(const DealtAlgebra& algebra, const Orbitals& orbitals) const {
  std::vector<double> matrices(points.size() * ownSize());
  algebra.forEach(points.size(), [&](size_t k, int) {
    const Meter meter(Kernel::kPoints);
    const auto overlapped = algebra.outer(overlaps_[k].matrix, adjointAt(algebra, orbitals, k));
    packInto(matrices, k, algebra.outer(overlapped, overlapped));
  });
  return matrices;
}

}  // namespace blochwork
