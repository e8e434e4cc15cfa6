#include "kernels/integrals/long_range.hpp"

#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

// Waves in one matrix product: few enough that the transforms of a batch stay in the cache.
constexpr size_t kChunk = 12 * kBundle;

// The rows of a table are in blocks of this many.
constexpr size_t kBlock = 8;

// A tile of the result is this many columns by some blocks of rows.
constexpr size_t kTileColumns = 6;

// out[column][row] += sum_g waves[column][g] table[block of the row][g][row].
template <int kWidth, size_t kBlocks>
inline void addTile(const double* waves, size_t count, const double* table, size_t blockSize,
                    double* out, size_t stride) {
  using V = Vector<kWidth>;
  constexpr size_t kVectors = kBlocks * kBlock / kWidth;
  typename V::Type sums[kTileColumns][kVectors] = {};
  for (size_t at = 0; at < kTileColumns * kBlocks; ++at) {
    __builtin_prefetch(out + at / kBlocks * stride + at % kBlocks * kBlock);
  }
  for (size_t g = 0; g < count; ++g) {
#pragma GCC unroll 6
    for (size_t column = 0; column < kTileColumns; ++column) {
#pragma GCC unroll 4
      for (size_t v = 0; v < kVectors; ++v) {
        sums[column][v] +=
            waves[column * kChunk + g] *
            V::at(table + v * kWidth / kBlock * blockSize + g * kBlock + v * kWidth % kBlock);
      }
    }
  }
#pragma GCC unroll 6
  for (size_t column = 0; column < kTileColumns; ++column) {
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v)
      V::at(out + column * stride + v * kWidth) += sums[column][v];
  }
}

// Some blocks of a table against the real or the imaginary parts of the phased transforms.
struct Pass {
  size_t firstBlock, endBlock;
  double* out;
};

// One atom and one tile of columns, whose transforms are [column][re, im][chunk].
template <int kWidth>
inline void addColumns(const double* transforms, const double* phases, size_t count,
                       const double* table, size_t blockSize, const std::array<Pass, 2>& passes,
                       size_t stride) {
  alignas(64) double phased[2][kTileColumns * kChunk];
  for (size_t column = 0; column < kTileColumns; ++column, transforms += 2 * kChunk) {
#pragma omp simd
    for (size_t g = 0; g < count; ++g) {
      const double re = transforms[g], im = transforms[kChunk + g];
      phased[0][column * kChunk + g] = re * phases[g] - im * phases[kChunk + g];
      phased[1][column * kChunk + g] = re * phases[kChunk + g] + im * phases[g];
    }
  }
  for (int part = 0; part < 2; ++part) {
    const auto [first, end, out] = passes[part];
    for (size_t block = first; block < end;) {
      const auto add = [&]<size_t kBlocks>() {
        addTile<kWidth, kBlocks>(phased[part], count, table + block * blockSize, blockSize,
                                 out + block * kBlock, stride);
        block += kBlocks;
      };
      if (kWidth < kBlock || end - block == 1) {
        add.template operator()<1>();
      } else if ((end - block) % 3 == 0 || end - block > 4) {
        add.template operator()<3>();
      } else {
        add.template operator()<2>();
      }
    }
  }
}

}  // namespace

LongRange::LongRange(const System& system, const Basis& sources, const RangeSplit& split,
                     const Vec3& q, double cutoff)
    : cell_(system.cell),
      sources_(sources),
      planes_(planesAt(q)),
      waves_(cell_.lattice, q, cutoff, std::max(2 * system.basis.maxL, sources.maxL)) {
  if (waves_.size() == 0) return;
  std::vector<double> whole(waves_.size()), beyondEta(waves_.size());
  const CoulombKernel kernel = split.kernel(cell_);
  for (size_t g = 0; g < waves_.size(); ++g) {
    whole[g] = waves_.copies * kernel.whole(waves_.at(g));
    beyondEta[g] = waves_.copies * kernel.beyondEta(waves_.at(g));
  }
  for (int species = 0; species < sources.speciesCount(); ++species) {
    forSmooth_.emplace_back(SourceTable(sources, species, waves_, split, whole, whole),
                            waves_.size());
    forCompact_.emplace_back(SourceTable(sources, species, waves_, split, whole, beyondEta),
                             waves_.size());
  }
  for (int atom = 0; atom < std::ssize(cell_.atoms); ++atom) {
    const size_t rows = forSmooth_[cell_.atoms[atom].species].functions.size();
    firstRow_.push_back(firstRow_.back() + (sources.functionCount(atom) > 0 ? rows : 0));
  }
}

