// The three-centre integrals at q = 0, V[P; column], as a map between densities and sources. Only
// the lattice sum is stored, which a large eta keeps to the nearest atoms.
//
// It holds a share of the pair list, and the results of all shares add up to the whole. Both the
// densities and the coefficients must have the group's symmetry. Shares that run together, as
// peers, also share out the sources' waves.
#pragma once

#include "kernels/integrals/short_range.hpp"
#include "kernels/math/peers.hpp"
#include "kernels/multigrid/product_grids.hpp"
#include "kernels/multigrid/source_waves.hpp"

namespace blochwork {

class Coupling {
 public:
  // For its slopes alone it needs no `latticeSum`.
  Coupling(const System& system, const Basis& sources, const RangeSplit& split, Share share,
           bool latticeSum = true);

  // V D, and c V.
  std::vector<double> project(std::span<const double> density, const Peers& peers = {}) const;
  std::vector<double> expand(std::span<const double> coefficients, const Peers& peers = {}) const;

  // Those of c V D.
  void addSlopes(std::span<const double> coefficients, std::span<const double> density,
                 SlopeSums& sums, const Peers& peers = {}) const;

  size_t storedBytes() const;

 private:
  template <class Use>
  void forEachSide(Share share, Use use) const;
  OnWaves transformOf(std::span<const double> density, const Peers& peers) const;
  ProductGrids::Fields fieldsOf(std::span<const double> coefficients, const Peers& peers) const;

  const System& system_;
  const Basis& sources_;
  RangeSplit split_;
  ProductGrids grids_;
  // Of the compact parts: the sources' times what stands for G = 0, and the columns'.
  std::vector<double> backgrounds_, charges_;
  std::vector<NearIntegrals> near_;
};

// Those of -c J c / 2, for the metric J at q = 0. Its waves are those of one charge, so eta may be
// much larger than the metric's own. The first share has the lattice sum.
void addFittedSlopes(const System& system, const RangeSplit& split,
                     std::span<const double> coefficients, Share share, SlopeSums& sums);

}  // namespace blochwork
