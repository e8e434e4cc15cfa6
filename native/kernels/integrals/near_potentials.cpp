#include "kernels/integrals/near_potentials.hpp"

#include "kernels/math/boys.hpp"

namespace blochwork {
namespace {

constexpr int kRun = NearPotentials::kRun;
constexpr int kMostTerms = componentsUpTo(2 * kMaxOrbitalL + 1);
static_assert(kMostTerms % kRun == 0);

struct Tables {
  // By l and m: for each monomial of the harmonic, the derivative h further on, times kLanes.
  struct Shifted {
    double coefficient;
    std::array<short, kMostTerms> places;
  };
  std::array<std::vector<std::vector<Shifted>>, kMaxL + 1> harmonics;
  std::array<const double*, kHighestHermite + 1> boys;
  const HermiteStep* steps = hermiteSteps().data();

  Tables() {
    const auto powers = std::span(hermitePowers()).first(kMostTerms);
    for (int l = 0; l <= kMaxL; ++l) {
      for (const Polynomial& harmonic : solidHarmonics(l)) {
        auto& terms = harmonics[l].emplace_back();
        for (const auto& [times, coefficient] : harmonic) {
          auto& places = terms.emplace_back(Shifted{coefficient, {}}).places;
          for (int h = 0; h < kMostTerms; ++h) places[h] = kLanes * hermiteIndex(times + powers[h]);
        }
      }
    }
    for (int order = 0; order <= kHighestHermite; ++order) boys[order] = boysTable(order);
  }
};

// Adds scale (1/r d/dr)^n erf(theta r)/r to radial[n], up to an order.
inline void addErf(const Tables& tables, double thetaSquared, const Lanes& squared, int order,
                   const Lanes& scale, Lanes* radial) {
  double factors[kHighestHermite + 1] = {2 * std::sqrt(thetaSquared / kPi)};
  for (int n = 0; n < order; ++n) factors[n + 1] = -2 * thetaSquared * factors[n];
  forEachBoys(thetaSquared * squared, order, tables.boys[order],
              [&](int n, const Lanes& value) { radial[n] += scale * factors[n] * value; });
}

// One product, and four sites as it sees them.
struct Encounter {
  const Tables& tables;
  double productSpread, etaSpread;  // 1 / zeta and 1 / eta^2
  int highest;                      // derivative of the potentials
  Lanes offsets[3], squared;        // from the sites to the product

  int terms() const { return componentsUpTo(highest); }
  int stride() const { return static_cast<int>(roundUp(terms(), kRun)); }

