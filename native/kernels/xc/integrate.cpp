#include "kernels/xc/integrate.hpp"

#include <numeric>

#include "kernels/math/meter.hpp"

namespace blochwork {

XcGrid::XcGrid(const System& given, std::span<const AtomGrid> atoms, double reach, double threshold,
               Share share)
    : system(given), pullReach(reach) {
  std::vector<std::vector<PointBatch>> byAtom(atoms.size());
  parallelFor(atoms.size(),
              [&](size_t at, int) { byAtom[at] = gridBatches(system.cell, atoms[at], reach); });
  struct Own {
    const PointBatch* points;
    double threshold;
    int atom;
  };
  std::vector<Own> own;
  int index = 0;
  for (size_t at = 0; at < atoms.size(); ++at) {
    // A point's weight counts its whole orbit, and so may its error.
    const double copies = atoms[at].copies * atoms[at].rotations.size();
    for (const PointBatch& points : byAtom[at]) {
      if (index++ % share.count == share.index)
        own.push_back({&points, threshold * copies, atoms[at].atom});
    }
  }
  const Envelopes envelopes(system.basis);
  batches_.resize(own.size());
  parallelFor(own.size(), [&](size_t at, int) {
    batches_[at] = std::make_unique<Batch>(system, envelopes, *own[at].points, own[at].threshold);
    batches_[at]->owner = own[at].atom;
  });
}

size_t XcGrid::pointCount() const {
  size_t count = 0;
  for (const auto& batch : batches_) {
    count += std::ranges::count_if(batch->weights, [](double weight) { return weight != 0; });
  }
  return count;
}

std::vector<std::vector<double>> XcGrid::symmetrised(std::span<const double> operators) const {
  std::vector<std::vector<double>> apart;
  const size_t columns = system.pairs.columnCount;
  for (auto first = operators.begin(); first != operators.end(); first += columns) {
    system.symmetry.symmetrise(apart.emplace_back(first, first + columns));
  }
  return apart;
}

namespace {

int orderFor(const XcFunctional& functional) { return functional.variableCount() > 1 ? 1 : 0; }

XcValues valuesOn(BatchProducts& products, const XcFunctional& functional, Densities densities,
                  bool secondDerivatives, OnPoints& density) {
  density = products.densityOf(densities, functional.variableCount());
  const Meter meter(Kernel::functional);
  return functional.evaluate(density, secondDerivatives);
}

}  // namespace

XcResult integrateXc(const XcGrid& grid, std::span<const FunctionalPart> parts,
                     Densities densities) {
  const XcFunctional functional(parts, static_cast<int>(densities.size()));
  const size_t columns = grid.system.pairs.columnCount;
  ThreadSums potentials(densities.size() * columns), totals(2);
  grid.forEachBatch(
      orderFor(functional), [&](const Batch& batch, BatchProducts& products, int thread) {
        OnPoints density;
        const XcValues values = valuesOn(products, functional, densities, false, density);
        const auto integral = [&](const double* row) {
          return std::inner_product(batch.weights.begin(), batch.weights.end(), row, 0.0);
        };
        totals.of(thread)[0] += integral(values.energy.data());
        for (size_t spin = 0; spin < densities.size(); ++spin) {
          totals.of(thread)[1] += integral(density.row(spin, 0));
          products.addOperator(values.slopes, spin, potentials.of(thread) + spin * columns);
        }
      });
  return {totals.total()[0], totals.total()[1], grid.symmetrised(potentials.total())};
}

double xcEnergy(const XcGrid& grid, std::span<const FunctionalPart> parts, Densities densities) {
  const XcFunctional functional(parts, static_cast<int>(densities.size()));
  ThreadSums energy(1);
  grid.forEachBatch(
      orderFor(functional), [&](const Batch& batch, BatchProducts& products, int thread) {
        OnPoints density;
        const XcValues values = valuesOn(products, functional, densities, false, density);
        *energy.of(thread) += dotOf(batch.weights.data(), values.energy.data(), batch.pointCount());
      });
  return energy.total()[0];
}

std::vector<std::vector<double>> xcResponse(const XcGrid& grid,
                                            std::span<const FunctionalPart> parts,
                                            Densities densities, Densities changes) {
  const size_t spins = densities.size(), columns = grid.system.pairs.columnCount;
  const XcFunctional functional(parts, static_cast<int>(spins));
  ThreadSums sums(changes.size() * columns);
  grid.forEachBatch(orderFor(functional), [&](const Batch&, BatchProducts& products, int thread) {
    OnPoints density;
    const XcValues values = valuesOn(products, functional, densities, true, density);
    for (size_t first = 0; first < changes.size(); first += spins) {
      const OnPoints field =
          values.response(products.densityOf(changes.subspan(first, spins), density.variables));
      for (size_t spin = 0; spin < spins; ++spin) {
        products.addOperator(field, spin, sums.of(thread) + (first + spin) * columns);
      }
    }
  });
  return grid.symmetrised(sums.total());
}

}  // namespace blochwork
