#include "kernels/molecule/bundles.hpp"

#include "kernels/math/boys.hpp"

namespace blochwork {
namespace {

// Beside a product's largest coefficient, one this small is a zero that was rounded.
constexpr double kRounded = 1e-15;

// The derivatives of the shorter bundle are taken in runs of this many.
constexpr size_t kRun = 4;

// So many lanes' worth of products are contracted at a time.
constexpr size_t kBlocks = 4;

// One product of the shorter bundle with the first `count` of the longer.
struct Meeting {
  const Bundle &few, &many;
  size_t product, count;
  Interaction interaction;
  const double* boys;
  const HermiteStep* steps;
  const int* places;  // in the table, [many's function][run of few's derivatives][term][kRun]
  double *table, *byLanes, *byCharge;

  // Adds sign (1/r d/dr)^n erf(theta r)/r, where the spread is 1 / theta^2.
  void addErf(const Lanes& spread, const Lanes& squared, double sign, Lanes* radial) const {
    const int order = few.l + many.l;
    const Lanes thetaSquared = 1 / spread;
    Lanes factors[kHighestHermite + 1];
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane)
      factors[0][lane] = 2 * sign * std::sqrt(thetaSquared[lane] * (1 / kPi));
    for (int n = 0; n < order; ++n) factors[n + 1] = -2 * thetaSquared * factors[n];
    forEachBoys(thetaSquared * squared, order, boys,
                [&](int n, const Lanes& value) { radial[n] += factors[n] * value; });
  }

  void fillTable(size_t first) const {
    Lanes offsets[3], squared{}, radial[kHighestHermite + 1];
    for (int axis = 0; axis < 3; ++axis) {
      offsets[axis] = lanesAt(&many.centres[axis][first]) - few.centres[axis][product];
      squared += offsets[axis] * offsets[axis];
    }
    const Lanes spread = lanesAt(&many.spreads[first]) + few.spreads[product];
    for (int n = 0; n <= few.l + many.l; ++n) radial[n] = Lanes{};
    using enum Interaction::Kind;
    if (interaction.kind != longRange) addErf(spread, squared, 1, radial);
    if (interaction.kind != whole) {
      addErf(spread + 1 / (interaction.omega * interaction.omega), squared,
             interaction.kind == longRange ? 1 : -1, radial);
    }
    fillDerivatives(steps, radial, offsets, few.l + many.l, table);
  }

  // Writes [many's function][few's derivative][lane].
  template <size_t kAtOnce>
  void expandMany(size_t first, double* out) const {
    const size_t rows = few.derivatives.size(), runs = roundUp(rows, kRun),
                 step = many.norms.size();
    const double* const derivatives = table;
    const size_t* const starts = many.termStarts.data();
    for (size_t function = 0, size = many.size; function < size; ++function, out += rows * kLanes) {
      const size_t begin = starts[function], terms = starts[function + 1] - begin;
      const double* const coefficients = many.coefficients.data() + begin * step + first;
      const int* own = places + begin * runs;
      for (size_t t = 0; t < rows; t += kAtOnce) {
        Lanes sums[kAtOnce] = {};
        for (size_t term = 0; term < terms; ++term, own += kRun) {
#pragma GCC unroll 4
          for (size_t at = 0; at < kAtOnce; ++at)
            sums[at] += lanesAt(coefficients + term * step) * lanesAt(derivatives + own[at]);
        }
#pragma GCC unroll 4
        for (size_t at = 0; at < kAtOnce; ++at) lanesAt(out + (t + at) * kLanes) = sums[at];
      }
    }
  }