  // Writes [m][h]: the derivatives of the potentials of one shell, times a mask.
  void findPotentials(const Contraction& kind, const Lanes& mask, double* table,
                      double* out) const {
    const int order = highest + kind.l;
    Lanes radial[kHighestHermite + 1];
    std::fill_n(radial, order + 1, Lanes{});
    for (size_t i = 0; i < kind.exponents.size(); ++i) {
      const double spread = 1 / kind.exponents[i];
      const Lanes scale = mask * (kind.coefficients[i] * kPi * spread * std::sqrt(kPi * spread) *
                                  power(-spread / 2, kind.l));
      addErf(tables, 1 / (productSpread + spread), squared, order, scale, radial);
      addErf(tables, 1 / (productSpread + spread + etaSpread), squared, order, -scale, radial);
    }
    fillDerivatives(tables.steps, radial, offsets, order, table);
    for (const auto& harmonic : tables.harmonics[kind.l]) {
      for (int first = 0; first < stride(); first += kRun, out += kRun * kLanes) {
        Lanes sums[kRun] = {};
        for (const auto& [coefficient, places] : harmonic) {
#pragma GCC unroll 4
          for (int h = 0; h < kRun; ++h)
            sums[h] += coefficient * lanesAt(table + places[first + h]);
        }
#pragma GCC unroll 4
        for (int h = 0; h < kRun; ++h) lanesAt(out + h * kLanes) = sums[h];
      }
    }
  }
};

BLOCHWORK_VECTORISED void findPotentials(const Encounter& encounter, const Contraction& kind,
                                         double squaredReach, double* table, double* out) {
  const Lanes mask = encounter.squared < squaredReach ? Lanes{1, 1, 1, 1} : Lanes{};
  encounter.findPotentials(kind, mask, table, out);
}

double reachBetween(const PrimitivePair& pair, const Multipole& source, const RangeSplit& split) {
  return erfcReach(1 / (split.eta * split.eta) + 1 / pair.exponent + source.spread,
                   split.latticeTolerance,
                   [&](double slope) { return pair.size(slope) * source.size(slope); });
}

}  // namespace

NearPotentials::NearPotentials(const Cell& cell, const Basis& sources, const RangeSplit& split)
    : cell_(cell),
      sources_(sources),
      split_(split),
      compact_(split.compactParts(sources)),
      multipoles_(compact_.begin(), compact_.end()),
      kinds_(sources.speciesCount()),
      table_(kLanes * componentsUpTo(kHighestHermite)) {
  for (int species = 0; species < sources.speciesCount(); ++species) {
    int first = 0;
    for (int kind = sources.firstKind[species]; kind < sources.firstKind[species + 1]; ++kind) {
      const int size = compact_[kind].size();
      if (multipoles_[kind].moment != 0) kinds_[species].push_back({kind, first, size});
      first += size;
    }
  }
}

std::span<const std::span<const Site>> NearPotentials::start(std::span<const Product> products) {
  products_ = products;
  squaredReaches_.resize(products.size() * compact_.size());
  const Vec3& middle = products.back().centre;
  std::vector<double> radii(kinds_.size());
  for (size_t at = 0; at < products.size(); ++at) {
    const double offset = norm(products[at].centre - middle);
    for (size_t species = 0; species < kinds_.size(); ++species) {
      for (const Kind& kind : kinds_[species]) {
        const double reach = reachBetween(products[at].pair, multipoles_[kind.index], split_);
        squaredReaches_[at * compact_.size() + kind.index] = reach * reach;
        if (reach > 0) radii[species] = std::max(radii[species], offset + reach);
      }
    }
  }
  const auto speciesOf = [&](const Site& site) { return cell_.atoms[site.atom].species; };
  sites_ = cell_.sitesWithin(middle, std::ranges::max(radii));
  std::erase_if(sites_, [&](const Site& site) {
    return sources_.functionCount(site.atom) == 0 ||
           norm(site.position - middle) >= radii[speciesOf(site)];
  });
  std::ranges::sort(sites_, {}, [&](const Site& site) {
    return std::pair(speciesOf(site), dot(site.position - middle, site.position - middle));
  });
  groups_.clear();
  for (std::span<const Site> rest = sites_; !rest.empty();) {
    size_t count = std::min<size_t>(kLanes, rest.size());
    while (speciesOf(rest[count - 1]) != speciesOf(rest[0])) --count;
    groups_.push_back(rest.first(count));
    rest = rest.subspan(count);
  }
  return groups_;
}

bool NearPotentials::find(std::span<const Site> group, size_t at, int highest) {
  static const Tables tables;
  // Out of every reach.
  constexpr double kNoSite = 1e4;
  const Product& product = products_[at];
  Encounter encounter{tables, 1 / product.pair.exponent, 1 / (split_.eta * split_.eta), highest, {},
                      {}};
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const Vec3 offset = lane < group.size() ? product.centre - group[lane].position : Vec3{kNoSite};
    for (int axis = 0; axis < 3; ++axis) encounter.offsets[axis][lane] = offset[axis];
    encounter.squared[lane] = squared_[lane] = dot(offset, offset);
  }
  const double nearest = std::ranges::min(squared_);
  stride_ = encounter.stride();
  reserve(values_, (sources_.functionCount(group[0].atom) + kRun) * stride_ * kLanes);
  rows_.clear();
  longest_ = 0;
  for (const auto& [kind, first, size] : kindsOn(group[0].atom)) {
    const double squaredReach = squaredReaches_[at * compact_.size() + kind];
    if (nearest >= squaredReach) continue;
    longest_ = std::max(longest_, squaredReach);
    findPotentials(encounter, compact_[kind], squaredReach, table_.data(),
                   &values_[rows_.size() * stride_ * kLanes]);
    for (int m = 0; m < size; ++m) rows_.push_back(first + m);
  }
  return !rows_.empty();
}

}  // namespace blochwork
