#include "kernels/molecule/families.hpp"

#include <map>

namespace blochwork {
namespace {

// Each call of libint2 has a cost of its own, so opening pays if a primitive is used this often.
constexpr double kLeastUses = 2.4;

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
  if (uses < kLeastUses * largest.size()) largest.clear();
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

}  // namespace blochwork