  // Adds some lanes of products to [row][charge], kRun rows and some vectors of charges at a time.
  template <size_t kVectors>
  void contract(size_t first, size_t blocks, size_t firstCharge) const {
    const size_t rows = few.derivatives.size() * many.size, stride = many.byProduct.columns;
    const double* const weights = &many.byProduct(first, firstCharge);
    const double* in = byLanes;
    double* out = byCharge + firstCharge;
    for (size_t row = 0; row < rows; row += kRun, in += kRun * kLanes, out += kRun * stride) {
      Lanes sums[kRun][kVectors] = {};
      for (size_t block = 0; block < blocks; ++block) {
        const double* values = in + block * (rows + kRun) * kLanes;
        for (size_t lane = 0; lane < kLanes; ++lane) {
          const double* own = weights + (block * kLanes + lane) * stride;
#pragma GCC unroll 12
          for (size_t at = 0; at < kRun * kVectors; ++at) {
            sums[at / kVectors][at % kVectors] +=
                values[at / kVectors * kLanes + lane] * lanesAt(own + at % kVectors * kLanes);
          }
        }
      }
#pragma GCC unroll 12
      for (size_t at = 0; at < kRun * kVectors; ++at)
        lanesAt(out + at / kVectors * stride + at % kVectors * kLanes) +=
            sums[at / kVectors][at % kVectors];
    }
  }
};

// Leaves [many's function][few's derivative][many's charge].
BLOCHWORK_VECTORISED void meet(const Meeting meeting) {
  const size_t rows = meeting.few.derivatives.size() * meeting.many.size;
  const size_t charges = meeting.many.byProduct.columns;
  std::fill_n(meeting.byCharge, (rows + kRun) * charges, 0.0);
  for (size_t first = 0; first < meeting.count; first += kBlocks * kLanes) {
    const size_t blocks = std::min(roundUp(meeting.count - first, kLanes) / kLanes, kBlocks);
    for (size_t block = 0; block < blocks; ++block) {
      const size_t own = first + block * kLanes;
      double* out = meeting.byLanes + block * (rows + kRun) * kLanes;
      meeting.fillTable(own);
      rows == meeting.many.size ? meeting.expandMany<1>(own, out)
                                : meeting.expandMany<kRun>(own, out);
    }
    for (size_t charge = 0; charge < charges; charge += 3 * kLanes) {
      if (charges - charge == kLanes) meeting.contract<1>(first, blocks, charge);
      if (charges - charge == 2 * kLanes) meeting.contract<2>(first, blocks, charge);
      if (charges - charge > 2 * kLanes) meeting.contract<3>(first, blocks, charge);
    }
  }
}

// The offsets are from the product, so each of its derivatives changes the sign.
BLOCHWORK_VECTORISED void expandFew(const Meeting meeting, const Int3* powers, double* out) {
  const Bundle& few = meeting.few;
  const size_t charges = meeting.many.byProduct.columns, width = meeting.many.size * charges;
  const size_t step = few.derivatives.size() * charges;
  std::fill_n(out, few.size * width, 0.0);
  for (size_t function = 0; function < few.size; ++function, out += width) {
    for (size_t term = few.termStarts[function]; term < few.termStarts[function + 1]; ++term) {
      const auto [t, u, v] = powers[few.derivatives[few.terms[term]]];
      const double factor = ((t + u + v) % 2 == 0 ? 1 : -1) *
                            few.coefficients[term * few.norms.size() + meeting.product];
      const double* in = meeting.byCharge + few.terms[term] * charges;
      for (size_t first = 0; first < width; first += charges, in += step) {
        for (size_t at = 0; at < charges; at += kLanes)
          lanesAt(out + first + at) += factor * lanesAt(in + at);
      }
    }
  }
}

}  // namespace

Bundle::Bundle(const Cell& cell, const Basis& opened, const FamilyPairs& group, double least)
    : size(group.size) {
  std::vector<HermiteProduct> parts;
  for (const auto& [i, j] : group.products) {
    const Shell &a = opened.shells[i], &b = opened.shells[j];
    parts.emplace_back(opened.kinds[a.kind], cell.atoms[a.atom].position, opened.kinds[b.kind],
                       cell.atoms[b.atom].position, least);
  }
  fill(parts, group.weights);
}

Bundle::Bundle(const Cell& cell, const Basis& sources, const Shell& shell) : size(shell.size()) {
  const Vec3& centre = cell.atoms[shell.atom].position;
  RealMatrix one(1, 1);
  one(0, 0) = 1;
  fill(std::array{HermiteProduct(sources.kinds[shell.kind], centre, {0, {0}, {1}}, centre, 0)},
       one);
}

