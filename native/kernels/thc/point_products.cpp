#include "kernels/thc/point_products.hpp"

#include <map>
#include <utility>

#include "kernels/forces/three_centre.hpp"
#include "kernels/integrals/tile.hpp"

namespace blochwork {
namespace {

// The first column of each block of a tile.
std::map<int, size_t> startsOf(const System& system, std::span<const AtomPair> tile) {
  std::map<int, size_t> starts;
  size_t columns = 0;
  for (const AtomPair& pair : tile) {
    for (const int block : pair.blocks) {
      starts[block] = std::exchange(columns, columns + system.pairs.blocks[block].size);
    }
  }
  return starts;
}

std::vector<int> blocksOf(std::span<const AtomPair> tile) {
  std::vector<int> blocks;
  for (const AtomPair& pair : tile)
    blocks.insert(blocks.end(), pair.blocks.begin(), pair.blocks.end());
  std::ranges::sort(blocks);
  return blocks;
}

std::vector<std::vector<Contraction>> shellsBetween(const Basis& basis, std::span<const int> firsts,
                                                    std::span<const int> ends) {
  std::vector<std::vector<Contraction>> bySpecies;
  for (int species = 0; species < basis.speciesCount(); ++species) {
    const auto kinds = basis.kindsOf(species);
    bySpecies.emplace_back(kinds.begin() + firsts[species], kinds.begin() + ends[species]);
  }
  return bySpecies;
}

}  // namespace

FittingSlice::FittingSlice(const System& system, std::span<const int> atoms,
                           std::span<const int> firsts, std::span<const int> ends)
    : sources(system.cell, shellsBetween(system.fitting, firsts, ends), atoms) {
  const Basis& all = system.fitting;
  for (const int atom : sources.atoms) {
    const int first =
        all.shells[all.firstShell[atom] + firsts[system.cell.atoms[atom].species]].first;
    for (int m = 0; m < sources.functionCount(atom); ++m) columns.push_back(first + m);
  }
}

std::vector<std::span<const AtomPair>> PointProducts::tilesOf(size_t columns, Share share) const {
  const auto& pairs = found_->pairs;
  std::vector<std::span<const AtomPair>> tiles;
  int index = 0;
  for (size_t first = 0, end = 0; first < pairs.size(); first = end, ++index) {
    size_t size = pairs[end++].columns;
    while (end < pairs.size() && (size += pairs[end].columns) <= columns) ++end;
    if (index % share.count == share.index)
      tiles.push_back(std::span(pairs).subspan(first, end - first));
  }
  return tiles;
}

// Calls use(form, mode, the shape of V, V).
template <class Use>
void PointProducts::forEachTile(const Pass& pass, Use use) const {
  const System& system = points_.system;
  const Basis& sources = slices[pass.slice].sources;
  const auto& modes = points_.transfers;
  std::vector<Buffer> integrals(threadCount());
  for (const auto pairs : tilesOf(pass.tileColumns, pass.share)) {
    const auto tile = makeTile(system, sources, pass.split, points_.ofQ.counts, blocksOf(pairs));
    const auto starts = startsOf(system, pairs);
    const PointForm form(points_, found_->y, pairs);
    const auto atMode = [&](size_t at, int thread) {
      const DenseShape shape{modes[at].planes * form.columns(), sources.size()};
      const size_t width = modes[at].planes * shape.width;
      double* v = reserve(integrals[thread], form.columns() * width);
      tile->compute(modes[at].k, {}, [&](int place, const double* values) {
        const int block = tile->blocks[place];
        std::copy_n(values, system.pairs.blocks[block].size * width, v + starts.at(block) * width);
      });
      use(form, modes[at], shape, v);
    };
    // The threads share the q if there are enough, and otherwise the work of each.
    parallelFor(modes.size(), atMode, std::ssize(modes) < 2 * threadCount());
  }
}

void PointProducts::project(const Pass& pass, ByPoints& own) {
  if (!found_) found_.emplace(points_);
  if (!holdsAll() && inHand_.count == 0) {
    inHand_ = ByPoints(points_, points_.size(), slices[pass.slice].columns.size());
  }
  const ByPoints& values = holdsAll() ? own : inHand_;
  if (values.width != slices[pass.slice].columns.size())
    throw std::logic_error("another slice is in hand");
  forEachTile(pass,
              [&](const PointForm& form, const Transfer& mode, DenseShape shape, const double* v) {
                addProduct(form.at(mode), shape, v, values.row(mode));
              });
}

void PointProducts::deal(const Peers& peers, size_t slice, ByPoints& own) {
  if (holdsAll()) return;
  if (inHand_.width != slices[slice].columns.size())
    throw std::logic_error("the slice is not in hand");
  addToOwners(points_, peers, std::exchange(inHand_, {}), own, slices[slice].columns);
}

void PointProducts::gather(const Peers& peers, size_t slice, const ByPoints& own) {
  inHand_ = {};
  if (!holdsAll()) inHand_ = gathered(points_, peers, own, slices[slice].columns);
}

void PointProducts::finishSlopes(SlopeSums& sums) {
  inHand_ = {};
  if (byY_) found_->y.addSlopes(*byY_, sums);
  byY_.reset();
  rest();
}

void PointProducts::addSlopes(const Pass& pass, size_t threadColumns, const ByPoints& own,
                              SlopeSums& sums) {
  const System& system = points_.system;
  const Basis& sources = slices[pass.slice].sources;
  const ByPoints& weights = holdsAll() ? own : inHand_;
  if (weights.width != sources.size()) throw std::logic_error("the slice is not in hand");
  if (!found_) found_.emplace(points_);
  if (!byY_) byY_.emplace(found_->y.strips.size());
  forEachTile(pass,
              [&](const PointForm& form, const Transfer& mode, DenseShape shape, const double* v) {
                auto byForm = form.blankAt(mode);
                addSampledProduct(byForm, shape, weights.row(mode), v);
                form.addSlopes(mode, byForm, *byY_);
              });
  const auto tiles = tilesOf(threadColumns, pass.share);
  std::vector<std::optional<PointForm>> forms(threadCount());
  std::vector<Buffer> byIntegrals(threadCount());
  TileWeights given;
  for (const auto pairs : tiles) given.tiles.push_back(blocksOf(pairs));
  for (const Mode& mode : points_.transfers) given.slices.push_back({mode.k, {0, 1}});
  given.weigh = [&](size_t tile, size_t slice, int thread, const WeightSink& sink) {
    const PointForm& form =
        slice == 0 ? forms[thread].emplace(points_, found_->y, tiles[tile]) : *forms[thread];
    const Transfer& mode = points_.transfers[slice];
    const DenseShape shape{mode.planes * form.columns(), sources.size()};
    double* out = reserve(byIntegrals[thread], shape.lines * shape.width);
    transposedProduct(form.at(mode), shape, weights.row(mode), out);
    for (const auto& [block, start] : startsOf(system, tiles[tile])) {
      sink(block, out + start * mode.planes * shape.width);
    }
  };
  addWeightedSlopes(system, sources, pass.split, points_.ofQ.counts, given, sums);
}

}  // namespace blochwork
