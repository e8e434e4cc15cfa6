// A matrix between the points, over the cells or the modes of a spectrum. Since a(-L) is the
// adjoint of a(L), only its lower part is kept, in *panels* of rows up to their diagonal block.
#pragma once

#include <mutex>

#include "kernels/math/peers.hpp"
#include "kernels/thc/spectrum.hpp"

namespace blochwork {

// Some rows within one of a worker's blocks.
struct Panel {
  size_t first, end;
  size_t place;  // of its first row, among the worker's

  size_t size() const { return end - first; }
};

// A worker's own, the longest first.
std::vector<Panel> panelsOf(const RowBlocks& blocks, size_t cells);

// A panel's columns within a run of points. Between workers, a run's rows are passed round.
struct PanelTile {
  size_t panel;  // its place among the worker's
  Panel rows;
  size_t first, end;

  size_t columns() const { return end - first; }
  bool hasDiagonal() const { return end == rows.end; }
};

// Calls use(tile) from any thread, for the panels that reach the run.
void forEachTile(const Spectrum& spectrum, std::span<const Panel> panels, const RowBlock& run,
                 const std::function<void(const PanelTile&)>& use);

// The rows of a run, from their owner. It gives `room`, or `own` for a worker that is alone.
const Stack& passedRows(const Spectrum& spectrum, const Peers& peers, const RowBlock& run,
                        const Stack& own, Stack& room);

// Calls fill(sums for the run's rows), and adds those of all workers to their owner's.
void addToOwner(const Spectrum& spectrum, const Peers& peers, const RowBlock& run, Stack& own,
                const std::function<void(const Stack&)>& fill);

// A tile of left right†, over the cells, from the own rows and those of the run. Both are by mode.
Stack productTile(const Spectrum& spectrum, const Stack& own, const Stack& ofRun,
                  const PanelTile& tile);

// Elementwise over the cells: times real factors, and the square of the magnitude.
void multiplyBy(Stack& tile, const Stack& factors, size_t firstColumn = 0);
Stack squared(const Spectrum& spectrum, Stack panel);

// After this the matrix is its panels plus their adjoint.
void halveDiagonal(Stack& panel);

struct Ends {
  Planar in, out;
};

// out += factor panel in, at one mode, for matrices of this width.
void addPanelProduct(const Stack& panel, const Mode& mode, double factor, size_t width,
                     const Ends& along);

// The same, and that of the panel's adjoint with `back`. All threads may share the outs.
void addBothProducts(const Stack& panel, const Mode& mode, double factor, size_t width,
                     const Ends& along, const Ends& back, std::mutex& lock);

// The same for a whole panel, and ends that have all the points.
void addBothProducts(const Stack& panel, const Mode& mode, double factor, size_t width,
                     const Ends& ends, std::mutex& lock);

}  // namespace blochwork
