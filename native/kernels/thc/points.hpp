// The basis functions at the interpolation points g, which ride on their atoms:
//
//   x(L)[g, mu] = phi_mu(r_g - L), summed over the images of L with their phases,   y = x w.
//
// An atom's functions fade to nothing at one distance, so that x is sparse and still smooth.
#pragma once

#include "kernels/fit/exchange.hpp"
#include "kernels/forces/slopes.hpp"
#include "kernels/math/peers.hpp"
#include "kernels/thc/spectrum.hpp"
#include "kernels/thc/strips.hpp"

namespace blochwork {

// A symmetric density has the same exchange energy at each q of a star, so one stands for all.
struct Transfer : Mode {
  double count;     // of the star
  int firstStored;  // the planes of the transfers before it
};

struct PointSpec {
  std::vector<std::pair<Vec3, int>> stars;  // one q of each, and its count
  std::vector<int> atoms;
  std::vector<Vec3> offsets;
  std::vector<RealMatrix> weights;  // w, by species
  double threshold;                 // the functions end where they are this small
  double leastProduct;              // see point_form.hpp
  Share share;
};

class Points {
 public:
  Points(const System& given, Mesh fullMesh, const Int3& counts, PointSpec spec);

  const System& system;
  const Mesh mesh;
  const Spectrum ofK, ofQ;
  const Share share;
  const RowBlocks blocks;  // whose points are whose
  std::vector<Transfer> transfers;

  size_t size() const { return spec_.atoms.size(); }
  size_t storedPlanes() const { return transfers.back().firstStored + transfers.back().planes; }
  double leastProduct() const { return spec_.leastProduct; }
  const RealMatrix& weightOf(int atom) const {
    return spec_.weights[system.cell.atoms[atom].species];
  }

  // x at the worker's own points, by mode of k.
  Stack ownValues() const;
  // Multiplies by w, which also turns derivatives by y into those by x.
  Stack weighted(const Stack& values) const;
  // For an energy with these derivatives by x(L) at the worker's own points.
  void addSlopes(const Stack& byValues, SlopeSums& sums) const;

  // An image of an atom that reaches a point, in one layer of the cells.
  struct Seen {
    int atom;
    size_t layer;
    Vec3 offset;  // of the point
    double factor;
    double fade, fading;  // the second is the slope of the first
  };
  std::vector<Seen> seenFrom(size_t point) const;
  // Both are over the functions of its atom.
  void addValues(const Seen& seen, double* values) const;
  void addSlope(size_t point, const Seen& seen, const double* byValues, Slopes sums) const;

 private:
  template <class Use>
  void forEachOwn(Use use) const;

  PointSpec spec_;
  std::vector<double> reaches_;  // by species
};

}  // namespace blochwork
