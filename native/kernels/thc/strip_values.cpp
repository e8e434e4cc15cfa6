#include "kernels/thc/strip_values.hpp"

#include "kernels/xc/batch.hpp"

namespace blochwork {

StripValues::StripValues(const Points& points)
    : strips(roundUp(points.size(), kStrip) / kStrip),
      points_(points),
      ofAtoms_(points.ofK.size() * points.system.cell.atoms.size() * strips.size()) {
  const Envelopes envelopes(points.system.basis);
  parallelFor(strips.size(), [&](size_t strip, int) { fill(strip, envelopes); });
}

size_t StripValues::slotOf(const Own& strip, size_t layer, int atom) const {
  const size_t cells = points_.ofK.size();
  return layer / cells * strip.slots + strip.starts[placeOf(layer % cells, atom)];
}

// Multiplies one point's values by w, which also turns derivatives by y into those by x.
std::vector<double> StripValues::weighted(const Own& strip, std::span<const double> values) const {
  std::vector<double> result(values.size());
  const size_t atoms = points_.system.cell.atoms.size();
  for (size_t place = 0; place < strip.starts.size(); ++place) {
    if (strip.starts[place] < 0) continue;
    const RealMatrix& weight = points_.weightOf(place % atoms);
    for (size_t first = strip.starts[place]; first < values.size(); first += strip.slots) {
      for (size_t mu = 0; mu < weight.rows; ++mu) {
        result[first + mu] = dotOf(&weight(mu, 0), &values[first], weight.rows);
      }
    }
  }
  return result;
}

void StripValues::fill(size_t strip, const Envelopes& envelopes) {
  const System& system = points_.system;
  Own& own = strips[strip];
  own.starts.assign(points_.ofK.size() * system.cell.atoms.size(), -1);
  std::vector<std::vector<Points::Seen>> seenFrom;
  for (size_t g = strip * kStrip; g < std::min((strip + 1) * kStrip, points_.size()); ++g) {
    for (const auto& seen : seenFrom.emplace_back(points_.seenFrom(g))) {
      int& start = own.starts[placeOf(seen.layer % points_.ofK.size(), seen.atom)];
      if (start >= 0) continue;
      start = static_cast<int>(own.slots);
      own.slots += system.basis.functionCount(seen.atom);
    }
  }
  own.y.resize(points_.ofK.parts * own.slots * kStrip);
  own.ofShells.resize(own.slots);
  for (size_t point = 0; point < seenFrom.size(); ++point) {
    std::vector<double> x(points_.ofK.parts * own.slots);
    for (const auto& seen : seenFrom[point]) {
      points_.addValues(seen, &x[slotOf(own, seen.layer, seen.atom)]);
    }
    const auto y = weighted(own, x);
    for (size_t slot = 0; slot < y.size(); ++slot) own.y[slot * kStrip + point] = y[slot];
    const double scale = 1 / std::sqrt(dotOf(x.data(), y.data(), x.size()));
    for (const auto& seen : seenFrom[point]) {
      if (seen.layer < points_.ofK.size()) addBounds(strip, seen, scale, envelopes);
    }
  }
}

// They come from envelopes, since a function still has a slope where it has a node.
void StripValues::addBounds(size_t strip, const Points::Seen& seen, double scale,
                            const Envelopes& envelopes) {
  const Basis& basis = points_.system.basis;
  const RealMatrix& weight = points_.weightOf(seen.atom);
  const int begin = basis.firstShell[seen.atom], first = basis.firstFunction[seen.atom];
  const auto shells =
      std::span(basis.shells).subspan(begin, basis.firstShell[seen.atom + 1] - begin);
  std::vector<double> bounds;
  for (const Shell& shell : shells)
    bounds.push_back(envelopes.between(shell.kind, norm(seen.offset)));
  float* ofShells = &strips[strip].ofShells[slotOf(strips[strip], seen.layer, seen.atom)];
  float& ofAtom = ofAtoms_[placeOf(seen.layer, seen.atom) * strips.size() + strip];
  for (size_t at = 0; at < shells.size(); ++at) {
    double size = 0;
    for (size_t other = 0; other < shells.size(); ++other) {
      size +=
          std::abs(weight(shells[at].first - first, shells[other].first - first)) * bounds[other];
    }
    ofShells[at] = std::max<float>(ofShells[at], size * seen.fade * scale);
    ofAtom = std::max(ofAtom, ofShells[at]);
  }
}

void StripValues::addSlopes(const Slopes& byY, SlopeSums& sums) const {
  parallelFor(points_.size(), [&](size_t g, int thread) {
    const Own& strip = strips[g / kStrip];
    const auto& given = byY.byStrip[g / kStrip];
    if (given.empty()) return;
    std::vector<double> byValues(given.size() / kStrip);
    for (size_t slot = 0; slot < byValues.size(); ++slot)
      byValues[slot] = given[slot * kStrip + g % kStrip];
    byValues = weighted(strip, byValues);
    for (const auto& seen : points_.seenFrom(g)) {
      points_.addSlope(g, seen, &byValues[slotOf(strip, seen.layer, seen.atom)], sums.of(thread));
    }
  });
}

}  // namespace blochwork
