// Repulsion integrals of general contractions, after McMurchie and Davidson. A *bundle* is some
// charges that are sums of the same products of primitives. With each product as Hermite Gaussians,
//
//   (m ab | n cd) = sum_pq w[m, p] w[n, q] sum_tu E_p[ab, t] E_q[cd, u] R_pq[t + u].
//
// The vector lanes are the products of the longer bundle, and the sums over p and q are matrix
// products. libint2 would take each p and q in a call of its own.
#pragma once

#include "kernels/molecule/families.hpp"
#include "kernels/molecule/hermite.hpp"
#include "kernels/molecule/repulsion.hpp"

namespace blochwork {

struct Bundle {
  // Primitives with less charge than `least` are left out.
  Bundle(const Cell& cell, const Basis& opened, const FamilyPairs& group, double least);
  // Of one shell alone.
  Bundle(const Cell& cell, const Basis& sources, const Shell& shell);

  int l;                 // the highest derivative
  size_t charges, size;  // each has so many functions
  // By product, from the largest down. Lanes may be read beyond the last.
  std::vector<double> norms;
  Buffer spreads, centres[3];  // a spread is the inverse of an exponent
  // The E that are not zero for all products: each is a place in `derivatives`.
  std::vector<int> terms, derivatives;
  std::vector<size_t> termStarts;  // by function, and the end
  Buffer coefficients;             // [term][product]
  RealMatrix byProduct;            // w as [product][charge], both padded to whole lanes

 private:
  void fill(std::span<const HermiteProduct> parts, const RealMatrix& ofParts);
};

// An object serves one thread.
class BundleEngine {
 public:
  explicit BundleEngine(Interaction interaction) : interaction_(interaction) {}

  static bool serves(int momentum) { return momentum <= kHighestHermite; }

  // Writes [a's charge][b's charge][a's function][b's function], unless all are negligible. Terms
  // whose two Coulomb norms multiply to less than `least` are left out.
  bool compute(const Bundle& a, const Bundle& b, double least, Buffer& out);

 private:
  size_t sum(const Bundle& few, const Bundle& many, double least);

  Interaction interaction_;
  std::vector<int> places_;
  Buffer table_, byLanes_, byCharge_, halves_, sums_;
};

}  // namespace blochwork
