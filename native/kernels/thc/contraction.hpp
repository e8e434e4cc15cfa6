// Exchange by tensor hypercontraction. A product of orbitals is fitted by its values at the points:
//
//   t = y x†,   G^q = (t o conj t)^q,   A^q = (G^q)^-1 E^q,
//   z^q = sum_kernels weight A^q (J^q)^-1 A^q†,
//   pi = x D x†,   K^k = x† (z o pi)^k x,
//
// where o is the elementwise product over the cells, and E is that of point_products.hpp. Each
// worker has its own points' rows of x, E, G, A and z. What it gives is its part of a sum.
#pragma once

#include "kernels/integrals/range_split.hpp"
#include "kernels/math/cholesky.hpp"
#include "kernels/math/dealt.hpp"
#include "kernels/thc/by_points.hpp"
#include "kernels/thc/panels.hpp"

namespace blochwork {

struct FittedKernel {
  RangeSplit metricSplit;
  double weight;
  ByPoints values;  // E, which becomes A, and at last the energy's derivatives by E
};

struct FitSettings {
  double metricRidge;
  double gramRidge;         // a share of the diagonal
  std::vector<int> probes;  // places among the points
  bool forSlopes;           // otherwise A and the metrics' factors are not kept
  bool isBlank;             // it fits nothing, and its arrays are to be filled in
};

class Hypercontraction {
 public:
  Hypercontraction(const Points& points, const Peers& peers, std::span<FittedKernel> kernels,
                   const FitSettings& fitting);

  // All that the fit has made and kept, but for the metrics' factors.
  std::vector<std::span<double>> arrays();

  // What each probe adds to sum_spin sum_k w_k tr(D K), beyond the points before it, in the sum.
  // With G = L L†, that is its diagonal element of L† z |pi|^2 L^-†.
  double probedEnergy(const Peers& peers, const SpinOrbitals& orbitals) const;

  // Packed, at the irreducible points, and without the Madelung term. With `byRows` it is not a
  // part of the sum, but this worker's rows of the whole.
  std::vector<double> exchange(const Peers& peers, std::span<const ComplexMatrix> orbitals,
                               bool byRows) const;

  // For the energy factor sum_spin sum_k w_k tr(D K). Adds the slopes at a fixed E, and leaves the
  // derivatives by E in the kernels. That uses up z.
  void addSlopes(const Peers& peers, const SpinOrbitals& orbitals, double factor, SlopeSums& sums);

 private:
  struct Filled;
  Filled filledOf(std::span<const ComplexMatrix> orbitals) const;
  std::vector<Filled> spinsOf(const SpinOrbitals& orbitals) const;
  std::vector<Cholesky> gramFactors(const Peers& peers) const;
  ByPoints fit(const Peers& peers, std::span<const int> probes);
  std::vector<Stack> blankPanels() const;
  // Some own rows from `place` on, by mode times a factor, and all rows of `right`.
  struct Outer {
    const ByPoints& left;
    size_t place;
    const ByPoints& right;
    std::function<double(const Transfer&)> factorAt;
  };
  void addOuter(const Peers& peers, const Outer& outer, std::span<Stack> sums) const;
  void fillZ(const Peers& peers);
  Stack feltTile(const Stack& values, const Stack& ofRun, const PanelTile& tile) const;
  ComplexMatrix transposedTimes(const Stack& half, const Mode& mode, const Dealing& rows) const;
  void addOrbitalTerm(const Peers& peers, const Filled& filled, double factor,
                      Stack& byValues) const;
  struct Squaring {
    double weight;
    const ByPoints& in;
    ByPoints& out;
  };
  void addSquares(const Peers& peers, std::span<const Filled> spins,
                  std::span<const Squaring> products) const;
  void addMetricTerm(const Peers& peers, size_t kernel, ByPoints& weights, SlopeSums& sums) const;
  void addGramTerm(const Peers& peers, std::span<const ByPoints> weights, Stack& byValues) const;

  const Points& points_;
  std::span<FittedKernel> kernels_;
  double gramRidge_;
  std::vector<Panel> panels_;
  Stack x_;                                     // by mode of k
  ByPoints probes_, duals_;                     // their columns of z L and of L^-†
  std::vector<Stack> z_;                        // over the cells, with the diagonal halved
  std::vector<std::vector<Cholesky>> metrics_;  // by kernel and mode
  bool isUsedUp_ = false;
};

// The filled orbitals by mode of k: their coefficients, and their values at the own points.
struct Hypercontraction::Filled {
  Stack coefficients, values;
};

}  // namespace blochwork
