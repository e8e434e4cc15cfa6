#include "kernels/forces/projections.hpp"

#include <optional>

#include "kernels/fit/panel_walk.hpp"
#include "kernels/math/parallel.hpp"

namespace blochwork {
namespace {

// The orbitals at each point as they multiply B, [point][spin].
struct Factors {
  PackedOrbitals right, left;
};

std::vector<std::vector<Factors>> factorsOf(const Electrons& electrons) {
  std::vector<std::vector<Factors>> factors(electrons.mesh.points.size());
  parallelFor(factors.size(), [&](size_t k, int) {
    for (const auto& spin : electrons.orbitals) {
      ComplexMatrix conjugate = spin[k];
      for (Complex& value : conjugate.values) value = std::conj(value);
      factors[k].push_back({{spin[k], electrons.planes}, {conjugate, electrons.planes}});
    }
  });
  return factors;
}

// Some rows of a panel, from [i][plane][j][lane] to where the first of them lies in
// [i][j][plane][P].
BLOCHWORK_VECTORISED void scatter(const double* in, size_t orbitals, size_t planes, size_t rows,
                                  size_t length, double* out) {
  const size_t lanes = kLine / planes;
  for (size_t i = 0; i < orbitals; ++i) {
    for (size_t plane = 0; plane < planes; ++plane) {
      for (size_t j = 0; j < orbitals; ++j, in += lanes) {
        double* to = out + ((i * orbitals + j) * planes + plane) * length;
        size_t row = 0;
        for (; row + kLanes <= rows; row += kLanes) lanesAt(to + row) = lanesAt(in + row);
        for (; row < rows; ++row) to[row] = in[row];
      }
    }
  }
}

// One thread's work.
class PanelProjector {
 public:
  PanelProjector(const System& system, const Electrons& electrons,
                 const std::vector<std::vector<Factors>>& factors)
      : electrons_(electrons), factors_(factors), walk_(system, electrons.mesh) {}

  void run(const ExchangeWork& work, const PanelGroup& group, const Projections& out) {
    const Panels& panels = work.shard->panels;
    const size_t lanes = kLine / electrons_.planes;
    walk_.run(work, group, [&](auto visits, size_t panel, auto matrices) {
      const size_t first = (group.firstPanel + panel) * lanes;
      for (size_t at = 0; at < visits.size(); ++at) {
        for (size_t spin = 0; spin < electrons_.orbitals.size(); ++spin) {
          const size_t entry = electrons_.entryOf(&visits[at] - work.visits.data(), spin);
          add(matrices[at], visits[at], spin, std::min(lanes, panels.rowCount - first), out.length,
              out.at(electrons_, entry) + panels.firstRow + first - out.firstRow);
        }
      }
    });
  }

 private:
  void add(auto& matrix, const Visit& visit, size_t spin, size_t rows, size_t length, double* out) {
    const PackedOrbitals& right = factors_[visit.kPrime][spin].right;
    const size_t n = right.functions, count = right.count, stride = count * kLine;
    if (count == 0) return;
    const Meter meter(Kernel::tensorWeights,
                      2.0 * right.planes * (matrix.elements() + n * count) * stride);
    matrix.contract(Op::plain, right, stride, reserve(half_, n * stride));
    combineRows(factors_[visit.k][spin].left, {stride / right.planes, half_.data(), stride,
                                               reserve(whole_, count * stride), stride});
    scatter(whole_.data(), count, right.planes, rows, length, out);
  }

  const Electrons& electrons_;
  const std::vector<std::vector<Factors>>& factors_;
  PanelWalk walk_;
  Buffer half_, whole_;
};

BLOCHWORK_VECTORISED void projectPanel(const double* panel, size_t width,
                                       std::span<const double> density, double* out) {
  double sums[kLine] = {};
  for (size_t column = 0; column < density.size(); ++column) {
    addScaled(sums, density[column], panel + column * width, width);
  }
  std::copy_n(sums, width, out);
}

}  // namespace

Electrons::Electrons(const System& system, Mesh fullMesh, const SpinOrbitals& irreducible,
                     double exchange, std::span<const double> onPairs)
    : mesh(std::move(fullMesh)),
      planes(mesh.planes()),
      density(onPairs.begin(), onPairs.end()),
      exchange_(exchange) {
  for (const auto& spin : irreducible) {
    auto& all = orbitals.emplace_back(mesh.points.size());
    parallelFor(all.size(), [&](size_t k, int) { all[k] = mesh.orbitalsAt(system, spin, k); });
    firstOfSpin_.push_back(firstOfSpin_.back() + all[0].columns * all[0].columns);
  }
}

double Electrons::weightOf(const Visit& visit) const {
  const auto starOf = [&](int k) {
    return static_cast<double>(std::ranges::count(mesh.irreducibleOf, mesh.irreducibleOf[k]));
  };
  return exchange_ * (visit.forward * starOf(visit.k) + visit.backward * starOf(visit.kPrime)) /
         mesh.points.size();
}

void project(const System& system, const Electrons& electrons, std::span<const Shard* const> shards,
             std::span<const Projections> projections) {
  std::vector<ExchangeWork> work;
  for (size_t at = 0; at < shards.size(); ++at) {
    const Projections& out = projections[at];
    work.push_back({shards[at], out.visits});
    if (!out.withDensity) continue;
    const Panels& panels = shards[at]->panels;
    double* first = out.at(electrons, electrons.entryOf(out.visits.size()));
    parallelFor(panels.count(), [&](size_t panel, int) {
      const Meter meter(Kernel::tensorWeights);
      projectPanel(panels.at(panel), panels.width(panel), electrons.density,
                   first + panels.firstRow + panel * kLine - out.firstRow);
    });
  }
  const auto factors = factorsOf(electrons);
  const auto groups = panelGroups(system, work, electrons.planes);
  std::vector<std::optional<PanelProjector>> threads(threadCount());
  parallelFor(groups.size(), [&](size_t item, int thread) {
    if (!threads[thread]) threads[thread].emplace(system, electrons, factors);
    const size_t at = groups[item].work;
    threads[thread]->run(work[at], groups[item], projections[at]);
  });
}

}  // namespace blochwork
