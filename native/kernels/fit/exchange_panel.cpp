#include "kernels/fit/exchange_panel.hpp"

namespace blochwork {
namespace {

constexpr int kLongestRun = PackedOrbitals::kLongestRun;
// The contraction takes this many functions at a time, so that a row of B stays in the L1 cache.
constexpr size_t kDepth = 200;

struct Line {
  Lanes low, high;
};

// The lines of a group are read out of order, which the processor cannot foresee. So each read
// also asks for one line this far ahead, in order: about one group.
constexpr size_t kPrefetchAhead = 512 * kLine;

template <PhaseSum kKind, int kPoints>
struct PhaseSums {
  Lanes sums[4 * kPoints] = {};

  void add(const double* line, const double* factors) {
    const Lanes low = lanesAt(line);
    if constexpr (kKind == PhaseSum::widening) {
#pragma GCC unroll 12
      for (int i = 0; i < 4 * kPoints; ++i) sums[i] += factors[i] * low;
    } else {
      const Lanes high = lanesAt(line + kLanes);
#pragma GCC unroll 6
      for (int i = 0; i < 2 * kPoints; ++i) {
        sums[2 * i] += factors[i] * low;
        sums[2 * i + 1] += factors[i] * high;
      }
    }
  }

  // The element, and its mirror.
  std::array<Line, 2> at(int point) const {
    const Lanes* s = sums + 4 * point;
    if constexpr (kKind == PhaseSum::complex) {
      return {Line{s[0] - s[3], s[1] + s[2]}, Line{s[0] + s[3], s[1] - s[2]}};
    }
    return {Line{s[0], s[1]}, Line{s[2], s[3]}};
  }
};

template <PhaseSum kKind, int kPoints>
inline void sumGroups(const System& system, const double* panel, const double* table,
                      PanelMatrix* matrices) {
  const size_t stride = matrices[0].rowStride;
  double* out[kPoints];
  for (int point = 0; point < kPoints; ++point) out[point] = matrices[point].values.data();
  const double* ahead = panel + kPrefetchAhead;
  for (const auto& [firstBlock, blockCount] : system.pairs.groups) {
    const std::span blocks(&system.pairs.blocks[firstBlock], blockCount);
    const Shell a = system.basis.shells[blocks[0].i], b = system.basis.shells[blocks[0].j];
    const size_t step = blocks[0].size * kLine;
    // Within one shell, an element and the mirror of another land on the same place.
    const bool shared = blocks[0].i == blocks[0].j;
    for (int point = 0; shared && point < kPoints; ++point) {
      for (int m = a.first; m < a.first + a.size(); ++m) {
        std::fill_n(out[point] + m * stride + a.first * kLine, a.size() * kLine, 0.0);
      }
    }
    const auto put = [&](double* at, const Line& line) {
      lanesAt(at) = shared ? lanesAt(at) + line.low : line.low;
      lanesAt(at + kLanes) = shared ? lanesAt(at + kLanes) + line.high : line.high;
    };
    const double* element = panel + blocks[0].column * kLine;
    for (int m = a.first; m < a.first + a.size(); ++m) {
      for (int n = b.first; n < b.first + b.size(); ++n, element += kLine) {
        PhaseSums<kKind, kPoints> sums;
        const double* line = element;
        for (const PairBlock& block : blocks) {
          __builtin_prefetch(ahead += kLine, 0, 2);
          sums.add(line, table + block.cellIndex * tableStride(kKind));
          line += step;
        }
#pragma GCC unroll 3
        for (int point = 0; point < kPoints; ++point) {
          const auto [direct, mirror] = sums.at(point);
          put(out[point] + m * stride + n * kLine, direct);
          put(out[point] + n * stride + m * kLine, mirror);
        }
      }
    }
  }
}

template <PhaseSum kKind, int kPoints = kPointsAtOnce>
inline void sumAtAnyPoints(const System& system, const double* panel, const double* table,
                           std::span<PanelMatrix> matrices) {
  if (matrices.size() == kPoints) {
    return sumGroups<kKind, kPoints>(system, panel, table, matrices.data());
  }
  if constexpr (kPoints > 1) sumAtAnyPoints<kKind, kPoints - 1>(system, panel, table, matrices);
}

enum class Arithmetic { real, complex, conjugate };

struct Strip {
  const double* line;
  size_t lineStep, depth;
  size_t secondIn;  // from the first half of a line to the second
  const double* orbitals;
  bool first;
  double* out;
  size_t outStep, secondHalf;
};

template <Arithmetic kKind, int kRun>
inline void contractRun(const Strip& strip) {
  Lanes low[kRun] = {}, high[kRun] = {};
  const double *line = strip.line, *c = strip.orbitals;
  for (size_t nu = 0; nu < strip.depth; ++nu, line += strip.lineStep) {
    const Lanes re = lanesAt(line), im = lanesAt(line + strip.secondIn);
#pragma GCC unroll 6
    for (int o = 0; o < kRun; ++o) {
      const double cr = *c++;
      low[o] += cr * re;
      high[o] = kKind == Arithmetic::conjugate ? high[o] - cr * im : high[o] + cr * im;
      if constexpr (kKind != Arithmetic::real) {
        const double ci = *c++;
        low[o] = kKind == Arithmetic::conjugate ? low[o] + ci * im : low[o] - ci * im;
        high[o] += ci * re;
      }
    }
  }
#pragma GCC unroll 6
  for (int o = 0; o < kRun; ++o) {
    double* at = strip.out + o * strip.outStep;
    lanesAt(at) = strip.first ? low[o] : lanesAt(at) + low[o];
    at += strip.secondHalf;
    lanesAt(at) = strip.first ? high[o] : lanesAt(at) + high[o];
  }
}

template <Arithmetic kKind, int kRun = kLongestRun>
inline void contractAnyRun(int run, const Strip& strip) {
  if (run == kRun) return contractRun<kKind, kRun>(strip);
  if constexpr (kRun > 1) contractAnyRun<kKind, kRun - 1>(run, strip);
}

template <Arithmetic kKind>
BLOCHWORK_VECTORISED void contractAll(const double* matrix, size_t rowStep, size_t lineStep,
                                      const PackedOrbitals& orbitals, size_t stride, double* out) {
  const size_t n = orbitals.functions, passes = (n + kDepth - 1) / kDepth;
  const size_t depth = (n + passes - 1) / passes;
  for (size_t first = 0; first < n; first += depth) {
    for (size_t mu = 0; mu < n; ++mu) {
      size_t done = 0;
      for (const int run : orbitals.runs) {
        contractAnyRun<kKind>(
            run, {matrix + mu * rowStep + first * lineStep, lineStep, std::min(depth, n - first),
                  kLanes, &orbitals.values[(done * n + first * run) * 2], first == 0,
                  out + mu * stride + done * kLanes, kLanes, stride / 2});
        done += run;
      }
    }
  }
}

template <Arithmetic kKind>
inline void combineAll(const PackedOrbitals& factors, const Combination& rows) {
  const size_t second = kKind == Arithmetic::real ? kLanes : rows.length;
  for (size_t at = 0; at < rows.length; at += kLine / factors.planes) {
    size_t done = 0;
    for (const int run : factors.runs) {
      contractAnyRun<kKind>(run,
                            {rows.in + at, rows.inStep, factors.functions, second,
                             &factors.values[done * factors.functions * factors.planes], !rows.adds,
                             rows.out + done * rows.outStep + at, rows.outStep, second});
      done += run;
    }
  }
}

}  // namespace

BLOCHWORK_VECTORISED void combineRows(const PackedOrbitals& factors, const Combination& rows) {
  if (factors.planes == 1) combineAll<Arithmetic::real>(factors, rows);
  if (factors.planes == 2) combineAll<Arithmetic::complex>(factors, rows);
}

BLOCHWORK_VECTORISED void sumPhases(const System& system, PhaseSum kind, const double* panel,
                                    const double* table, std::span<PanelMatrix> matrices) {
  switch (kind) {
    case PhaseSum::complex:
      return sumAtAnyPoints<PhaseSum::complex>(system, panel, table, matrices);
    case PhaseSum::widening:
      return sumAtAnyPoints<PhaseSum::widening>(system, panel, table, matrices);
  }
}

PackedOrbitals::PackedOrbitals(const ComplexMatrix& orbitals, int planeCount)
    : functions(orbitals.rows), count(orbitals.columns), planes(planeCount) {
  values.reserve(orbitals.values.size() * planes);
  size_t runsLeft = (count + kLongestRun - 1) / kLongestRun;
  for (size_t done = 0; done < count; done += runs.back(), --runsLeft) {
    runs.push_back(static_cast<int>((count - done + runsLeft - 1) / runsLeft));
    for (size_t mu = 0; mu < functions; ++mu) {
      for (int o = 0; o < runs.back(); ++o) {
        values.push_back(orbitals(mu, done + o).real());
        if (planes == 2) values.push_back(orbitals(mu, done + o).imag());
      }
    }
  }
}

void PanelMatrix::contract(Op op, const PackedOrbitals& orbitals, size_t stride,
                           double* out) const {
  op == Op::plain
      ? contractAll<Arithmetic::complex>(values.data(), rowStride, kLine, orbitals, stride, out)
      : contractAll<Arithmetic::conjugate>(values.data(), kLine, rowStride, orbitals, stride, out);
}

}  // namespace blochwork
