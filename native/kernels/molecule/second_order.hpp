// The second-order energy with fitted integrals, (ia|jb) = sum_PQ (ia|P) M^-1_PQ (Q|jb).
#pragma once

#include "kernels/math/peers.hpp"
#include "kernels/molecule/fit.hpp"

namespace blochwork {

// Orbitals are rows.
struct LevelSet {
  RealMatrix orbitals;
  std::vector<double> levels;
};

// Some filled orbitals of one spin, and all of its empty ones.
struct Excitations {
  LevelSet filled, empty;
};

// With D = e_i + e_j - e_a - e_b, the sums of (ia|jb)^2 / D and of (ia|jb)(ib|ja) / D.
struct PairSums {
  double direct = 0, exchange = 0;
};

// Over this worker's share of the i of the first set and j of the second, or of every i and j of
// one set. The exchange sum is made only if they have the same spin.
PairSums pairSums(const Fit& fit, std::span<const Excitations> sets, bool sameSpin,
                  const Peers& peers);

}  // namespace blochwork
