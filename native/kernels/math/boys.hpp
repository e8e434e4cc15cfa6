// The Boys function F_m(T), the integral of u^2m exp(-T u^2) over u from 0 to 1.
#pragma once

#include "kernels/math/hermite.hpp"
#include "kernels/math/simd.hpp"

namespace blochwork {

// Beyond this the function is its asymptote, to 1e-8 of the highest order and to rounding below 8.
inline constexpr double kBoysEnd = 48;
inline constexpr int kBoysStepsPerUnit = 16;
// Five of them give ten digits, and all give fourteen.
inline constexpr int kBoysTerms = 7;

// [step][term]: Taylor's series about each step, for an order up to kHighestHermite.
const double* boysTable(int order);

// Calls use(m, F_m(t)) from an order down to 0. The table is that order's.
template <class Use>
inline void forEachBoys(const Lanes& t, int order, const double* table, Use use) {
  const auto isNear = t < kBoysEnd;
  const int nearLanes = -(isNear[0] + isNear[1] + isNear[2] + isNear[3]);
  Lanes value{}, vanishing{};
  if (nearLanes < kLanes) {
    const Lanes inverse = 1 / (isNear ? Lanes{1, 1, 1, 1} : t);
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) value[lane] = std::sqrt(kPi / 4 * inverse[lane]);
    for (int m = 0; m < order; ++m) value *= (m + 0.5) * inverse;
  }
  if (nearLanes > 0) {
    const Lanes near = isNear ? t : Lanes{};
    const Lanes steps = (near * kBoysStepsPerUnit + kRounder) - kRounder;
    const Lanes x = near - steps * (1.0 / kBoysStepsPerUnit), xx = x * x;
    const double* rows[kLanes];
    for (int lane = 0; lane < kLanes; ++lane)
      rows[lane] = table + static_cast<int>(steps[lane]) * kBoysTerms;
    const auto c = [&](int k) { return Lanes{rows[0][k], rows[1][k], rows[2][k], rows[3][k]}; };
    value = isNear
                ? (c(0) + x * c(1)) + xx * ((c(2) + x * c(3)) + xx * (c(4) + x * c(5) + xx * c(6)))
                : value;
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) vanishing[lane] = decay(-near[lane]);
    vanishing = isNear ? vanishing : Lanes{};
  }
  static constexpr auto kInverseOdds = [] {
    std::array<double, kHighestHermite + 1> inverses{};
    for (int m = 0; m <= kHighestHermite; ++m) inverses[m] = 1.0 / (2 * m - 1);
    return inverses;
  }();
  for (int m = order; m >= 0; --m) {
    use(m, value);
    value = (2 * t * value + vanishing) * kInverseOdds[m];
  }
}

// From radial[n] = (1/r d/dr)^n f at four offsets, all derivatives of f up to an order: [h][lane].
inline void fillDerivatives(const HermiteStep* steps, const Lanes* radial, const Lanes* offsets,
                            int order, double* table) {
  // In place: a term needs only lower ones of the level before.
  for (int n = order; n >= 0; --n) {
    for (int h = componentsUpTo(order - n) - 1; h > 0; --h) {
      const auto& [axis, once, twice, count] = steps[h];
      lanesAt(table + h * kLanes) =
          offsets[axis] * lanesAt(table + once * kLanes) + count * lanesAt(table + twice * kLanes);
    }
    lanesAt(table) = radial[n];
  }
}

}  // namespace blochwork
