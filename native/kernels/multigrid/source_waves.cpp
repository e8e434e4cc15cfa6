#include "kernels/multigrid/source_waves.hpp"

#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

// A species' table and phases stay in the cache.
constexpr size_t kChunk = 16 * kBundle;

// The first row and the number of rows, of even l and of odd l.
std::array<std::pair<size_t, size_t>, 2> paritiesOf(const SourceTable& table) {
  return {{{0, table.evenCount}, {table.evenCount, table.functions.size() - table.evenCount}}};
}

// (a + i b)(c + i d), with the imaginary part times a sign.
BLOCHWORK_VECTORISED void addProducts(const double* a, const double* b, const double* c,
                                      const double* d, double sign, size_t count, double* re,
                                      double* im) {
#pragma omp simd
  for (size_t g = 0; g < count; ++g) {
    re[g] += a[g] * c[g] - b[g] * d[g];
    im[g] += sign * (a[g] * d[g] + b[g] * c[g]);
  }
}

}  // namespace

WaveChunk::WaveChunk(const Cell& cell, const Basis& sources, std::span<const Vec3> vectors,
                     size_t start)
    : waves(vectors, std::max(sources.maxL, 2)),
      first(start),
      count(vectors.size()),
      sources_(sources),
      species_(sources.speciesCount()) {
  for (int atom = 0; atom < std::ssize(cell.atoms); ++atom) {
    species_[cell.atoms[atom].species].atoms.push_back(atom);
  }
  const size_t size = waves.size();
  for (auto& [atoms, phases] : species_) {
    phases.resize(2 * atoms.size() * size);
    for (size_t at = 0; at < atoms.size(); ++at) {
      waves.phases(cell.atoms[atoms[at]].position, 0, size, &phases[at * size],
                   &phases[(atoms.size() + at) * size]);
    }
  }
}

WaveWeights WaveChunk::weigh(
    const std::function<std::pair<double, double>(const Vec3&)>& weightAt) const {
  WaveWeights weights{std::vector<double>(waves.size()), std::vector<double>(waves.size())};
  for (size_t g = 0; g < count; ++g) {
    std::tie(weights.values[g], weights.slopes[g]) = weightAt(waves.at(g));
  }
  return weights;
}

Buffer WaveChunk::seenBy(const Species& species, const Complex* transform) const {
  const size_t size = waves.size(), plane = species.atoms.size() * size;
  Buffer parts(2 * size), seen(2 * plane);
  for (size_t g = 0; g < count; ++g) {
    parts[g] = transform[g].real();
    parts[size + g] = transform[g].imag();
  }
  for (size_t at = 0; at < plane; at += size) {
    addProducts(&species.phases[at], &species.phases[plane + at], &parts[0], &parts[size], -1, size,
                &seen[at], &seen[plane + at]);
  }
  return seen;
}

RealMatrix WaveChunk::gather(const Species& species, const SourceTable& table,
                             const double* all) const {
  RealMatrix own(species.atoms.size(), table.functions.size());
  for (size_t at = 0; at < own.rows; ++at) {
    for (size_t row = 0; row < own.columns; ++row) {
      own(at, row) = all[sources_.firstFunction[species.atoms[at]] + table.functions[row]];
    }
  }
  return own;
}

Buffer WaveChunk::combine(const Species& species, const SourceTable& table,
                          const RealMatrix& own) const {
  const size_t size = waves.size();
  Buffer sums(2 * species.atoms.size() * size);
  double* out = sums.data();
  for (const auto& [row, rows] : paritiesOf(table)) {
    gemm(Op::plain, Op::plain, own.rows, size, rows, 1, own.values.data() + row, own.columns,
         table.values.data() + row * size, size, 1, out, size);
    out += own.rows * size;
  }
  return sums;
}