void Bundle::fill(std::span<const HermiteProduct> parts, const RealMatrix& ofParts) {
  l = parts[0].l;
  struct Found {
    double norm;
    size_t part, primitive;
  };
  std::vector<Found> found;
  const size_t termCount = parts[0].terms;
  const auto termsOf = [&](const Found& one, size_t function) {
    const HermiteProduct& part = parts[one.part];
    return std::span(part.coefficients)
        .subspan((function * part.primitives.size() + one.primitive) * termCount, termCount);
  };
  for (size_t part = 0; part < parts.size(); ++part) {
    for (size_t at = 0; at < parts[part].primitives.size(); ++at) {
      const auto& [exponent, centre, charge] = parts[part].primitives[at];
      found.push_back({charge * std::sqrt(std::sqrt(2 * exponent / kPi)), part, at});
    }
  }
  std::ranges::stable_sort(found, std::greater{}, &Found::norm);

  std::vector<bool> isUsed(size * termCount);
  charges = ofParts.rows;
  byProduct = RealMatrix(roundUp(found.size(), kLanes), roundUp(charges, kLanes));
  for (const Found& one : found) {
    const auto& [exponent, centre, charge] = parts[one.part].primitives[one.primitive];
    for (size_t row = 0; row < charges; ++row)
      byProduct(norms.size(), row) = ofParts(row, one.part);
    norms.push_back(one.norm);
    spreads.push_back(1 / exponent);
    for (int axis = 0; axis < 3; ++axis) centres[axis].push_back(centre[axis]);
    // Each derivative brings about the root of the exponent.
    const double least = kRounded * charge * power(std::sqrt(exponent / kPi), 3);
    const double slope = std::sqrt(2 * exponent);
    for (size_t function = 0; function < size; ++function) {
      double scale = 1;
      for (int degree = 0, h = 0; degree <= l; ++degree, scale *= slope) {
        for (; h < componentsUpTo(degree); ++h) {
          if (std::abs(termsOf(one, function)[h]) * scale > least)
            isUsed[function * termCount + h] = true;
        }
      }
    }
  }
  for (size_t at = 0; at < isUsed.size(); ++at) {
    if (at % termCount == 0) termStarts.push_back(terms.size());
    if (!isUsed[at]) continue;
    const int h = at % termCount, place = std::ranges::find(derivatives, h) - derivatives.begin();
    if (place == std::ssize(derivatives)) derivatives.push_back(h);
    terms.push_back(place);
    for (size_t product = 0; product < found.size(); ++product) {
      const double volume = kPi * spreads[product];
      coefficients.push_back(volume * std::sqrt(volume) *
                             termsOf(found[product], at / termCount)[h]);
    }
  }
  termStarts.push_back(terms.size());
  for (Buffer* lanes : {&spreads, &centres[0], &centres[1], &centres[2], &coefficients})
    lanes->insert(lanes->end(), kLanes - 1, 1.0);
}

// Leaves [few's product][few's function][many's function][many's charge], for so many products.
size_t BundleEngine::sum(const Bundle& few, const Bundle& many, double least) {
  const auto& powers = hermitePowers();
  const size_t rows = few.derivatives.size();
  places_.clear();
  for (size_t function = 0; function < many.size; ++function) {
    for (size_t run = 0; run < rows; run += kRun) {
      for (size_t term = many.termStarts[function]; term < many.termStarts[function + 1]; ++term) {
        const Int3& own = powers[many.derivatives[many.terms[term]]];
        for (size_t t = run; t < run + kRun; ++t)
          places_.push_back(kLanes *
                            hermiteIndex(own + powers[few.derivatives[std::min(t, rows - 1)]]));
      }
    }
  }
  const size_t charges = many.byProduct.columns, width = many.size * charges;
  const size_t lines = rows * many.size + kRun;
  Meeting meeting{few,
                  many,
                  0,
                  many.norms.size(),
                  interaction_,
                  boysTable(few.l + many.l),
                  hermiteSteps().data(),
                  places_.data(),
                  reserve(table_, kLanes * componentsUpTo(few.l + many.l)),
                  reserve(byLanes_, kBlocks * lines * kLanes),
                  reserve(byCharge_, lines * charges)};
  double* halves = reserve(halves_, few.norms.size() * few.size * width);
  for (size_t &product = meeting.product, &count = meeting.count; product < few.norms.size();
       ++product) {
    while (count > 0 && few.norms[product] * many.norms[count - 1] < least) --count;
    if (count == 0) break;
    meet(meeting);
    expandFew(meeting, powers.data(), halves + product * few.size * width);
  }
  return meeting.product;
}

bool BundleEngine::compute(const Bundle& a, const Bundle& b, double least, Buffer& out) {
  if (a.terms.empty() || b.terms.empty()) return false;
  const bool isSwapped = a.norms.size() > b.norms.size();
  const Bundle &few = isSwapped ? b : a, &many = isSwapped ? a : b;
  const size_t products = sum(few, many, least);
  if (products == 0) return false;
  const size_t size = a.size * b.size, length = size * many.byProduct.columns;
  const double* in = reserve(sums_, few.charges * length);
  gemm(Op::adjoint, Op::plain, few.charges, length, products, 1, few.byProduct.values.data(),
       few.byProduct.columns, halves_.data(), length, 0, sums_.data(), length);
  // How far a step of each index goes in the result, for a and for b.
  const std::array<size_t, 2> byCharge{b.charges * size, size}, byFunction{b.size, 1};
  reserve(out, a.charges * b.charges * size);
  for (size_t m = 0; m < few.charges; ++m) {
    for (size_t f = 0; f < few.size; ++f) {
      for (size_t g = 0; g < many.size; ++g, in += many.byProduct.columns) {
        double* to =
            &out[m * byCharge[isSwapped] + f * byFunction[isSwapped] + g * byFunction[!isSwapped]];
        for (size_t n = 0; n < many.charges; ++n) to[n * byCharge[!isSwapped]] = in[n];
      }
    }
  }
  return true;
}

}  // namespace blochwork
