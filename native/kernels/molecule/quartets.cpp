#include "kernels/molecule/quartets.hpp"

#include <utility>

namespace blochwork {
namespace {

// Of a product of primitives: its Coulomb norm, and its charge, which may be a hundredth of that.
constexpr double kLeastProduct = 1e-14, kLeastCharge = 1e-16;

// A bra of opened shells is so many items, since it may be a tenth of all the work.
constexpr size_t kPartsOfOpened = 16;

// The root of the largest diagonal element.
double boundOf(const double* block, size_t size) {
  double largest = 0;
  for (size_t i = 0; i < size; ++i) largest = std::max(largest, std::abs(block[i * size + i]));
  return std::sqrt(largest);
}

}  // namespace

Quartets::Quartets(const System& system, Interaction interaction, double keptLeast)
    : molecule(system),
      interaction_(interaction),
      keptLeast_(keptLeast),
      opened_(system.cell, system.basis),
      families_(byFamilies(system, opened_, allBlocks(system))) {
  findGroups();
  findBounds();
  arrange();
}

void Quartets::findGroups() {
  std::vector<std::pair<int, int>> products;
  for (const FamilyPairs& own : families_) {
    Group& group = groups_.emplace_back(Group{
        pairs.size(), pairs.size() + own.pairs.size(), own.size, {}, own.weights, groups_.size()});
    for (const auto& pair : own.pairs) pairs.push_back({pair.i, pair.j, 0});
    for (const auto& product : own.products) {
      group.products.push_back(std::ssize(products));
      products.push_back(product);
    }
  }
  products_.emplace(molecule.cell, opened_.basis, products, kLeastProduct);
  bundles_.resize(families_.size());
  parallelFor(families_.size(), [&](size_t at, int) {
    if (families_[at].isPlain()) return;
    bundles_[at] =
        std::make_unique<Bundle>(molecule.cell, opened_.basis, families_[at], kLeastCharge);
  });
}

void Quartets::findBounds() {
  bounds_.resize(products_->list.size());
  std::vector<std::optional<RepulsionEngine>> plain(threadCount());
  parallelFor(bounds_.size(), [&](size_t at, int thread) {
    if (!plain[thread]) plain[thread].emplace(*products_, *products_, interaction_);
    const double* const* found = plain[thread]->compute(at, at);
    if (found != nullptr) bounds_[at] = boundOf(found[0], products_->list[at].size());
  });
  for (Group& group : groups_) {
    const int first = group.products[0];
    std::ranges::stable_sort(group.products, std::greater{}, [&](int at) { return bounds_[at]; });
    const RealMatrix given = group.weights;
    for (size_t pair = 0; pair < given.rows; ++pair) {
      double bound = 0;
      for (size_t at = 0; at < given.columns; ++at) {
        group.weights(pair, at) = given(pair, group.products[at] - first);
        bound += std::abs(group.weights(pair, at)) * bounds_[group.products[at]];
      }
      group.bound = std::max(group.bound, bound);
    }
  }
}

void Quartets::arrange() {
  const auto classOf = [&](const Group& group) {
    const Charges::Charge& product = products_->list[group.products[0]];
    return std::pair(product.a.l + product.b.l, product.a.l);
  };
  std::ranges::stable_sort(
      groups_, {}, [&](const Group& group) { return std::pair(classOf(group), -group.bound); });
  const auto given = std::exchange(pairs, {});
  for (size_t at = 0; at < groups_.size(); ++at) {
    Group& group = groups_[at];
    if (at == 0 || classOf(group) != classOf(groups_[at - 1])) classStarts_.push_back(at);
    const auto own = std::span(given).subspan(group.first, group.count());
    std::tie(group.first, group.end) = std::pair(pairs.size(), pairs.size() + own.size());
    for (const Pair& pair : own) {
      pairs.push_back({pair.i, pair.j, std::exchange(columnCount, columnCount + group.size)});
    }
    const size_t parts = !bundles_[group.family] ? 1 : std::min(kPartsOfOpened, at + 1);
    for (size_t part = 0; part < parts; ++part) items_.push_back({at, (part + at) % parts, parts});
  }
  classStarts_.push_back(groups_.size());
  std::ranges::reverse(items_);
  if (keptLeast_ > 0) kept_.resize(items_.size());
}

Quartets::Kept* Quartets::keptFor(size_t at) const {
  if (kept_.empty()) return nullptr;
  Kept& kept = kept_[at];
  if (kept.values) return &kept;
  const auto [bra, part, parts] = items_[at];
  size_t size = 0;
  for (size_t ket = part; ket <= bra; ket += parts) {
    kept.starts.push_back(size);
    size += groups_[ket].count() * groups_[ket].size * groups_[bra].count() * groups_[bra].size;
  }
  kept.states.resize(kept.starts.size());
  kept.values = std::make_unique_for_overwrite<double[]>(size);
  return &kept;
}

Quartets::Engine::Engine(const Quartets& quartets, int order)
    : quartets_(quartets),
      plain_(*quartets.products_, *quartets.products_, quartets.interaction_, order),
      bundled_(quartets.interaction_),
      // Four centres have twelve coordinates.
      blocks_(std::array{1, 12, 78}.at(order)) {}

// Plain ones are many, and quick to make.
const Bundle& Quartets::Engine::bundleOf(size_t family) {
  if (quartets_.bundles_[family]) return *quartets_.bundles_[family];
  if (!lastPlain_ || lastPlain_->first != family) {
    lastPlain_.emplace(family, Bundle(quartets_.molecule.cell, quartets_.opened_.basis,
                                      quartets_.families_[family], kLeastCharge));
  }
  return lastPlain_->second;
}

// The ket's momentum is the lower, which libint2 wants on the left.
bool Quartets::Engine::computeAnew(const Group& ket, const Group& bra, double least) {
  if (!quartets_.bundles_[ket.family] && !quartets_.bundles_[bra.family]) {
    return (given_ = plain_.compute(ket.products[0], bra.products[0], least)) != nullptr;
  }
  if (blocks_.size() > 1) return sumPrimitives(ket, bra, least);
  const Bundle &left = bundleOf(ket.family), &right = bundleOf(bra.family);
  if (!BundleEngine::serves(left.l + right.l)) return sumPrimitives(ket, bra, least);
  const bool hasAny = bundled_.compute(left, right, least, sums_);
  found_ = sums_.data();
  return hasAny;
}

// By libint2, which has the derivatives too.
bool Quartets::Engine::sumPrimitives(const Group& ket, const Group& bra, double least) {
  const auto& bounds = quartets_.bounds_;
  const size_t width = blocks_.size() * size_, length = bra.count() * width;
  double *primitives = reserve(primitives_, bra.products.size() * width),
         *half = reserve(half_, length);
  sums_.assign(ket.count() * length, 0);
  found_ = sums_.data();
  for (size_t p = 0; p < ket.products.size(); ++p) {
    const int left = ket.products[p];
    size_t count = 0;
    for (; count < bra.products.size() && bounds[left] * bounds[bra.products[count]] >= least;
         ++count) {
      const double* const* found = plain_.compute(left, bra.products[count], least);
      double* out = primitives + count * width;
      if (found == nullptr) std::fill_n(out, width, 0.0);
      for (size_t set = 0; found != nullptr && set < blocks_.size(); ++set) {
        std::copy_n(found[set], size_, out + set * size_);
      }
    }
    if (count == 0) return p > 0;
    gemm(Op::plain, Op::plain, bra.count(), width, count, 1, bra.weights.values.data(),
         bra.weights.columns, primitives, width, 0, half, width);
    for (size_t pair = 0; pair < ket.count(); ++pair) {
      const double weight = ket.weights(pair, p);
      if (weight != 0) addScaled(&sums_[pair * length], weight, half, length);
    }
  }
  return true;
}

bool Quartets::Engine::compute(size_t ketAt, const Item& item, double least, Kept* kept) {
  const Group &ket = quartets_.groups_[ketAt], &bra = quartets_.groups_[item.bra];
  std::tie(size_, braCount_, given_) = std::tuple(ket.size * bra.size, bra.count(), nullptr);
  if (kept == nullptr) return computeAnew(ket, bra, least);
  const size_t place = item.parts > 1 ? ketAt / item.parts : ketAt;
  double* values = &kept->values[kept->starts[place]];
  if (kept->states[place] == Kept::unknown) {
    const bool hasAny = computeAnew(ket, bra, quartets_.keptLeast_);
    if (hasAny) std::copy_n(blocksOf(0, 0)[0], ket.count() * bra.count() * size_, values);
    kept->states[place] = hasAny ? Kept::known : Kept::zero;
  }
  std::tie(given_, found_) = std::pair(nullptr, values);
  return kept->states[place] == Kept::known;
}

const double* const* Quartets::Engine::blocksOf(size_t inKet, size_t inBra) {
  if (given_ != nullptr) return given_;
  const double* first = found_ + (inKet * braCount_ + inBra) * blocks_.size() * size_;
  for (size_t set = 0; set < blocks_.size(); ++set) blocks_[set] = first + set * size_;
  return blocks_.data();
}

RealMatrix blockMaxima(const Basis& basis, std::span<const double> matrices, size_t count) {
  RealMatrix maxima(basis.shells.size(), basis.shells.size());
  const double* value = matrices.data();
  for (size_t i = 0; i < maxima.rows; ++i) {
    for (int m = 0; m < basis.shells[i].size(); ++m) {
      for (size_t j = 0; j < maxima.rows; ++j) {
        for (size_t n = 0; n < basis.shells[j].size() * count; ++n) {
          maxima(i, j) = std::max(maxima(i, j), std::abs(*value++));
        }
      }
    }
  }
  return maxima;
}

}  // namespace blochwork
