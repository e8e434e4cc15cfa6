#include "kernels/thc/points.hpp"

#include <stdexcept>

#include "kernels/thc/point_table.hpp"
#include "kernels/xc/batch.hpp"

namespace blochwork {
namespace {

// The last share of the reach, over which the functions fade.
constexpr double kFading = 0.15;

// It and its slope. Two derivatives vanish at both ends.
std::pair<double, double> fadeAt(double distance, double reach) {
  const double width = kFading * reach, t = std::min((reach - distance) / width, 1.0);
  return {t * t * t * (10 + t * (6 * t - 15)), -30 * t * t * (1 - t) * (1 - t) / width};
}

}  // namespace

Points::Points(const System& given, Mesh fullMesh, const Int3& counts, PointSpec spec)
    : system(given),
      mesh(std::move(fullMesh)),
      ofK(counts, mesh.points, mesh.timeReversal),
      ofQ(counts),
      share(spec.share),
      blocks(spec.atoms.size(), 1, share),
      spec_(std::move(spec)) {
  const Basis& basis = system.basis;
  for (const auto& [q, count] : spec_.stars) {
    const auto mode = std::ranges::find_if(
        ofQ.modes, [&](const Mode& one) { return isWhole(one.k - q) || isWhole(one.k + q); });
    if (mode == ofQ.modes.end()) throw std::invalid_argument("a q is not of the mesh");
    transfers.push_back(
        {*mode, 1.0 * count, transfers.empty() ? 0 : static_cast<int>(storedPlanes())});
  }
  for (int species = 0; species < basis.speciesCount(); ++species) {
    const auto kinds = basis.kindsOf(species);
    const Basis alone(Cell(std::nullopt, {{{}, 0, 0}}), {{kinds.begin(), kinds.end()}});
    reaches_.push_back(Envelopes(alone).reach(spec_.threshold));
  }
}

std::vector<Points::Seen> Points::seenFrom(size_t point) const {
  const Cell& cell = system.cell;
  const Vec3 at = cell.atoms[spec_.atoms[point]].position + spec_.offsets[point];
  std::vector<Seen> all;
  for (const Site& site : cell.sitesWithin(at, std::ranges::max(reaches_))) {
    const Vec3 offset = at - site.position;
    const double reach = reaches_[cell.atoms[site.atom].species];
    if (norm(offset) >= reach) continue;
    const auto [place, factor] = ofK.fold(site.cell);
    const auto [fade, fading] = fadeAt(norm(offset), reach);
    for (int part = 0; part < ofK.parts; ++part) {
      all.push_back({site.atom, part * ofK.size() + place, offset,
                     part == 0 ? factor.real() : factor.imag(), fade, fading});
    }
  }
  return all;
}

void Points::addValues(const Seen& seen, double* values) const {
  addFunctions(system.basis.kindsOf(system.cell.atoms[seen.atom].species), seen.offset,
               seen.factor * seen.fade, values);
}

void Points::addSlope(size_t point, const Seen& seen, const double* byValues, Slopes sums) const {
  std::vector<double> values(system.basis.functionCount(seen.atom));
  std::vector<Vec3> gradients(values.size());
  addFunctions(system.basis.kindsOf(system.cell.atoms[seen.atom].species), seen.offset, seen.factor,
               values.data(), gradients.data());
  Vec3 slope = seen.offset *
               (seen.fading / norm(seen.offset) * dotOf(byValues, values.data(), values.size()));
  for (size_t mu = 0; mu < values.size(); ++mu)
    slope = slope + gradients[mu] * (seen.fade * byValues[mu]);
  sums.addPair(seen.atom, spec_.atoms[point], seen.offset - spec_.offsets[point], slope);
}

// Calls use(point, what it sees, the place of that atom's functions in a stack, thread).
template <class Use>
void Points::forEachOwn(Use use) const {
  const size_t n = system.basis.size();
  for (const RowBlock& block : blocks.own) {
    parallelFor(block.size(), [&](size_t at, int thread) {
      for (const Seen& seen : seenFrom(block.first + at)) {
        const size_t row = seen.layer * blocks.ownRows + block.place + at;
        use(block.first + at, seen, row * n + system.basis.firstFunction[seen.atom], thread);
      }
    });
  }
}

Stack Points::ownValues() const {
  Stack x(ofK.layers(), blocks.ownRows, system.basis.size());
  forEachOwn(
      [&](size_t, const Seen& seen, size_t place, int) { addValues(seen, &x.values[place]); });
  ofK.toModes(x);
  return x;
}

Stack Points::weighted(const Stack& values) const {
  Stack result(ofK.layers(), values.rows, values.columns);
  parallelFor(system.cell.atoms.size(), [&](size_t atom, int) {
    const RealMatrix& weight = weightOf(atom);
    const size_t first = system.basis.firstFunction[atom];
    gemm(Op::plain, Op::plain, ofK.layers() * values.rows, weight.rows, weight.rows, 1,
         values.values.data() + first, values.columns, weight.values.data(), weight.rows, 0,
         result.values.data() + first, values.columns);
  });
  return result;
}

void Points::addSlopes(const Stack& byValues, SlopeSums& sums) const {
  forEachOwn([&](size_t point, const Seen& seen, size_t place, int thread) {
    addSlope(point, seen, &byValues.values[place], sums.of(thread));
  });
}

}  // namespace blochwork
