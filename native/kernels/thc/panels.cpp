#include "kernels/thc/panels.hpp"

#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

// Tall enough for BLAS, and on a dense mesh small enough for each thread to hold some.
size_t heightOf(size_t points, size_t cells) {
  constexpr size_t kElements = 4'000'000, kTallest = 480;
  const size_t held = std::max(kElements / points, kTallest) / cells;
  return std::clamp<size_t>(std::min(held, points / 16), 16, kTallest);
}

}  // namespace

std::vector<Panel> panelsOf(const RowBlocks& blocks, size_t cells) {
  const size_t height = heightOf(blocks.rows, cells);
  std::vector<Panel> panels;
  for (const RowBlock& block : blocks.own) {
    const size_t count = roundUp(block.size(), height) / height;
    for (size_t at = 0; at < count; ++at) {
      const size_t first = block.size() * at / count, end = block.size() * (at + 1) / count;
      panels.push_back({block.first + first, block.first + end, block.place + first});
    }
  }
  std::ranges::reverse(panels);
  return panels;
}

void forEachTile(const Spectrum& spectrum, std::span<const Panel> panels, const RowBlock& run,
                 const std::function<void(const PanelTile&)>& use) {
  const size_t count =
      std::ranges::count_if(panels, [&](const Panel& rows) { return rows.end > run.first; });
  const auto atPanel = [&](size_t at, int) {
    use({at, panels[at], run.first, std::min(panels[at].end, run.end)});
  };
  // Without a mesh nearly all the work is in BLAS, which can use the threads too.
  parallelFor(count, atPanel, spectrum.size() == 1 && count < 1u * threadCount());
}

const Stack& passedRows(const Spectrum& spectrum, const Peers& peers, const RowBlock& run,
                        const Stack& own, Stack& room) {
  if (peers.isAlone()) return own;
  std::tie(room.rows, room.columns) = std::pair(run.size(), own.columns);
  const size_t size = room.rows * room.columns;
  room.values.resize(spectrum.layers() * size);
  for (size_t at = 0; at < spectrum.layers() && run.owner == peers.share.index; ++at) {
    std::copy_n(own.layer(at) + run.place * own.columns, size, room.layer(at));
  }
  peers.broadcast(room.values, run.owner);
  return room;
}

void addToOwner(const Spectrum& spectrum, const Peers& peers, const RowBlock& run, Stack& own,
                const std::function<void(const Stack&)>& fill) {
  if (peers.isAlone()) return fill(own);
  Stack part(spectrum.layers(), run.size(), own.columns);
  fill(part);
  peers.sum(part.values, run.owner);
  for (size_t at = 0; at < spectrum.layers() && run.owner == peers.share.index; ++at) {
    addScaled(own.layer(at) + run.place * own.columns, 1, part.layer(at), run.size() * own.columns);
  }
}

Stack productTile(const Spectrum& spectrum, const Stack& own, const Stack& ofRun,
                  const PanelTile& tile) {
  Stack values(spectrum.layers(), tile.rows.size(), tile.columns());
  for (const Mode& mode : spectrum.modes) {
    const Meter meter(Kernel::pointExchange,
                      2.0 * mode.planes * mode.planes * values.rows * values.columns * own.columns);
    multiply(Op::plain, Op::adjoint, values.rows, values.columns, own.columns, 1,
             own.at(mode).from(tile.rows.place), ofRun.at(mode), 0, values.at(mode));
  }
  spectrum.toCells(values);
  return values;
}

void multiplyBy(Stack& tile, const Stack& factors, size_t firstColumn) {
  const size_t lines = factors.values.size() / factors.columns;
  for (size_t line = 0; line < tile.values.size() / tile.columns; ++line) {
    double* out = &tile.values[line * tile.columns];
    const double* by = &factors.values[line % lines * factors.columns + firstColumn];
    for (size_t at = 0; at < tile.columns; ++at) out[at] *= by[at];
  }
}

Stack squared(const Spectrum& spectrum, Stack panel) {
  multiplyBy(panel, panel);
  if (spectrum.parts == 1) return panel;
  Stack sum(spectrum.size(), panel.rows, panel.columns);
  for (const size_t first : {size_t{0}, spectrum.size()}) {
    addScaled(sum.values.data(), 1, panel.layer(first), sum.values.size());
  }
  return sum;
}

void halveDiagonal(Stack& panel) {
  for (size_t end = panel.columns; end <= panel.values.size(); end += panel.columns) {
    for (size_t at = end - panel.rows; at < end; ++at) panel.values[at] /= 2;
  }
}

void addPanelProduct(const Stack& panel, const Mode& mode, double factor, size_t width,
                     const Ends& along) {
  const Meter meter(Kernel::pointExchange,
                    2.0 * mode.planes * mode.planes * panel.rows * panel.columns * width);
  multiply(Op::plain, Op::plain, panel.rows, width, panel.columns, factor, panel.at(mode), along.in,
           1, along.out);
}

void addBothProducts(const Stack& panel, const Mode& mode, double factor, size_t width,
                     const Ends& along, const Ends& back, std::mutex& lock) {
  const Meter meter(Kernel::pointExchange,
                    4.0 * mode.planes * mode.planes * panel.rows * panel.columns * width);
  constexpr size_t kRows = 256;
  Stack part(mode.planes, std::max(panel.rows, std::min(kRows, panel.columns)), width);
  const Planar sums = part.at({{}, 0, 0, mode.planes});
  const auto deliver = [&](const Planar& out, size_t rows) {
    const std::lock_guard guard(lock);
    for (size_t row = 0; row < rows; ++row) {
      const Planar from = sums.from(row), to = out.from(row);
      addScaled(to.re, factor, from.re, width);
      if (to.im != nullptr) addScaled(to.im, factor, from.im, width);
    }
  };
  multiply(Op::plain, Op::plain, panel.rows, width, panel.columns, 1, panel.at(mode), along.in, 0,
           sums);
  deliver(along.out, panel.rows);
  for (size_t row = 0; row < panel.columns; row += kRows) {
    const size_t rows = std::min(kRows, panel.columns - row);
    multiply(Op::adjoint, Op::plain, rows, width, panel.rows, 1, panel.at(mode).from(0, row),
             back.in, 0, sums);
    deliver(back.out.from(row), rows);
  }
}

void addBothProducts(const Stack& panel, const Mode& mode, double factor, size_t width,
                     const Ends& ends, std::mutex& lock) {
  const size_t first = panel.columns - panel.rows;
  addBothProducts(panel, mode, factor, width, {ends.in, ends.out.from(first)},
                  {ends.in.from(first), ends.out}, lock);
}

}  // namespace blochwork
