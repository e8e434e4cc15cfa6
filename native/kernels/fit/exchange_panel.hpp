// The two inner steps of exchange, on one panel. Its rows are the vector lanes, so these products
// need no packing; BLAS runs at a third of its peak on shapes this thin.
#pragma once

#include "kernels/fit/shard.hpp"

namespace blochwork {

// Phase sums are formed for this many k-points at once, which fills the vector registers.
inline constexpr int kPointsAtOnce = 3;

// Occupied orbitals, regrouped as the contraction reads them: [run of
// orbitals][mu][orbital][plane].
class PackedOrbitals {
 public:
  static constexpr int kLongestRun = 6;

  PackedOrbitals() = default;
  PackedOrbitals(const ComplexMatrix& orbitals, int planeCount);

  size_t functions = 0, count = 0;
  int planes = 1;
  std::vector<int> runs;
  std::vector<double> values;
};

// B_P(k) for the rows of a panel, on a mesh with complex points: [mu][nu][one line]. Pairs that are
// not on the list stay zero.
class PanelMatrix {
 public:
  // An odd row length keeps a column from landing in one cache set.
  explicit PanelMatrix(size_t n) : rowStride((n | 1) * kLine), values(n * rowStride), n_(n) {}

  size_t rowStride;
  Buffer values;

  // Those that a contraction takes.
  size_t elements() const { return n_ * n_; }
  // X = B C, or B† C. Orbital o of row mu starts at out[mu stride + o step], where a step is one
  // line of real rows or half a line of complex ones. Imaginary parts lie stride / 2 further on.
  void contract(Op op, const PackedOrbitals& orbitals, size_t stride, double* out) const;

 private:
  size_t n_;
};

// How a panel's lines become the lines of B.
enum class PhaseSum {
  // Complex to complex, with c = k' - q/2. The table is [cell][point][cos c.t, sin c.t].
  complex,
  // Half of a real line to complex. The table is [cell][point][cos, sin of k'.t, then of -k.t].
  widening,
};

inline constexpr size_t tableStride(PhaseSum kind) {
  return (kind == PhaseSum::complex ? 2 : 4) * kPointsAtOnce;
}

// B(k') = sum_t exp(i k'.t) L(t) + the transpose of sum_t exp(-i k.t) L(t), at each point.
void sumPhases(const System& system, PhaseSum kind, const double* panel, const double* table,
               std::span<PanelMatrix> matrices);

// Rows of `length` real parts, and as many imaginary ones if the factors have them. The length is
// in whole lines if they do not, and otherwise in half lines.
struct Combination {
  size_t length;
  const double* in;
  size_t inStep;
  double* out;
  size_t outStep;
  bool adds = false;
};

// Row o of the result is the sum over mu of factors[mu][o] times row mu.
void combineRows(const PackedOrbitals& factors, const Combination& rows);

}  // namespace blochwork
