#include "kernels/molecule/families.hpp"

#include <map>

namespace blochwork {
namespace {

// Opening pays if a primitive is used this often. For derivatives each is then a call of libint2,
// whose own cost matters for the low momenta.
double leastUses(int l) { return l < 2 ? 2.4 : 1.5; }

// The primitives of the contracted shells of one momentum, each with its largest coefficient. Empty
// if they are not worth opening.
std::map<double, double> sharedBy(std::span<const Contraction> kinds, int l) {
  std::map<double, double> largest;
  size_t uses = 0;
  for (const Contraction& kind : kinds) {
    for (size_t at = 0; kind.l == l && kind.exponents.size() > 1 && at < kind.exponents.size();
         ++at) {
      double& own = largest[kind.exponents[at]];
      own = std::max(own, std::abs(kind.coefficients[at]));
      ++uses;
    }
  }
  std::erase_if(largest, [](const auto& primitive) { return primitive.second == 0; });
  if (uses < leastUses(l) * largest.size()) largest.clear();
  return largest;
}

// Gives one species' opened shells, and adds a sum for each of its given ones.
std::vector<Contraction> open(std::span<const Contraction> kinds,
                              std::vector<OpenedBasis::Sum>& sums) {
  std::vector<Contraction> opened;
  const size_t before = sums.size();
  sums.resize(before + kinds.size());
  for (int l = 0; l <= std::ranges::max(kinds, {}, &Contraction::l).l; ++l) {
    auto shared = sharedBy(kinds, l);
    const auto isMember = [&](const Contraction& kind) {
      return std::ranges::all_of(kind.exponents, [&](double one) { return shared.contains(one); });
    };
    for (const Contraction& kind : kinds) {
      if (kind.l != l || kind.exponents.size() > 1 || !isMember(kind)) continue;
      shared[kind.exponents[0]] =
          std::max(shared[kind.exponents[0]], std::abs(kind.coefficients[0]));
    }
    const int first = std::ssize(opened);
    for (const auto& [exponent, largest] : shared) opened.push_back({l, {exponent}, {largest}});
    for (size_t at = 0; at < kinds.size(); ++at) {
      const Contraction& kind = kinds[at];
      if (kind.l != l) continue;
      OpenedBasis::Sum& sum = sums[before + at];
      if (!isMember(kind)) {
        sum = {static_cast<int>(opened.size()), {1}};
        opened.push_back(kind);
        continue;
      }
      sum = {first, std::vector<double>(shared.size())};
      for (size_t i = 0; i < kind.exponents.size(); ++i) {
        const auto found = shared.find(kind.exponents[i]);
        sum.weights[std::distance(shared.begin(), found)] += kind.coefficients[i] / found->second;
      }
    }
  }
  return opened;
}

Basis openAll(const Cell& cell, const Basis& given, std::vector<OpenedBasis::Sum>& byShell) {
  std::vector<OpenedBasis::Sum> byKind;
  std::vector<std::vector<Contraction>> bySpecies;
  for (int species = 0; species < given.speciesCount(); ++species) {
    bySpecies.push_back(open(given.kindsOf(species), byKind));
  }
  Basis basis(cell, bySpecies);
  for (const Shell& shell : given.shells) {
    byShell.emplace_back(byKind[shell.kind]).first += basis.firstShell[shell.atom];
  }
  return basis;
}

}  // namespace

OpenedBasis::OpenedBasis(const Cell& cell, const Basis& given)
    : basis(openAll(cell, given, sums)) {}

std::vector<FamilyPairs> byFamilies(const System& molecule, const OpenedBasis& opened,
                                    std::span<const int> blocks) {
  const auto& shells = molecule.basis.shells;
  const auto rankOf = [&](int shell) {
    return std::pair(-shells[shell].l, opened.sums[shell].first);
  };
  std::vector<FamilyPairs> groups;
  std::map<std::pair<int, int>, size_t> places;
  for (size_t place = 0; place < blocks.size(); ++place) {
    const PairBlock& block = molecule.pairs.blocks[blocks[place]];
    const auto [i, j] = rankOf(block.j) < rankOf(block.i) ? std::pair(block.j, block.i)
                                                          : std::pair(block.i, block.j);
    const auto& [first, left] = opened.sums[i];
    const auto& [second, right] = opened.sums[j];
    const auto [entry, isNew] = places.try_emplace({first, second}, groups.size());
    if (isNew) groups.emplace_back().size = block.size;
    FamilyPairs& group = groups[entry->second];
    group.pairs.push_back({i, j, place});
    // Within one family, two primitives have the same product in either order.
    const bool isOne = first == second;
    for (size_t a = 0; a < left.size(); ++a) {
      for (size_t b = 0; b < (isOne ? a + 1 : right.size()); ++b) {
        group.weights.values.push_back(left[a] * right[b] +
                                       (isOne && b < a ? left[b] * right[a] : 0));
        if (isNew) group.products.emplace_back(first + a, second + b);
      }
    }
    group.weights.rows = group.pairs.size();
    group.weights.columns = group.products.size();
  }
  return groups;
}

}  // namespace blochwork
