// y at all points, over the cells. A strip of points has it only for the atoms that reach there,
// so it grows as the cell does.
#pragma once

#include <mutex>

#include "kernels/thc/points.hpp"

namespace blochwork {

class Envelopes;

class StripValues {
 public:
  explicit StripValues(const Points& points);

  // It has a *slot* for each function of each of its atoms in each cell.
  struct Own {
    std::vector<int> starts;  // [cell][atom]: the first slot, or -1
    size_t slots = 0;
    std::vector<double> y;        // [part][slot][point of the strip]
    std::vector<float> ofShells;  // bounds, from each atom's first slot on
  };
  std::vector<Own> strips;

  // Bounds on y in each strip, for an atom in a cell. Each point's y has the norm 1 in all bounds.
  std::span<const float> sizesOf(size_t cell, int atom) const {
    return {&ofAtoms_[placeOf(cell, atom) * strips.size()], strips.size()};
  }
  size_t placeOf(size_t cell, int atom) const {
    return cell * points_.system.cell.atoms.size() + atom;
  }

  // Derivatives by y, arranged like it, for all threads to add to. A strip's are empty at first.
  struct Slopes {
    std::vector<std::vector<double>> byStrip;
    std::vector<std::mutex> locks;

    explicit Slopes(size_t count) : byStrip(count), locks(count) {}
  };
  void addSlopes(const Slopes& byY, SlopeSums& sums) const;

 private:
  size_t slotOf(const Own& strip, size_t layer, int atom) const;
  void fill(size_t strip, const Envelopes& envelopes);
  void addBounds(size_t strip, const Points::Seen& seen, double scale, const Envelopes& envelopes);
  std::vector<double> weighted(const Own& strip, std::span<const double> values) const;

  const Points& points_;
  std::vector<float> ofAtoms_;  // [cell][atom][strip]
};

}  // namespace blochwork
