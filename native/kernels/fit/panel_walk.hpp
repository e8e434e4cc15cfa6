// Going through the tensor for exchange: groups of panels, each through every visit of its q.
#pragma once

#include <optional>

#include "kernels/fit/exchange.hpp"
#include "kernels/fit/real_panel.hpp"
#include "kernels/math/meter.hpp"

namespace blochwork {

struct PanelGroup {
  size_t work;  // its place among the ExchangeWork
  size_t firstPanel, panelCount;
};

// The longest first. A panel is one line of rows: kLine / planes of them.
std::vector<PanelGroup> panelGroups(const System& system, std::span<const ExchangeWork> work,
                                    int planes);

// An object serves one thread.
class PanelWalk {
 public:
  PanelWalk(const System& system, const Mesh& mesh)
      : system_(system), mesh_(mesh), planes_(mesh.planes()) {
    if (planes_ == 1) real_.emplace(system);
  }

  // Calls use(some visits, panel within the group, B at each of those visits), panel after panel.
  template <class Use>
  void run(const ExchangeWork& work, const PanelGroup& group, Use use) {
    start(work.shard->panels, group);
    real_ ? runReal(work, use) : runComplex(work, use);
  }

 private:
  template <class Use>
  void runReal(const ExchangeWork& work, Use use) {
    for (size_t at = 0; at < work.visits.size(); ++at) {
      real_->table = tabulateSigns(work.shard->q, work.visits[at]);
      for (size_t panel = 0; panel < panels_.size(); ++panel) {
        real_->panel = panels_[panel];
        use(work.visits.subspan(at, 1), panel, std::span(&*real_, 1));
      }
    }
  }

  template <class Use>
  void runComplex(const ExchangeWork& work, Use use) {
    constexpr size_t kStep = kPointsAtOnce;
    for (size_t at = 0; at < work.visits.size(); at += kStep) {
      const auto visits = work.visits.subspan(at, std::min(kStep, work.visits.size() - at));
      while (matrices_.size() < visits.size()) matrices_.emplace_back(system_.basis.size());
      const auto matrices = std::span(matrices_).first(visits.size());
      tabulatePhases(work.shard->q, visits);
      for (size_t panel = 0; panel < panels_.size(); ++panel) {
        {
          const Meter meter(Kernel::phaseSums,
                            4.0 * kLine * visits.size() * system_.pairs.columnCount);
          sumPhases(system_, kind_, panels_[panel], table_.data(), matrices);
        }
        use(visits, panel, matrices);
      }
    }
  }

  void start(const Panels& stored, const PanelGroup& group);
  const double* linesFrom(const Panels& stored, size_t firstRow);
  const double* tabulateSigns(const Vec3& q, const Visit& visit);
  void tabulatePhases(const Vec3& q, std::span<const Visit> visits);

  const System& system_;
  const Mesh& mesh_;
  int planes_;
  PhaseSum kind_ = PhaseSum::complex;
  std::vector<const double*> panels_;
  std::vector<PanelMatrix> matrices_;
  std::optional<RealPanel> real_;
  Buffer widened_, table_;
};

}  // namespace blochwork
