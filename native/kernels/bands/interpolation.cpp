#include "kernels/bands/interpolation.hpp"

#include "kernels/math/parallel.hpp"

namespace blochwork {
namespace {

void addRow(Complex* to, Complex factor, const Complex* from, size_t count) {
  for (size_t i = 0; i < count; ++i) to[i] += factor * from[i];
}

// From rows at the mesh's points to rows at its cells, one axis at a time. `origin` is the first
// point.
void toCells(ComplexMatrix& values, const Int3& counts, const Vec3& origin) {
  size_t stride = values.rows;
  for (int axis = 0; axis < 3; ++axis) {
    const int count = counts[axis];
    stride /= count;
    ComplexMatrix sums(values.rows, values.columns);
    for (size_t row = 0; row < values.rows; ++row) {
      const int cell = row / stride % count;
      for (int step = 0; step < count; ++step) {
        const double k = origin[axis] + static_cast<double>(step) / count;
        addRow(&sums(row, 0), phase(-k * cell) / static_cast<double>(count),
               &values(row - cell * stride + step * stride, 0), values.columns);
      }
    }
    values = std::move(sums);
  }
}

}  // namespace

// Calls visit(column of the pair's values, mu, nu).
template <class Visit>
void Interpolation::forEachElement(const AtomPair& pair, Visit visit) const {
  const auto& first = system_.basis.firstFunction;
  size_t column = 0;
  for (int mu = first[pair.a]; mu < first[pair.a + 1]; ++mu) {
    for (int nu = first[pair.b]; nu < first[pair.b + 1]; ++nu) visit(column++, mu, nu);
  }
}

Interpolation::Interpolation(const System& system, const Mesh& mesh, const Int3& counts,
                             const std::vector<ComplexMatrix>& matrices, double blur)
    : system_(system) {
  const Basis& basis = system.basis;
  for (int b = 0; b < std::ssize(system.cell.atoms); ++b) {
    for (int a = 0; a <= b; ++a) {
      const size_t size = basis.functionCount(a) * basis.functionCount(b);
      pairs_.push_back({a, b, ComplexMatrix(mesh.points.size(), size), {}});
    }
  }
  parallelFor(mesh.points.size(), [&](size_t k, int) {
    const int first = mesh.irreducibleOf[k];
    const Move move = system.symmetry.firstMoveBetween(mesh.points[mesh.irreducible[first]],
                                                       mesh.points[k], mesh.timeReversal);
    const ComplexMatrix moved =
        system.symmetry.moveMatrix(move, mesh.points[k], DealtMatrix(matrices[first])).own;
    for (AtomPair& pair : pairs_) {
      forEachElement(
          pair, [&](size_t column, int mu, int nu) { pair.values(k, column) = moved(mu, nu); });
    }
  });
  parallelFor(pairs_.size(), [&](size_t at, int) {
    toCells(pairs_[at].values, counts, mesh.points[0]);
    findImages(pairs_[at], counts, mesh.points[0], blur);
  });
}

void Interpolation::findImages(AtomPair& pair, const Int3& counts, const Vec3& origin,
                               double blur) const {
  const Cell& cell = system_.cell;
  Mat3 vectors = cell.lattice.vectors();
  for (int axis = 0; axis < 3; ++axis) vectors[axis] = vectors[axis] * counts[axis];
  const Lattice supercell(vectors);
  // Every point is this near to the lattice.
  double reach = 0;
  for (const Vec3& vector : supercell.reduced()) reach += dot(vector, vector) / 4;
  reach = std::sqrt(reach) + 2 * blur;

  std::vector<std::pair<Int3, double>> near;
  for (int folded = 0; folded < static_cast<int>(pair.values.rows); ++folded) {
    const Int3 home{folded / (counts.y * counts.z), folded / counts.z % counts.y,
                    folded % counts.z};
    const Vec3 apart =
        cell.atoms[pair.a].position - cell.atoms[pair.b].position - cell.lattice.at(home);
    near.clear();
    double nearest = reach, total = 0;
    supercell.forEachWithin(apart, reach, [&](const Int3& step, const Vec3& offset) {
      near.push_back({{step.x * counts.x, step.y * counts.y, step.z * counts.z}, norm(offset)});
      nearest = std::min(nearest, near.back().second);
    });
    const auto shareOf = [&](double distance) { return std::max(nearest + blur - distance, 0.0); };
    for (const auto& [away, distance] : near) total += shareOf(distance);
    for (const auto& [away, distance] : near) {
      if (shareOf(distance) == 0) continue;
      // On a shifted mesh, M(T) changes its phase from one supercell to the next.
      pair.images.push_back({static_cast<size_t>(folded), home + away,
                             phase(-dot(origin, away)) * (shareOf(distance) / total)});
    }
  }
}

ComplexMatrix Interpolation::at(const Vec3& k) const {
  ComplexMatrix matrix(system_.basis.size(), system_.basis.size());
  std::vector<Complex> factors, sum;
  for (const AtomPair& pair : pairs_) {
    factors.assign(pair.values.rows, 0);
    for (const auto& [folded, cell, weight] : pair.images) {
      factors[folded] += weight * phase(dot(k, cell));
    }
    sum.assign(pair.values.columns, 0);
    for (size_t folded = 0; folded < factors.size(); ++folded) {
      addRow(sum.data(), factors[folded], &pair.values(folded, 0), sum.size());
    }
    forEachElement(pair, [&](size_t column, int mu, int nu) {
      matrix(nu, mu) = std::conj(sum[column]);
      matrix(mu, nu) = sum[column];
    });
  }
  return matrix;
}

}  // namespace blochwork
