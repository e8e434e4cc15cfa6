#include "kernels/thc/point_form.hpp"

#include <map>

#include "kernels/math/meter.hpp"
#include "kernels/model/primitive_pair.hpp"

namespace blochwork {
namespace {

// A term fades in over this many thresholds, so that the energy has no jumps.
constexpr double kFading = 2;

double overlapOf(const System& system, const PairBlock& block) {
  const Shell &a = system.basis.shells[block.i], &b = system.basis.shells[block.j];
  const Contraction &first = system.basis.kinds[a.kind], &second = system.basis.kinds[b.kind];
  double bound = 0;
  for (const PairMember& member : system.pairs.members(block)) {
    const double distance =
        norm(system.centre(b) + system.cell.lattice.at(member.cell) - system.centre(a));
    bound += overlapBound(first, second, distance);
  }
  return bound;
}

void findLayers(const Points& points, const StripValues& y, AtomPair& pair) {
  const Spectrum& ofK = points.ofK;
  const int count = static_cast<int>(ofK.size());
  for (int a = 0; a < count; ++a) {
    const auto [b, turn] = ofK.fold(ofK.cells[a] + points.system.pairs.blocks[pair.blocks[0]].cell);
    const auto ofA = y.sizesOf(a, pair.a), ofB = y.sizesOf(b, pair.b);
    float largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t strip = 0; strip < ofA.size(); ++strip)
      largest = std::max(largest, ofA[strip] * ofB[strip]);
    if (1.0 * largest * pair.overlap <= points.leastProduct()) continue;
    // Beyond the supercell, y gains the conjugate of the phase.
    pair.layers.push_back({a, b, turn.real()});
    if (ofK.parts == 1) continue;
    pair.layers.push_back({a + count, b + count, turn.real()});
    pair.layers.push_back({a, b + count, turn.imag()});
    pair.layers.push_back({a + count, b, -turn.imag()});
  }
}

}  // namespace

std::vector<AtomPair> atomPairsOf(const Points& points, const StripValues& y) {
  const System& system = points.system;
  std::map<std::tuple<int, int, Int3>, AtomPair> found;
  for (int index = 0; index < std::ssize(system.pairs.blocks); ++index) {
    const PairBlock& block = system.pairs.blocks[index];
    const int a = system.basis.shells[block.i].atom, b = system.basis.shells[block.j].atom;
    AtomPair& pair = found[{a, b, block.cell}];
    std::tie(pair.a, pair.b) = std::pair(a, b);
    pair.blocks.push_back(index);
    pair.columns += block.size;
  }
  std::vector<AtomPair> pairs;
  for (auto& [key, pair] : found) pairs.push_back(std::move(pair));
  parallelFor(pairs.size(), [&](size_t at, int) {
    for (const int block : pairs[at].blocks) {
      pairs[at].overlaps.push_back(overlapOf(system, system.pairs.blocks[block]));
    }
    pairs[at].overlap = std::ranges::max(pairs[at].overlaps);
    findLayers(points, y, pairs[at]);
  });
  std::erase_if(pairs, [](const AtomPair& pair) { return pair.layers.empty(); });
  const auto originOf = [&](int block) { return system.symmetry.origins[block].block; };
  std::ranges::stable_sort(pairs, {}, [&](const AtomPair& pair) {
    return originOf(std::ranges::min(pair.blocks, {}, originOf));
  });
  return pairs;
}

PointForm::PointForm(const Points& points, const StripValues& y, std::span<const AtomPair> pairs)
    : points_(points), y_(y), patterns_(y.strips.size()) {
  for (const AtomPair& pair : pairs) columns_ += pair.columns;
  parallelFor(patterns_.size(), [&](size_t at, int) { patterns_[at] = patternOf(at, pairs); });
  std::erase_if(patterns_, [](const Pattern& pattern) { return pattern.terms.empty(); });
}

PointForm::Pattern PointForm::patternOf(size_t strip, std::span<const AtomPair> pairs) const {
  const Meter meter(Kernel::pointForm);
  const double least = points_.leastProduct();
  const Basis& basis = points_.system.basis;
  const StripValues::Own& own = y_.strips[strip];
  const int cells = static_cast<int>(points_.ofK.size());
  // A shell's bound in a layer, and the slot of its first function.
  const auto find = [&](int layer, int index) {
    const Shell& shell = basis.shells[index];
    const int start = own.starts[y_.placeOf(layer % cells, shell.atom)];
    const int slot =
        layer / cells * own.slots + start + shell.first - basis.firstFunction[shell.atom];
    return std::pair(own.ofShells[start + index - basis.firstShell[shell.atom]], slot);
  };
  Pattern pattern{strip, {}, {}};
  std::vector<const AtomPair::Layers*> near;
  int column = 0;
  for (const AtomPair& pair : pairs) {
    near.clear();
    for (const auto& layers : pair.layers) {
      const double size =
          y_.sizesOf(layers.a % cells, pair.a)[strip] * y_.sizesOf(layers.b % cells, pair.b)[strip];
      if (size * pair.overlap > least) near.push_back(&layers);
    }
    if (near.empty()) column += pair.columns;
    for (size_t at = 0; at < pair.blocks.size() && !near.empty(); ++at) {
      const PairBlock& block = points_.system.pairs.blocks[pair.blocks[at]];
      const size_t before = pattern.terms.size();
      for (const auto* layers : near) {
        const auto [sizeA, slotA] = find(layers->a, block.i);
        const auto [sizeB, slotB] = find(layers->b, block.j);
        const double size = sizeA * sizeB;
        const double share = std::min((size * pair.overlaps[at] / least - 1) / kFading, 1.0);
        if (share <= 0) continue;
        pattern.terms.push_back({layers->a % cells, slotA, slotB, pair.blocks[at],
                                 static_cast<int>(pattern.columns.size()), share * layers->factor});
      }
      for (int m = 0; m < block.size && pattern.terms.size() > before; ++m) {
        pattern.columns.push_back(column + m);
      }
      column += block.size;
    }
  }
  return pattern;
}

