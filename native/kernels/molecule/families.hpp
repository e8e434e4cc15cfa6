// General contractions. libint2 takes each contracted shell alone, and so would compute the same
// primitives again for every shell that has them. A *family* of such shells is *opened* into its
// primitives. Any other shell is a family of one, and stays as it is.
#pragma once

#include "kernels/math/algebra.hpp"
#include "kernels/model/system.hpp"

namespace blochwork {

struct OpenedBasis {
  OpenedBasis(const Cell& cell, const Basis& given);

  // A shell of the given basis, as a sum of opened ones. Those of a family have the same `first`.
  struct Sum {
    int first;
    std::vector<double> weights;  // none is above 1
  };
  std::vector<Sum> sums;
  const Basis basis;
};

// The pairs of shells of two families.
struct FamilyPairs {
  struct Pair {
    int i, j;      // j's momentum is at most i's
    size_t place;  // among the blocks
  };
  std::vector<Pair> pairs;
  size_t size;                                // of each one's block
  std::vector<std::pair<int, int>> products;  // of their opened shells
  RealMatrix weights;                         // [pair][product]

  bool isPlain() const { return weights.values.size() == 1 && weights.values[0] == 1; }
};

// Of some blocks of the pair list, in the order of their first pairs.
std::vector<FamilyPairs> byFamilies(const System& molecule, const OpenedBasis& opened,
                                    std::span<const int> blocks);

}  // namespace blochwork
