// The four-centre integrals of a molecule that matter, one of each eight that are equal.
#pragma once

#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"
#include "kernels/molecule/bundles.hpp"

namespace blochwork {

class Quartets {
 public:
  // With a positive `keptLeast`, the integrals themselves are computed only once, without the terms
  // that are below it. Each pass must then have the same share.
  Quartets(const System& molecule, Interaction interaction, double keptLeast);

  const System& molecule;

  struct Pair {
    int i, j;
    size_t column;  // where its block starts, if the blocks lie end to end in this order
  };
  std::vector<Pair> pairs;
  size_t columnCount = 0;

  struct Pass {
    Share share;
    int derivativeOrder;
    double threshold, heaviest;
  };

  // Calls visit(first, second, copies, blocks, thread) for each quartet whose bound, times
  // weigh(second, first), reaches the threshold. No weight is above the heaviest. The blocks are
  // [first][second], and `copies` counts the equal quartets.
  template <class Weigh, class Visit>
  void forEach(const Pass& pass, Weigh weigh, Visit visit) const;

 private:
  // The pairs of two families of shells: see families.hpp.
  struct Group {
    size_t first, end;          // among the pairs
    size_t size;                // of each one's block
    std::vector<int> products;  // of their opened shells, from the largest down
    RealMatrix weights;         // [pair][product]
    size_t family;              // its place in families_
    double bound = 0;           // on the root of any pair's own repulsion

    size_t count() const { return end - first; }
  };
  // A bra with every `parts`th of its kets.
  struct Item {
    size_t bra, part, parts;
  };
  // An item's integrals, each ket's at a place of its own.
  struct Kept {
    enum State : uint8_t { unknown, zero, known };
    std::vector<State> states;
    std::vector<size_t> starts;
    std::unique_ptr<double[]> values;
  };
  // One thread's.
  class Engine {
   public:
    Engine(const Quartets& quartets, int derivativeOrder);
    // Whether there are any. `kept` may be null.
    bool compute(size_t ket, const Item& item, double least, Kept* kept);
    // Those of two pairs, by their places in the groups.
    const double* const* blocksOf(size_t inKet, size_t inBra);

   private:
    bool computeAnew(const Group& ket, const Group& bra, double least);
    bool sumPrimitives(const Group& ket, const Group& bra, double least);
    const Bundle& bundleOf(size_t family);

    const Quartets& quartets_;
    RepulsionEngine plain_;
    BundleEngine bundled_;
    std::optional<std::pair<size_t, Bundle>> lastPlain_;
    std::vector<const double*> blocks_;
    const double* const* given_ = nullptr;  // by libint2, for two plain groups
    const double* found_ = nullptr;         // or else [ket's pair][bra's pair][block]
    size_t size_ = 0, braCount_ = 0;
    Buffer sums_, half_, primitives_;
  };

  void findGroups();
  void findBounds();
  void arrange();
  Kept* keptFor(size_t item) const;
  template <class Weigh, class Visit>
  void visitGroups(size_t ket, const Item& item, const Pass& pass, Engine& engine, Kept* kept,
                   Weigh& weigh, Visit visit) const;

  const Interaction interaction_;
  const double keptLeast_;
  const OpenedBasis opened_;
  const std::vector<FamilyPairs> families_;
  std::vector<std::unique_ptr<Bundle>> bundles_;  // by family, but none for the plain ones
  std::optional<Charges> products_;
  std::vector<double> bounds_;  // by product
  // By their two angular momenta, and then from the largest down. Integrals of one class follow
  // each other, which keeps libint2's code for it in the cache.
  std::vector<Group> groups_;
  std::vector<size_t> classStarts_;  // and the end
  std::vector<Item> items_;          // the costliest first
  mutable std::vector<Kept> kept_;   // by item
};

template <class Weigh, class Visit>
void Quartets::visitGroups(size_t ketAt, const Item& item, const Pass& pass, Engine& engine,
                           Kept* kept, Weigh& weigh, Visit visit) const {
  const Group &ket = groups_[ketAt], &bra = groups_[item.bra];
  double weight = 0;
  for (size_t q = bra.first; q < bra.end; ++q) {
    for (size_t p = ket.first; p < ket.end; ++p)
      weight = std::max(weight, weigh(pairs[q], pairs[p]));
  }
  if (bra.bound * ket.bound * weight < pass.threshold) return;
  if (!engine.compute(ketAt, item, pass.threshold / weight, kept)) return;
  for (size_t p = ket.first; p < ket.end; ++p) {
    for (size_t q = std::max(bra.first, p); q < bra.end; ++q) {
      const Pair &first = pairs[p], &second = pairs[q];
      const int copies =
          (first.i == first.j ? 1 : 2) * (second.i == second.j ? 1 : 2) * (p == q ? 1 : 2);
      visit(first, second, copies, engine.blocksOf(p - ket.first, q - bra.first));
    }
  }
}

template <class Weigh, class Visit>
void Quartets::forEach(const Pass& pass, Weigh weigh, Visit visit) const {
  const Share share = pass.share;
  std::vector<std::optional<Engine>> engines(threadCount());
  parallelFor(
      (items_.size() + share.count - 1 - share.index) / share.count, [&](size_t own, int thread) {
        const Meter meter(pass.derivativeOrder == 0 ? Kernel::fourCentre : Kernel::derivatives);
        if (!engines[thread]) engines[thread].emplace(*this, pass.derivativeOrder);
        const size_t at = own * share.count + share.index;
        const Item& item = items_[at];
        Kept* kept = pass.derivativeOrder == 0 ? keptFor(at) : nullptr;
        const double most = groups_[item.bra].bound * pass.heaviest;
        for (size_t type = 0; classStarts_[type] <= item.bra; ++type) {
          const size_t end = std::min(classStarts_[type + 1], item.bra + 1);
          for (size_t ket = classStarts_[type]; ket < end; ++ket) {
            if (most * groups_[ket].bound < pass.threshold) break;
            if (item.parts > 1 && ket % item.parts != item.part) continue;
            visitGroups(ket, item, pass, *engines[thread], kept, weigh,
                        [&](const Pair& p, const Pair& q, int copies, const double* const* blocks) {
                          visit(p, q, copies, blocks, thread);
                        });
          }
        }
      });
}

// The largest magnitude in each block of shells, over some matrices [mu][nu][matrix].
RealMatrix blockMaxima(const Basis& basis, std::span<const double> matrices, size_t count);

}  // namespace blochwork
