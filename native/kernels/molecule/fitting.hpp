// The integrals of density fitting in a molecule, for the kernel erfc(omega r)/r, or 1/r at zero.
#pragma once

#include "kernels/integrals/tile.hpp"
#include "kernels/molecule/bundles.hpp"

namespace blochwork {

// A product of primitives with a smaller Coulomb norm is left out, for every source alike.
inline constexpr double kLeastFittedProduct = 1e-13;

class MoleculeTile : public Tile {
 public:
  MoleculeTile(const System& molecule, const Basis& sources, double omega,
               std::vector<int> blockList);

  void compute(const Vec3& q, std::span<const double> mixing, const Sink& sink) const override;

 private:
  struct Scratch;
  void fillGroup(size_t group, Scratch& scratch, double* values) const;
  void store(const FamilyPairs::Pair& pair, const Shell& source, const double* integrals,
             double* values) const;

  const System& molecule_;
  size_t rows_;
  Interaction interaction_;
  OpenedBasis opened_;
  std::vector<FamilyPairs> groups_;
  Charges sources_, products_;   // the latter by group: its first, which is all of a plain one
  std::vector<Bundle> bundled_;  // the sources again, unless all groups are plain
};

RealMatrix moleculeMetric(const System& molecule, const Basis& basis, double omega);

}  // namespace blochwork
