#include "kernels/bands/band_model.hpp"

#include <limits>

#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"
#include "kernels/scf/kpoints.hpp"

namespace blochwork {
namespace {

void addInto(ComplexMatrix& sum, const ComplexMatrix& part) {
  for (size_t i = 0; i < sum.values.size(); ++i) sum.values[i] += part.values[i];
}

ComplexMatrix matrixAt(std::span<const double> packed, size_t point, size_t n) {
  return unpackHermitian(packed.subspan(point * n * n, n * n), n);
}

}  // namespace

BandModel::BandModel(const System& system, std::span<const double> overlap,
                     std::span<const double> onPairs, const std::optional<MeshOperator>& onMesh,
                     double cut)
    : system_(system),
      overlap_(overlap.begin(), overlap.end()),
      onPairs_(onPairs.begin(), onPairs.end()),
      cut_(cut) {
  if (!onMesh) return;
  const Mesh& mesh = onMesh->mesh;
  orthonormal_ = onMesh->orthonormal;
  std::vector<ComplexMatrix> matrices(mesh.irreducible.size());
  parallelFor(matrices.size(), [&](size_t at, int) {
    const Vec3& k = mesh.points[mesh.irreducible[at]];
    matrices[at] = matrixAt(onMesh->matrices, at, system.basis.size());
    if (!orthonormal_) return;
    matrices[at] =
        inBasis(matrices[at], overlapPower(diagonalise(blochSum(system, overlap_, k).own), -0.5));
  });
  interpolation_.emplace(system, mesh, onMesh->counts, matrices, onMesh->blur);
}

// Eigenvalues below the cut count as the cut.
ComplexMatrix BandModel::overlapPower(const Eigensystem<Complex>& overlap, double exponent) const {
  ComplexMatrix scaled = overlap.vectors;
  for (size_t column = 0; column < scaled.columns; ++column) {
    scaled.scaleColumn(column, std::pow(std::max(overlap.values[column], cut_), exponent));
  }
  return product(scaled, Op::plain, overlap.vectors, Op::adjoint);
}

ComplexMatrix BandModel::interpolated(const Vec3& k, const Eigensystem<Complex>& overlap) const {
  const ComplexMatrix matrix = interpolation_->at(k);
  return orthonormal_ ? inBasis(matrix, overlapPower(overlap, 0.5)) : matrix;
}

BandModel::Solution BandModel::solve(std::span<const Vec3> points, std::span<const double> atPoints,
                                     size_t count, std::span<const int> parts,
                                     bool withOrbitals) const {
  const size_t n = system_.basis.size(),
               partCount = parts.empty() ? 0 : std::ranges::max(parts) + 1;
  const size_t total = points.size() * count;
  Solution all{std::vector<double>(total, std::numeric_limits<double>::infinity()),
               std::vector<double>(total * partCount),
               std::vector<double>(withOrbitals ? total * 2 * n : 0)};
  parallelFor(points.size(), [&](size_t at, int) {
    const Meter meter(Kernel::kPoints);
    const Vec3& k = points[at];
    const auto overlap = diagonalise(blochSum(system_, overlap_, k).own);
    ComplexMatrix fock = blochSum(system_, onPairs_, k).own;
    if (!atPoints.empty()) addInto(fock, matrixAt(atPoints, at, n));
    if (atPoints.empty() && interpolation_) addInto(fock, interpolated(k, overlap));

    const size_t dropped = countUpTo(overlap.values, cut_);
    const ComplexMatrix kept = overlap.vectors.columnRange(dropped, n);
    ComplexMatrix basis = kept;
    for (size_t column = 0; column < kept.columns; ++column) {
      basis.scaleColumn(column, 1 / std::sqrt(overlap.values[dropped + column]));
    }
    const auto [levels, vectors] = diagonalise(inBasis(fock, basis));
    const ComplexMatrix lowest = vectors.columnRange(0, std::min(count, levels.size()));
    const auto lowdin = product(kept, Op::plain, lowest, Op::plain);
    const auto orbitals = withOrbitals ? product(basis, Op::plain, lowest, Op::plain) : lowdin;
    for (size_t level = 0; level < lowest.columns; ++level) {
      const size_t place = at * count + level;
      all.levels[place] = levels[level];
      for (size_t index = 0; index < system_.basis.shells.size(); ++index) {
        const Shell& shell = system_.basis.shells[index];
        for (int mu = shell.first; mu < shell.first + shell.size(); ++mu) {
          if (partCount > 0)
            all.shares[place * partCount + parts[index]] += std::norm(lowdin(mu, level));
          if (!withOrbitals) continue;
          all.orbitals[2 * (place * n + mu)] = orbitals(mu, level).real();
          all.orbitals[2 * (place * n + mu) + 1] = orbitals(mu, level).imag();
        }
      }
    }
  });
  return all;
}

}  // namespace blochwork
