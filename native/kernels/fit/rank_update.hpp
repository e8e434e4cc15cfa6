// The step that closes exchange: a sum of X X† over the panels of a group.
#pragma once

#include <span>
#include <vector>

#include "kernels/math/simd.hpp"

namespace blochwork {

// With S = Xr + Xi, the packed X X† is S S^T - 2 Xr Xi^T: one and a half real products, where zherk
// does two. They run on our own tiles, since BLAS spends half its time packing matrices this small.
class RankUpdate {
 public:
  void start(size_t order, int planeCount);

  // Row mu of X is `length` real parts, then as many imaginary ones; or the real parts alone.
  void add(const double* x, size_t length, Buffer& scratch);

  // Adds weight times its products to a running sum, which may be empty. The second packs that.
  void addTo(std::vector<double>& sum, double weight) const;
  static std::vector<double> packed(std::span<const double> sum, size_t n);

 private:
  size_t n_ = 0, stride_ = 0;
  int planes_ = 1;
  Buffer symmetric_, mixed_;  // S S^T, of which the lower triangle counts, and Xr Xi^T
};

}  // namespace blochwork
