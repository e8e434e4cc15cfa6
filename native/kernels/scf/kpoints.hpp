// The algebra at the k-points that one worker owns, or at all of them if the workers share the
// rows.
//
// Matrices are packed and follow each other, [k][mu][nu]. Orbitals are [k][orbital][mu][re, im],
// the same number at every point, scaled so that the density matrix is C C†. Where rows are
// shared, each worker takes and gives its own at each point, and orbitals are dealt one at a time.
#pragma once

#include <span>

#include "kernels/math/cut.hpp"
#include "kernels/math/dealt.hpp"
#include "kernels/model/system.hpp"

namespace blochwork {

// The matrix at k of an operator on the pair list.
DealtMatrix blochSum(const System& system, std::span<const double> onPairs, const Vec3& k,
                     const DealtAlgebra& algebra = {});

// The orbitals at one of `pointCount` points, as columns.
ComplexMatrix orbitalsAt(std::span<const double> orbitals, size_t point, size_t pointCount,
                         size_t n);

// The reverse, for one point.
void writeOrbitals(const ComplexMatrix& columns, double* out);

class KPoints {
 public:
  // Overlap eigenvalues up to the cut are dropped, point by point.
  KPoints(const System& system, const DealtAlgebra& algebra, std::vector<Vec3> fractional,
          std::span<const double> overlap, const Cut& cut);

  const std::vector<Vec3> points;
  const Dealing rows;
  std::vector<size_t> dropped;
  std::vector<double> lowestOverlaps;

  // Of a matrix at one point.
  size_t ownSize() const { return rows.ownRows() * rows.rows; }

  struct Orbitals {
    std::span<const double> own;
    size_t count;  // at a point, over all workers
  };

  struct Fock {
    std::vector<double> matrices;
    std::vector<double> errors;  // FDS - SDF, between Löwdin's orthonormal functions
  };
  // The sum of an operator on the pair list and one at these points, which may be empty.
  Fock assemble(const DealtAlgebra& algebra, std::span<const double> onPairs,
                std::span<const double> atPoints, const Orbitals& orbitals) const;

  struct Bands {
    std::vector<double> levels;    // [k][n], ascending, with infinity for dropped functions
    std::vector<double> orbitals;  // n at each point, with zeros for dropped functions
  };
  Bands solve(const DealtAlgebra& algebra, std::span<const double> fock) const;

  struct Density {
    std::vector<double> onPairs;  // this worker's part, symmetrised
    std::vector<double> matrices;
  };
  Density density(const DealtAlgebra& algebra, const Orbitals& orbitals,
                  std::span<const double> weights) const;

  // S D S.
  std::vector<double> project(const DealtAlgebra& algebra, const Orbitals& orbitals) const;

  // The W with which keeping the orbitals orthonormal changes an energy by -tr(W dS), given the
  // energy's derivative by the density matrix.
  Density weigh(const DealtAlgebra& algebra, std::span<const double> potential,
                const Orbitals& orbitals, std::span<const double> weights) const;

  // Orthonormal orbitals for a sum of the density matrices of other geometries, each with a factor.
  // All have equally many whole orbitals, and the first is the nearest.
  std::vector<double> carry(const DealtAlgebra& algebra, std::span<const Orbitals> earlier,
                            std::span<const double> factors) const;

 private:
  struct Overlap {
    DealtMatrix matrix, inverseRoot;
    DealtMatrix kept;  // X†, where X is the eigenvectors that are kept, over their values' roots
    DealtMatrix droppedVectors;
    std::vector<double> values;
  };

  // C†.
  DealtMatrix adjointAt(const DealtAlgebra& algebra, const Orbitals& orbitals, size_t k) const;
  std::span<const double> ownAt(std::span<const double> matrices, size_t k) const {
    return matrices.subspan(k * ownSize(), ownSize());
  }
  template <class MatrixAt>
  Density asDensity(const DealtAlgebra& algebra, std::span<const double> weights,
                    MatrixAt matrixAt) const;

  const System& system_;
  size_t n_;
  std::vector<Overlap> overlaps_;
};

}  // namespace blochwork