LongRange::BlockedTable::BlockedTable(const SourceTable& table, size_t waveCount)
    : evenBlocks(roundUp(table.evenCount, kBlock) / kBlock) {
  const size_t padding = evenBlocks * kBlock - table.evenCount;
  functions.assign(roundUp(table.functions.size() + padding, kBlock), -1);
  values.resize(functions.size() * waveCount);
  for (size_t row = 0; row < table.functions.size(); ++row) {
    const size_t place = row < table.evenCount ? row : row + padding;
    functions[place] = table.functions[row];
    double* out = &values[place / kBlock * kBlock * waveCount + place % kBlock];
    for (size_t g = 0; g < waveCount; ++g) out[g * kBlock] = table.values[row * waveCount + g];
  }
}

void LongRange::add(std::vector<Target> targets, bool compact, Scratch& scratch) const {
  // Longest reach first, so that those which see a chunk of waves are always the first ones.
  std::ranges::sort(targets, std::greater{}, [](const Target& t) { return t.density->cutoff; });
  std::vector<size_t> reaches;  // by column
  for (const Target& target : targets) {
    const size_t reach = waves_.countWithin(target.density->cutoff);
    if (reach > 0) reaches.insert(reaches.end(), target.density->columns, reach);
  }
  if (reaches.empty()) return;
  const auto& tables = compact ? forCompact_ : forSmooth_;
  const size_t width = planes_ * firstRow_.back(), padded = roundUp(reaches.size(), kTileColumns);
  std::fill_n(reserve(scratch.sums, padded * width), padded * width, 0.0);
  double* transforms = reserve(scratch.transforms, 2 * padded * kChunk);
  reserve(scratch.phases, 2 * kChunk);

  for (size_t first = 0; first < reaches.front(); first += kChunk) {
    const size_t count = std::min(kChunk, reaches.front() - first);
    const size_t columns =
        std::ranges::lower_bound(reaches, first, std::greater{}) - reaches.begin();
    {
      const Meter meter(Kernel::pairTransforms);
      std::fill_n(transforms, 2 * roundUp(columns, kTileColumns) * kChunk, 0.0);
      auto target = targets.begin();
      for (size_t column = 0; column < columns; column += (target++)->density->columns) {
        target->density->addTransform(waves_, first, count, kChunk,
                                      transforms + 2 * column * kChunk, scratch.phases.data());
      }
    }
    for (const int atom : sources_.atoms) {
      addAtom(atom, tables[cell_.atoms[atom].species], std::span(reaches).first(columns), first,
              count, scratch);
    }
  }

  size_t done = 0;
  for (const auto& [density, values] : targets) {
    for (int column = 0; column < density->columns && done < reaches.size(); ++column) {
      deliver(tables, &scratch.sums[done++ * width], values + column * planes_ * sources_.size());
    }
  }
}

void LongRange::addAtom(int atom, const BlockedTable& table, std::span<const size_t> reaches,
                        size_t first, size_t count, Scratch& scratch) const {
  double seen = 0;
  for (const size_t reach : reaches) seen += std::min(count, reach - first);
  const Meter meter(Kernel::waveProducts, 2 * planes_ * seen * sources_.functionCount(atom));
  double* phases = scratch.phases.data();
  waves_.phases(cell_.atoms[atom].position, first, count, phases, phases + kChunk);
  const size_t blocks = table.functions.size() / kBlock, rows = firstRow_.back();
  for (size_t column = 0; column < reaches.size(); column += kTileColumns) {
    double* out = &scratch.sums[column * planes_ * rows + firstRow_[atom]];
    // At a real q only the real part is wanted: even rows take it from Re rho, odd ones from Im
    // rho.
    const auto passes = planes_ == 2 ? std::array{Pass{0, blocks, out}, Pass{0, blocks, out + rows}}
                                     : std::array{Pass{0, table.evenBlocks, out},
                                                  Pass{table.evenBlocks, blocks, out}};
    withWidestLanes([&](auto lanes) {
      addColumns<lanes()>(&scratch.transforms[2 * column * kChunk], phases,
                          std::min(count, reaches[column] - first), &table.values[first * kBlock],
                          waves_.size() * kBlock, passes, planes_ * rows);
    });
  }
}

// Puts one column's rows back in the order of the functions, and gives the odd ones their i.
void LongRange::deliver(const std::vector<BlockedTable>& tables, const double* sums,
                        double* values) const {
  const size_t imag = (planes_ - 1) * firstRow_.back();
  for (const int atom : sources_.atoms) {
    const BlockedTable& table = tables[cell_.atoms[atom].species];
    const double* from = sums + firstRow_[atom];
    for (size_t row = 0; row < table.functions.size(); ++row) {
      if (table.functions[row] < 0) continue;
      const bool even = row < table.evenBlocks * kBlock;
      double* to = values + sources_.firstFunction[atom] + table.functions[row];
      *to += even ? from[row] : -from[imag + row];
      if (planes_ == 2) to[sources_.size()] += even ? from[imag + row] : from[row];
    }
  }
}

}  // namespace blochwork
