// The three-centre integrals of each point's product function, |sum_mu y[g, mu] phi_mu|^2:
//
//   E^q[g, P] = sum_column W^q[g, column] conj(V^q[P; column]),
//
// with the W of point_form.hpp. V is made a tile at a time, and dropped.
//
// The workers share the tiles, and each tile adds to all points. So a worker has all points *in
// hand* for one *slice* of the fitting functions at a time, and then passes them to their owners.
#pragma once

#include <optional>

#include "kernels/integrals/range_split.hpp"
#include "kernels/thc/by_points.hpp"
#include "kernels/thc/point_form.hpp"

namespace blochwork {

// A run of each species' shells on some whole orbits of atoms, so that it keeps the symmetry.
struct FittingSlice {
  Basis sources;
  std::vector<int> columns;  // of its functions, among all

  // The atoms are in ascending order, and the runs by species.
  FittingSlice(const System& system, std::span<const int> atoms, std::span<const int> firsts,
               std::span<const int> ends);
};

class PointProducts {
 public:
  PointProducts(const Points& points, std::vector<FittingSlice> fittingSlices)
      : slices(std::move(fittingSlices)), points_(points) {}

  const std::vector<FittingSlice> slices;

  struct Pass {
    RangeSplit split;
    size_t slice, tileColumns;
    Share share;  // of the tiles
  };

  // The first adds to E in hand, and the second adds all workers' to their own rows.
  void project(const Pass& pass, ByPoints& own);
  void deal(const Peers& peers, size_t slice, ByPoints& own);
  // Frees y until it is needed again.
  void rest() { found_.reset(); }

  // For the slopes of the dot product of E with some weights: the first takes those in hand, and
  // the last ends all passes. Each thread takes tiles of `threadColumns`.
  void gather(const Peers& peers, size_t slice, const ByPoints& own);
  void addSlopes(const Pass& pass, size_t threadColumns, const ByPoints& own, SlopeSums& sums);
  void finishSlopes(SlopeSums& sums);

 private:
  struct Found {
    StripValues y;
    std::vector<AtomPair> pairs;

    explicit Found(const Points& points) : y(points), pairs(atomPairsOf(points, y)) {}
  };

  bool holdsAll() const { return points_.share.count == 1 && slices.size() == 1; }
  std::vector<std::span<const AtomPair>> tilesOf(size_t columns, Share share) const;
  template <class Use>
  void forEachTile(const Pass& pass, Use use) const;

  const Points& points_;
  std::optional<Found> found_;
  ByPoints inHand_;
  std::optional<StripValues::Slopes> byY_;
};

}  // namespace blochwork
