// The exchange-correlation energy per cell, and its derivative with respect to the density on the
// pair list. The density on the grid comes from that list, so the cost does not depend on the mesh.
#pragma once

#include "kernels/math/parallel.hpp"
#include "kernels/xc/products.hpp"

namespace blochwork {

struct XcResult {
  double energy = 0, electrons = 0;
  std::vector<std::vector<double>> potentials;  // by spin
};

// Every `share.count`-th batch of a grid. The results of all shares add up to the whole.
class XcGrid {
 public:
  XcGrid(const System& system, std::span<const AtomGrid> atoms, double reach, double threshold,
         Share share);

  const System& system;
  const double pullReach;

  size_t pointCount() const;
  std::span<const std::unique_ptr<Batch>> batches() const { return batches_; }

  // Calls body(batch, products, thread), with the functions' derivatives up to this order at hand.
  template <class Body>
  void forEachBatch(int order, Body body) const {
    std::vector<BatchProducts> threads(threadCount(), BatchProducts(system));
    parallelFor(batches_.size(), [&](size_t at, int thread) {
      if (batches_[at]->rowCount() == 0) return;
      threads[thread].start(*batches_[at], order);
      body(*batches_[at], threads[thread], thread);
    });
  }

  // Cuts operators that lie end to end apart, and averages each over the group.
  std::vector<std::vector<double>> symmetrised(std::span<const double> operators) const;

 private:
  std::vector<std::unique_ptr<Batch>> batches_;
};

// One density is that of both spins together; two are one spin each. They must be symmetric.
XcResult integrateXc(const XcGrid& grid, std::span<const FunctionalPart> parts,
                     Densities densities);

double xcEnergy(const XcGrid& grid, std::span<const FunctionalPart> parts, Densities densities);

// The change of the potentials along each change of the densities, [change][spin].
std::vector<std::vector<double>> xcResponse(const XcGrid& grid,
                                            std::span<const FunctionalPart> parts,
                                            Densities densities, Densities changes);

}  // namespace blochwork
