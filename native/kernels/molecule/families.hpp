// General contractions. libint2 takes each contracted shell alone, and so would compute the same
// primitives again for every shell that has them. A *family* of such shells is *opened* into its
// primitives. Any other shell is a family of one, and stays as it is.
#pragma once

#include "kernels/model/basis.hpp"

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

}  // namespace blochwork