void WaveChunk::project(const WeightedSources& weighted, const Complex* transform,
                        double* energies) const {
  const size_t size = waves.size();
  const auto tables = weighted.tables();
  for (size_t kind = 0; kind < tables.size(); ++kind) {
    const auto& [species, table] = std::tie(species_[kind], tables[kind]);
    const Buffer seen = seenBy(species, transform);
    RealMatrix own(species.atoms.size(), table.functions.size());
    const double* in = seen.data();
    for (const auto& [row, rows] : paritiesOf(table)) {
      gemm(Op::plain, Op::adjoint, own.rows, rows, size, 1, in, size,
           table.values.data() + row * size, size, 0, own.values.data() + row, own.columns);
      in += own.rows * size;
    }
    for (size_t at = 0; at < own.rows; ++at) {
      for (size_t row = 0; row < own.columns; ++row) {
        energies[sources_.firstFunction[species.atoms[at]] + table.functions[row]] += own(at, row);
      }
    }
  }
}

void WaveChunk::expand(const WeightedSources& weighted, const double* coefficients,
                       Complex* potential) const {
  const size_t size = waves.size();
  const auto tables = weighted.tables();
  Buffer total(2 * size);
  for (size_t kind = 0; kind < tables.size(); ++kind) {
    const auto& [species, table] = std::tie(species_[kind], tables[kind]);
    const Buffer sums = combine(species, table, gather(species, table, coefficients));
    const size_t plane = sums.size() / 2;
    for (size_t at = 0; at < plane; at += size) {
      addProducts(&species.phases[at], &species.phases[plane + at], &sums[at], &sums[plane + at], 1,
                  size, &total[0], &total[size]);
    }
  }
  for (size_t g = 0; g < count; ++g) potential[g] += Complex(total[g], total[size + g]);
}

// Moving an atom brings a factor i p.
void WaveChunk::addSlopes(const WeightedSources& weighted, const double* coefficients,
                          const Complex* transform, const Slopes& slopes) const {
  const size_t size = waves.size();
  const auto tables = weighted.tables();
  for (size_t kind = 0; kind < tables.size(); ++kind) {
    const auto& [species, table] = std::tie(species_[kind], tables[kind]);
    const RealMatrix own = gather(species, table, coefficients);
    const Buffer seen = seenBy(species, transform), sums = combine(species, table, own);
    const size_t plane = own.rows * size;
    Buffer pull(size), partners(table.values.size());
    for (size_t at = 0; at < plane; at += size) {
      for (size_t g = at; g < at + size; ++g) {
        pull[g - at] = seen[plane + g] * sums[g] - seen[g] * sums[plane + g];
      }
      slopes.addToAtom(species.atoms[at / size], {dotOf(pull.data(), waves.x.data(), size),
                                                  dotOf(pull.data(), waves.y.data(), size),
                                                  dotOf(pull.data(), waves.z.data(), size)});
    }
    const double* in = seen.data();
    for (const auto& [row, rows] : paritiesOf(table)) {
      gemm(Op::adjoint, Op::plain, rows, size, own.rows, 1, own.values.data() + row, own.columns,
           in, size, 1, partners.data() + row * size, size);
      in += plane;
    }
    weighted.addStrain(static_cast<int>(kind), table, partners.data(), slopes);
  }
}

std::pair<size_t, size_t> wavesOf(size_t count, Share share) {
  const auto startOf = [&](size_t index) {
    return std::min(count, roundUp(count * index / share.count, kChunk));
  };
  return {startOf(share.index), startOf(share.index + 1)};
}

void forEachChunk(const Cell& cell, const Basis& sources, std::span<const Vec3> vectors,
                  Share share, const std::function<void(const WaveChunk&, int)>& body) {
  const auto [start, end] = wavesOf(vectors.size(), share);
  parallelFor(roundUp(end - start, kChunk) / kChunk, [&](size_t at, int thread) {
    const Meter meter(Kernel::sourceWaves);
    const size_t first = start + at * kChunk;
    body({cell, sources, vectors.subspan(first, std::min(kChunk, end - first)), first}, thread);
  });
}

}  // namespace blochwork
