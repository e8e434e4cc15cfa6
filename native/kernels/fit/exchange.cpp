#include "kernels/fit/exchange.hpp"

#include <mutex>
#include <optional>

#include "kernels/fit/panel_walk.hpp"
#include "kernels/fit/rank_update.hpp"
#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"

namespace blochwork {
namespace {

// What all threads share: the orbitals and the running sums at every point of the mesh.
struct Sums {
  struct Point {
    std::vector<PackedOrbitals> orbitals;    // by spin
    std::vector<std::vector<double>> added;  // by spin; empty until something is added
    std::mutex lock;
  };
  std::vector<Point> points;
  int planes;

  Sums(const System& system, const Mesh& mesh, const SpinOrbitals& orbitals)
      : points(mesh.points.size()), planes(mesh.planes()) {
    parallelFor(points.size(), [&](size_t k, int) {
      for (const auto& spin : orbitals) {
        points[k].orbitals.emplace_back(mesh.orbitalsAt(system, spin, k), planes);
      }
      points[k].added.resize(orbitals.size());
    });
  }
};

// One thread's work.
class PanelExchange {
 public:
  PanelExchange(const System& system, const Mesh& mesh, Sums& sums)
      : system_(system), sums_(sums), walk_(system, mesh) {}

  void run(const ExchangeWork& work, const PanelGroup& group) {
    walk_.run(work, group, [&](auto visits, size_t panel, auto matrices) {
      if (panel == 0) listTransfers(visits);
      addPanel(matrices, panel == 0, panel + 1 == group.panelCount);
    });
  }

 private:
  // One spin of one direction of a visit.
  struct Transfer {
    size_t visit, spin;
    Op op;
    int from, to;
    double weight;
  };

  void listTransfers(std::span<const Visit> visits) {
    transfers_.clear();
    for (size_t at = 0; at < visits.size(); ++at) {
      const auto& [k, kPrime, forward, backward] = visits[at];
      for (size_t spin = 0; spin < sums_.points[k].orbitals.size(); ++spin) {
        if (sums_.points[k].orbitals[spin].count == 0) continue;
        if (forward != 0) transfers_.push_back({at, spin, Op::plain, kPrime, k, forward});
        if (backward != 0) transfers_.push_back({at, spin, Op::adjoint, k, kPrime, backward});
      }
    }
    updates_.resize(std::max(updates_.size(), transfers_.size()));
  }

  void addPanel(auto matrices, bool isFirst, bool isLast) {
    const size_t n = system_.basis.size();
    for (size_t at = 0; at < transfers_.size(); ++at) {
      const Transfer& transfer = transfers_[at];
      const PackedOrbitals& orbitals = sums_.points[transfer.from].orbitals[transfer.spin];
      const size_t stride = orbitals.count * kLine, planes = sums_.planes;
      {
        auto& matrix = matrices[transfer.visit];
        const Meter meter(Kernel::contraction, 2.0 * planes * matrix.elements() * stride);
        matrix.contract(transfer.op, orbitals, stride, reserve(half_, n * stride));
      }
      const Meter meter(Kernel::rankUpdate, (planes == 1 ? 1.0 : 1.5) * n * n * stride);
      if (isFirst) updates_[at].start(n, sums_.planes);
      updates_[at].add(half_.data(), stride / planes, scratch_);
      if (isLast) finish(transfer, updates_[at]);
    }
  }

  void finish(const Transfer& transfer, const RankUpdate& update) {
    Sums::Point& point = sums_.points[transfer.to];
    const std::lock_guard guard(point.lock);
    update.addTo(point.added[transfer.spin], transfer.weight);
  }

  const System& system_;
  Sums& sums_;
  PanelWalk walk_;
  std::vector<Transfer> transfers_;
  std::vector<RankUpdate> updates_;
  Buffer half_, scratch_;
};

// Brings each point's sum to its irreducible point, and averages over what keeps that point.
std::vector<double> gather(const System& system, const Mesh& mesh, const Sums& sums, size_t spin) {
  const size_t n = system.basis.size();
  std::vector<double> packed(mesh.irreducible.size() * n * n);
  parallelFor(mesh.irreducible.size(), [&](size_t first, int) {
    const Vec3& target = mesh.points[mesh.irreducible[first]];
    DealtMatrix sum(ComplexMatrix(n, n));
    for (size_t k = 0; k < mesh.points.size(); ++k) {
      if (mesh.irreducibleOf[k] != static_cast<int>(first)) continue;
      if (sums.points[k].added[spin].empty()) continue;
      const DealtMatrix moved = system.symmetry.moveMatrix(
          system.symmetry.firstMoveBetween(mesh.points[k], target, mesh.timeReversal), target,
          DealtMatrix(unpackHermitian(RankUpdate::packed(sums.points[k].added[spin], n), n)));
      sum.add(1, moved);
    }
    std::ranges::copy(
        pack(system.symmetry.symmetrise(std::move(sum), target, mesh.timeReversal).own),
        &packed[first * n * n]);
  });
  return packed;
}

}  // namespace

std::vector<std::vector<double>> exchangeMatrices(const System& system, const Mesh& mesh,
                                                  const SpinOrbitals& orbitals,
                                                  std::span<const ExchangeWork> work) {
  Sums sums(system, mesh, orbitals);
  const auto groups = panelGroups(system, work, sums.planes);
  std::vector<std::optional<PanelExchange>> threads(threadCount());
  parallelFor(groups.size(), [&](size_t item, int thread) {
    if (!threads[thread]) threads[thread].emplace(system, mesh, sums);
    threads[thread]->run(work[groups[item].work], groups[item]);
  });
  threads.clear();

  std::vector<std::vector<double>> matrices;
  for (size_t spin = 0; spin < orbitals.size(); ++spin) {
    matrices.push_back(gather(system, mesh, sums, spin));
  }
  return matrices;
}

}  // namespace blochwork