std::vector<Complex> PointForm::phasesAt(const Mode& mode) const {
  std::vector<Complex> phases;
  for (const Int3& cell : points_.ofQ.cells) phases.push_back(phase(dot(mode.k, cell)) * 2.0);
  return phases;
}

// Calls use(factor, the place of each of the two functions in the strip's y, entry).
template <class Use>
void PointForm::forEachProduct(const Pattern& pattern, std::span<const Complex> phases,
                               Use use) const {
  const System& system = points_.system;
  for (const auto& [cell, slotA, slotB, block, firstEntry, weight] : pattern.terms) {
    const PairBlock& pair = system.pairs.blocks[block];
    const Shell &i = system.basis.shells[pair.i], &j = system.basis.shells[pair.j];
    const Complex factor = phases[cell] * weight;
    const size_t a = slotA * kStrip, b = slotB * kStrip;
    for (int m = 0, entry = firstEntry; m < i.size(); ++m) {
      for (int n = 0; n < j.size(); ++n) use(factor, a + m * kStrip, b + n * kStrip, entry++);
    }
  }
}

// A complex pattern has one strip for the real parts of its rows, and one for the imaginary ones.
std::vector<Strip> PointForm::blankAt(const Mode& mode) const {
  const size_t planes = mode.planes;
  std::vector<Strip> strips(planes * patterns_.size());
  parallelFor(strips.size(), [&](size_t at, int) {
    const Meter meter(Kernel::pointForm);
    const Pattern& pattern = patterns_[at / planes];
    const size_t first = pattern.strip * kStrip, entries = planes * pattern.columns.size();
    strips[at] = {planes * first + at % planes, planes, std::min(kStrip, points_.size() - first),
                  std::vector<int>(entries), std::vector<double>(entries * kStrip)};
    for (size_t column = 0; column < pattern.columns.size(); ++column) {
      for (size_t plane = 0; plane < planes; ++plane) {
        strips[at].lines[planes * column + plane] = planes * pattern.columns[column] + plane;
      }
    }
  });
  return strips;
}

// E is W conj(V), so a complex column's entries are [Re, Im] and [Im, -Re].
std::vector<Strip> PointForm::at(const Mode& mode) const {
  auto strips = blankAt(mode);
  const auto phases = phasesAt(mode);
  parallelFor(patterns_.size(), [&](size_t at, int) {
    const Meter meter(Kernel::pointForm);
    const double* y = y_.strips[patterns_[at].strip].y.data();
    auto& real = strips[mode.planes * at].values;
    withWidestLanes([&](auto) {
      forEachProduct(patterns_[at], phases, [&](Complex factor, size_t a, size_t b, size_t entry) {
        double products[kStrip], *out = &real[mode.planes * entry * kStrip];
        for (size_t g = 0; g < kStrip; ++g) products[g] = y[a + g] * y[b + g];
        addScaled(out, factor.real(), products, kStrip);
        if (mode.planes == 2) addScaled(out + kStrip, factor.imag(), products, kStrip);
      });
    });
    for (size_t first = 0; first < real.size() && mode.planes == 2; first += 2 * kStrip) {
      double* imaginary = &strips[2 * at + 1].values[first];
      addScaled(imaginary, 1, &real[first + kStrip], kStrip);
      addScaled(imaginary + kStrip, -1, &real[first], kStrip);
    }
  });
  return strips;
}

void PointForm::addSlopes(const Mode& mode, std::span<const Strip> byForm,
                          StripValues::Slopes& sums) const {
  const auto phases = phasesAt(mode);
  parallelFor(patterns_.size(), [&](size_t at, int) {
    const size_t strip = patterns_[at].strip;
    const std::lock_guard guard(sums.locks[strip]);
    const Meter meter(Kernel::pointForm);
    sums.byStrip[strip].resize(y_.strips[strip].y.size());
    const double* y = y_.strips[strip].y.data();
    double* out = sums.byStrip[strip].data();
    const double* real = byForm[mode.planes * at].values.data();
    const double* imaginary = byForm[mode.planes * (at + 1) - 1].values.data();
    withWidestLanes([&](auto) {
      forEachProduct(patterns_[at], phases, [&](Complex factor, size_t a, size_t b, size_t entry) {
        const size_t re = mode.planes * entry * kStrip, im = re + kStrip;
        double slopes[kStrip];
        for (size_t g = 0; g < kStrip; ++g) slopes[g] = factor.real() * real[re + g];
        for (size_t g = 0; g < kStrip && mode.planes == 2; ++g) {
          slopes[g] += factor.imag() * (real[im + g] + imaginary[re + g]) -
                       factor.real() * imaginary[im + g];
        }
        for (size_t g = 0; g < kStrip; ++g) out[a + g] += slopes[g] * y[b + g];
        for (size_t g = 0; g < kStrip; ++g) out[b + g] += slopes[g] * y[a + g];
      });
    });
  });
}

}  // namespace blochwork
