#include "kernels/molecule/direct.hpp"

#include "kernels/derivatives/two_electron.hpp"

namespace blochwork {
namespace {

using Pair = Quartets::Pair;

std::array<int, 4> atomsOf(const Basis& basis, const Pair& p, const Pair& q) {
  return {basis.shells[p.i].atom, basis.shells[p.j].atom, basis.shells[q.i].atom,
          basis.shells[q.j].atom};
}

// What lies all on one atom moves with it.
bool isRigid(const std::array<int, 4>& atoms) { return std::ranges::count(atoms, atoms[0]) == 4; }

struct PairDensity {
  size_t n;
  std::span<const double> spins;
  std::vector<double> total;
  double coulomb, exchange;
};

// The weight of each integral of a quartet in the energy.
BLOCHWORK_VECTORISED void fillWeights(const PairDensity& density, const Shell& a, const Shell& b,
                                      const Shell& c, const Shell& d, double copies, double* out) {
  const size_t n = density.n;
  const double* total = density.total.data();
  for (int mu = a.first; mu < a.first + a.size(); ++mu) {
    for (int nu = b.first; nu < b.first + b.size(); ++nu) {
      const double coulomb = copies * density.coulomb / 2 * total[mu * n + nu];
      const double exchange = copies * density.exchange / 4;
      for (int la = c.first; la < c.first + c.size(); ++la) {
        for (int si = d.first; si < d.first + d.size(); ++si) {
          double weight = coulomb * total[la * n + si];
          for (size_t first = 0; first < density.spins.size(); first += n * n) {
            const double *rowA = &density.spins[first + mu * n],
                         *rowB = &density.spins[first + nu * n];
            weight -= exchange * (rowA[la] * rowB[si] + rowA[si] * rowB[la]);
          }
          *out++ = weight;
        }
      }
    }
  }
}

}  // namespace

std::vector<double> directDerivatives(const Quartets& quartets, std::span<const double> densities,
                                      const RepulsionTask& task, int order) {
  const Basis& basis = quartets.molecule.basis;
  const size_t n = basis.size();
  PairDensity density{n, densities, std::vector<double>(n * n), task.coulomb, task.exchange};
  std::vector<double> magnitudes(n * n);
  for (size_t at = 0; at < densities.size(); ++at) {
    density.total[at % (n * n)] += densities[at];
    magnitudes[at % (n * n)] += std::abs(densities[at]);
  }
  const RealMatrix most = blockMaxima(basis, magnitudes, 1);
  const double forJ = std::abs(task.coulomb), forK = std::abs(task.exchange) / 2;
  const auto weigh = [&](const Pair& p, const Pair& q) {
    if (isRigid(atomsOf(basis, p, q))) return 0.0;
    return forJ * most(p.i, p.j) * most(q.i, q.j) +
           forK * (most(p.i, q.i) * most(p.j, q.j) + most(p.i, q.j) * most(p.j, q.i));
  };
  const double heaviest = (forJ + 2 * forK) * power(std::ranges::max(most.values), 2);
  DerivativeSums sums(order, quartets.molecule.cell.atoms.size());
  std::vector<Buffer> buffers(threadCount());
  quartets.forEach({task.share, order, task.threshold, heaviest}, weigh,
                   [&](const Pair& p, const Pair& q, int copies, const auto blocks, int thread) {
                     const Shell &a = basis.shells[p.i], &b = basis.shells[p.j],
                                 &c = basis.shells[q.i], &d = basis.shells[q.j];
                     const size_t size = a.size() * b.size() * c.size() * d.size();
                     double* weights = reserve(buffers[thread], size);
                     fillWeights(density, a, b, c, d, copies, weights);
                     sums.add(thread, atomsOf(basis, p, q), blocks, {weights, size});
                   });
  return sums.total();
}

std::vector<double> directSlopes(const Quartets& quartets, std::span<const double> densities,
                                 const RepulsionTask& task, AtomRange wanted) {
  const Basis& basis = quartets.molecule.basis;
  const Digest digest(quartets, densities, task.coulomb != 0, task.exchange != 0);
  const auto weigh = [&](const Pair& p, const Pair& q) {
    const auto atoms = atomsOf(basis, p, q);
    const bool moves = std::ranges::any_of(atoms, [&](int atom) { return wanted.has(atom); });
    return moves && !isRigid(atoms) ? digest.weigh(p, q) : 0;
  };
  ThreadSums sums(wanted.coordinateCount() * digest.sumCount());
  std::vector<Buffer> buffers(threadCount());
  quartets.forEach({task.share, 1, task.threshold, digest.heaviest()}, weigh,
                   [&](const Pair& p, const Pair& q, int copies, const auto blocks, int thread) {
                     double* own = sums.of(thread);
                     const auto atoms = atomsOf(basis, p, q);
                     size_t size = 1;
                     for (const int shell : {p.i, p.j, q.i, q.j})
                       size *= basis.shells[shell].size();
                     for (int centre = 0; centre < 4; ++centre) {
                       const int atom = atoms[centre];
                       if (!wanted.has(atom) || std::ranges::find(atoms, atom) != &atoms[centre])
                         continue;
                       for (int axis = 0; axis < 3; ++axis) {
                         // Centres on one atom move together.
                         const double* integrals = blocks[3 * centre + axis];
                         for (int other = centre + 1; other < 4; ++other) {
                           if (atoms[other] != atom) continue;
                           double* merged = reserve(buffers[thread], size);
                           std::transform(integrals, integrals + size, blocks[3 * other + axis],
                                          merged, std::plus{});
                           integrals = merged;
                         }
                         digest.add(p, q, copies, integrals,
                                    own + wanted.coordinate(atom, axis) * digest.sumCount());
                       }
                     }
                   });

  const std::vector<double> total = sums.total();
  const size_t square = basis.size() * basis.size(), all = densities.size();
  std::vector<double> slopes(wanted.coordinateCount() * all);
  for (size_t x = 0; x < wanted.coordinateCount(); ++x) {
    const std::vector<double> matrices = digest.matrices(&total[x * digest.sumCount()]);
    for (size_t to = 0; to < all; to += square) {
      for (size_t from = 0; from < all && task.coulomb != 0; from += square) {
        addScaled(&slopes[x * all + to], task.coulomb, &matrices[from], square);
      }
      addScaled(&slopes[x * all + to], -task.exchange, &matrices[matrices.size() - all + to],
                square);
    }
  }
  return slopes;
}

}  // namespace blochwork
