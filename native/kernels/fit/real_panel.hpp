// B_P(k) for the rows of a panel, on a mesh whose points are all real: a molecule's, or a large
// cell's. It is far too large for the cache and has many zeros, so it is never formed. The
// contraction gathers a few of its rows at a time, over the pairs that are on the list.
#pragma once

#include "kernels/fit/exchange_panel.hpp"

namespace blochwork {

// An object serves one thread.
class RealPanel {
 public:
  explicit RealPanel(const System& system);

  // B = sum_t cos(k'.t) L(t) + the transpose of sum_t cos(k.t) L(t). The table has both by cell.
  const double *panel = nullptr, *table = nullptr;

  // As PanelMatrix.
  size_t elements() const { return elements_; }
  void contract(Op op, const PackedOrbitals& orbitals, size_t stride, double* out);

  // A group of the pair list, as one of its two shells sees it.
  struct Partner {
    int group;
    bool isMirror;
  };

 private:
  const System& system_;
  size_t elements_ = 0;
  // By [band of partners][shell]. A band's part of a row stays in the L1 cache.
  std::vector<std::vector<Partner>> partners_;
  std::vector<int> functions_;
  Buffer lines_;
};

}  // namespace blochwork
