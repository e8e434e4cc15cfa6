// The workers that run one kernel together, and the rows of a matrix that each of them holds.
#pragma once

#include <algorithm>
#include <functional>

#include "kernels/math/pages.hpp"
#include "kernels/math/parallel.hpp"
#include "kernels/math/simd.hpp"

namespace blochwork {

// Every worker makes the same calls in the same order, and none within a parallel loop. For one
// that is alone they do nothing.
struct Peers {
  using Collective = std::function<void(std::span<double> values, int root)>;

  Share share{0, 1};
  Collective broadcast = [](std::span<double>, int) {};
  Collective sum = broadcast;  // into the root's values; the others' are spoilt

  bool isAlone() const { return share.count == 1; }
};

struct RowBlock {
  size_t first, end;
  int owner;
  size_t place;  // of its first row, among its owner's

  size_t size() const { return end - first; }
};

// The blocks are dealt to and fro, so that each worker has as much of a triangle as any other.
struct RowBlocks {
  std::vector<RowBlock> all, own;
  // For work that treats all of a worker's rows alike: the same, or one for a worker that is alone.
  std::vector<RowBlock> runs;
  size_t rows, ownRows = 0;

  // Of `count` items with `unit` rows each. Which worker has an item does not depend on the unit.
  RowBlocks(size_t count, size_t unit, Share share) : rows(count * unit) {
    // Tall enough for BLAS, and enough of them to even out the work.
    constexpr size_t kTallest = 480, kLowest = 16, kEach = 4;
    const size_t workers = share.count, least = roundUp(count, kTallest) / kTallest;
    const size_t blocks = workers == 1
                              ? least
                              : std::min(roundUp(std::max(least, kEach * workers), 2 * workers),
                                         roundUp(count, kLowest) / kLowest);
    std::vector<size_t> held(workers);
    for (size_t at = 0; at < blocks; ++at) {
      const size_t turn = (blocks - 1 - at) % (2 * workers);
      const int owner = std::min(turn, 2 * workers - 1 - turn);
      all.push_back(
          {count * at / blocks * unit, count * (at + 1) / blocks * unit, owner, held[owner]});
      held[owner] += all.back().size();
      if (owner == share.index) own.push_back(all.back());
    }
    ownRows = held[share.index];
    runs = workers == 1 ? std::vector<RowBlock>{{0, rows, 0, 0}} : all;
  }
};

inline Buffer largeZeros(size_t size) {
  Buffer values;
  values.reserve(size);
  preferHugePages({values.data(), size});
  values.resize(size);
  return values;
}

// Calls body(item): side by side if there are enough, and otherwise in turn with threads in BLAS.
template <class Body>
void forEachProduct(size_t count, Body body) {
  parallelFor(count, [&](size_t item, int) { body(item); }, count < 4u * threadCount());
}

// The same for items that call the peers.
template <class Body>
void forEachTogether(const Peers& peers, size_t count, Body body) {
  parallelFor(count, [&](size_t item, int) { body(item); }, !peers.isAlone());
}

}  // namespace blochwork
