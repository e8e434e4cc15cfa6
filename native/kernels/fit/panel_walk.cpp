#include "kernels/fit/panel_walk.hpp"

namespace blochwork {

std::vector<PanelGroup> panelGroups(const System& system, std::span<const ExchangeWork> work,
                                    int planes) {
  // Every visit reads a group again, from the cache, and a group shares the visit's phases and the
  // closing sum.
  constexpr size_t kGroupBytes = 6'000'000;
  const size_t rows = kLine / planes;
  const size_t size =
      std::clamp<size_t>(kGroupBytes / (system.pairs.columnCount * kLine * sizeof(double)), 1, 8);
  std::vector<PanelGroup> groups;
  for (size_t at = 0; at < work.size(); ++at) {
    const size_t panels = (work[at].shard->panels.rowCount + rows - 1) / rows;
    for (size_t first = 0; first < panels; first += size) {
      groups.push_back({at, first, std::min(size, panels - first)});
    }
  }
  std::ranges::stable_sort(groups, std::greater{},
                           [&](const PanelGroup& group) { return work[group.work].visits.size(); });
  return groups;
}

void PanelWalk::start(const Panels& stored, const PanelGroup& group) {
  kind_ = stored.planes == 1 ? PhaseSum::widening : PhaseSum::complex;
  panels_.clear();
  for (size_t i = 0; i < group.panelCount; ++i) {
    panels_.push_back(linesFrom(stored, (group.firstPanel + i) * kLine / planes_));
  }
}

// A narrow panel is copied into full lines, so that the kernels meet no other kind.
const double* PanelWalk::linesFrom(const Panels& stored, size_t firstRow) {
  const size_t panel = firstRow / stored.fullWidth(), width = stored.width(panel);
  const size_t lane = firstRow % stored.fullWidth();
  if (width == stored.fullWidth()) return stored.at(panel) + lane;
  if (lane == 0 || panels_.empty()) {
    const Meter meter(Kernel::phaseSums);
    widened_.assign(stored.columnCount * kLine, 0);
    for (size_t run = 0; run < stored.columnCount * stored.planes; ++run) {
      for (size_t row = 0; row < width; ++row) {
        widened_[run * stored.fullWidth() + row] = stored.at(panel)[run * width + row];
      }
    }
  }
  return widened_.data() + lane;
}

const double* PanelWalk::tabulateSigns(const Vec3& q, const Visit& visit) {
  const Vec3& kPrime = mesh_.points[visit.kPrime];
  table_.clear();
  for (const Int3& cell : system_.pairs.cells) {
    for (const Vec3& k : {kPrime, kPrime - q}) table_.push_back(phase(dot(k, cell)).real());
  }
  return table_.data();
}

void PanelWalk::tabulatePhases(const Vec3& q, std::span<const Visit> visits) {
  const auto& cells = system_.pairs.cells;
  const size_t stride = tableStride(kind_);
  double* table = reserve(table_, cells.size() * stride);
  for (size_t at = 0; at < visits.size(); ++at) {
    const Vec3& kPrime = mesh_.points[visits[at].kPrime];
    for (size_t cell = 0; cell < cells.size(); ++cell) {
      double* entry = table + cell * stride + at * stride / kPointsAtOnce;
      if (kind_ == PhaseSum::complex) {
        cosSin(dot(kPrime - q * 0.5, cells[cell]), entry[0], entry[1]);
      } else {
        cosSin(dot(kPrime, cells[cell]), entry[0], entry[1]);
        cosSin(dot(q - kPrime, cells[cell]), entry[2], entry[3]);
      }
    }
  }
}

}  // namespace blochwork
