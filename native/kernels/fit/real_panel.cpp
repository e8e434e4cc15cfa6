#include "kernels/fit/real_panel.hpp"

namespace blochwork {
namespace {

// The functions of a band, but for the end of its last shell.
constexpr size_t kBand = 192, kWidest = kBand + 2 * kMaxOrbitalL + 1;

// The lines of a partner so far ahead are fetched early.
constexpr size_t kAhead = 8;

// One shell's rows of B within one band: [function of the shell][kWidest][line].
struct Rows {
  const System& system;
  const double *panel, *table;
  bool isTransposed;
  double* lines;
  int* functions;  // of the columns that it has
  size_t depth = 0;

  template <bool kAdds>
  void addBlock(const PairBlock& block, bool isMirror, double* first) const {
    const int rows = system.basis.shells[block.i].size(), columns = block.size / rows;
    const size_t down = (isMirror ? 1 : kWidest) * kLine, across = (isMirror ? kWidest : 1) * kLine;
    const double factor = table[2 * block.cellIndex + (isMirror != isTransposed)];
    const double* in = panel + block.column * kLine;
    for (int m = 0; m < rows; ++m) {
      for (int n = 0; n < columns; ++n, in += kLine) {
        double* out = first + m * down + n * across;
        lanesAt(out) = factor * lanesAt(in) + (kAdds ? lanesAt(out) : Lanes{});
        out += kLanes;
        lanesAt(out) = factor * lanesAt(in + kLanes) + (kAdds ? lanesAt(out) : Lanes{});
      }
    }
  }

  std::span<const PairBlock> blocksOf(const RealPanel::Partner& partner) const {
    const auto [first, count] = system.pairs.groups[partner.group];
    return {&system.pairs.blocks[first], static_cast<size_t>(count)};
  }

  void gather(std::span<const RealPanel::Partner> partners) {
    for (size_t at = 0; at < partners.size(); ++at) {
      const PairBlock& next = blocksOf(partners[std::min(at + kAhead, partners.size() - 1)])[0];
      for (int line = 0; line < next.size; ++line)
        __builtin_prefetch(panel + (next.column + line) * kLine);
      const bool isMirror = partners[at].isMirror;
      const auto blocks = blocksOf(partners[at]);
      double* first = lines + depth * kLine;
      addBlock<false>(blocks[0], isMirror, first);
      for (const PairBlock& block : blocks.subspan(1)) addBlock<true>(block, isMirror, first);
      for (size_t own = 0; blocks[0].i == blocks[0].j && own < blocks.size(); ++own)
        addBlock<true>(blocks[own], true, first);
      const Shell& other = system.basis.shells[isMirror ? blocks[0].i : blocks[0].j];
      for (int n = 0; n < other.size(); ++n) functions[depth++] = other.first + n;
    }
  }

  // Adds one row times a run of orbitals, which are [function][orbital].
  template <int kRun = PackedOrbitals::kLongestRun>
  void addRun(int run, const double* line, const double* orbitals, double* out) const {
    if constexpr (kRun > 1) {
      if (run < kRun) return addRun<kRun - 1>(run, line, orbitals, out);
    }
    Lanes sums[2 * kRun] = {};
    for (const int function : std::span(functions, depth)) {
#pragma GCC unroll 12
      for (int at = 0; at < 2 * kRun; ++at)
        sums[at] += orbitals[function * kRun + at / 2] * lanesAt(line + at % 2 * kLanes);
      line += kLine;
    }
#pragma GCC unroll 12
    for (int at = 0; at < 2 * kRun; ++at) lanesAt(out + at * kLanes) += sums[at];
  }
};

BLOCHWORK_VECTORISED void addRows(Rows rows, std::span<const RealPanel::Partner> partners,
                                  const Shell& shell, const PackedOrbitals& orbitals, size_t stride,
                                  double* out) {
  rows.gather(partners);
  for (int m = 0; m < shell.size(); ++m) {
    size_t done = 0;
    for (const int run : orbitals.runs) {
      rows.addRun(run, rows.lines + m * kWidest * kLine,
                  &orbitals.values[done * orbitals.functions],
                  out + (shell.first + m) * stride + done * kLine);
      done += run;
    }
  }
}

}  // namespace

RealPanel::RealPanel(const System& system)
    : system_(system), functions_(kWidest), lines_((2 * system.basis.maxL + 1) * kWidest * kLine) {
  const auto& shells = system.basis.shells;
  partners_.resize(roundUp(system.basis.size(), kBand) / kBand * shells.size());
  for (int group = 0; group < std::ssize(system.pairs.groups); ++group) {
    const PairBlock& block = system.pairs.blocks[system.pairs.groups[group].firstBlock];
    const auto add = [&](int own, int other, bool isMirror) {
      partners_[shells[other].first / kBand * shells.size() + own].push_back({group, isMirror});
      elements_ += block.size;
    };
    add(block.i, block.j, false);
    if (block.i != block.j) add(block.j, block.i, true);
  }
}

void RealPanel::contract(Op op, const PackedOrbitals& orbitals, size_t stride, double* out) {
  const auto& shells = system_.basis.shells;
  std::fill_n(out, orbitals.functions * stride, 0.0);
  for (size_t at = 0; at < partners_.size(); ++at) {
    if (partners_[at].empty()) continue;
    addRows({system_, panel, table, op == Op::adjoint, lines_.data(), functions_.data()},
            partners_[at], shells[at % shells.size()], orbitals, stride, out);
  }
}

}  // namespace blochwork
