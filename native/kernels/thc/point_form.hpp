// The products of y at the points, over the columns of some blocks of the pair list:
//
//   W^q[g, (mu, nu, T)] = 2 sum_L exp(i q.L) Re(conj(y(L)[g, mu]) y(L + T)[g, nu]).
//
// A term is left out of a strip of points if its two shells there, times their overlap, are below
// the points' threshold for products. A complex q has two lines for each column.
#pragma once

#include "kernels/thc/strip_values.hpp"

namespace blochwork {

// The blocks of two atoms in two cells.
struct AtomPair {
  int a, b;
  std::vector<int> blocks;
  std::vector<float> overlaps;  // bounds, by block
  float overlap = 0;            // the largest
  size_t columns = 0;
  // The terms of the sum over L: two layers of y, and their factor.
  struct Layers {
    int a, b;
    double factor;
  };
  std::vector<Layers> layers;
};

// Those that any point sees. Pairs that symmetry relates follow each other.
std::vector<AtomPair> atomPairsOf(const Points& points, const StripValues& y);

// Its columns are those of the pairs' blocks, in the order given.
class PointForm {
 public:
  PointForm(const Points& points, const StripValues& y, std::span<const AtomPair> pairs);

  size_t columns() const { return columns_; }

  std::vector<Strip> at(const Mode& mode) const;
  // The same with zeros, which may be turned into the derivatives by W.
  std::vector<Strip> blankAt(const Mode& mode) const;
  void addSlopes(const Mode& mode, std::span<const Strip> byForm, StripValues::Slopes& sums) const;

 private:
  // Of one strip of points.
  struct Pattern {
    size_t strip;
    std::vector<int> columns;
    struct Term {
      int cell, slotA, slotB, block, entry;
      double factor;
    };
    std::vector<Term> terms;
  };

  Pattern patternOf(size_t strip, std::span<const AtomPair> pairs) const;
  template <class Use>
  void forEachProduct(const Pattern& pattern, std::span<const Complex> phases, Use use) const;
  std::vector<Complex> phasesAt(const Mode& mode) const;

  const Points& points_;
  const StripValues& y_;
  size_t columns_ = 0;
  std::vector<Pattern> patterns_;
};

}  // namespace blochwork
