// Solving with a positive definite matrix, by a Cholesky factor whose rows the workers share.
#pragma once

#include "kernels/math/algebra.hpp"
#include "kernels/math/peers.hpp"

namespace blochwork {

// It keeps a *panel* for each of its own blocks: those rows, up to the end of their diagonal block.
class Cholesky {
 public:
  // It starts as zeros.
  explicit Cholesky(RowBlocks rowBlocks);

  const RowBlocks blocks;

  // The matrix up to its diagonal, and later the factor. Null for another worker's row.
  double* row(size_t at) { return starts_[at] == kAbsent ? nullptr : &values_[starts_[at]]; }

  // The name is for the error if the matrix is not positive definite.
  void factor(const Peers& peers, const char* name);

  // Replaces b by inverse b. Each worker has its own blocks' rows of b.
  void solveColumns(const Peers& peers, double* b, size_t columns) const;
  // Replaces b by b inverse. Each worker has any number of whole rows of its own b.
  void solveRows(const Peers& peers, double* b, size_t rows) const;

 private:
  static constexpr size_t kAbsent = -1;

  const double* panelOf(const RowBlock& block) const { return &values_[starts_[block.first]]; }
  const double* passedPanel(const Peers& peers, const RowBlock& block, Buffer& room) const;
  std::span<const RowBlock> ownAfter(const RowBlock& block) const;

  std::vector<size_t> starts_;  // by row
  Buffer values_;
};

// The matrix R^T R, for a root R with no more rows than columns. It is applied through a triangular
// root, which is as quick as the matrix itself and loses half as many digits.
class FromRoot {
 public:
  explicit FromRoot(RealMatrix root);

  RealMatrix times(RealMatrix columns) const;

 private:
  RealMatrix upper_;
};

struct Pivot {
  int index;
  double value;
};

// The rows of a symmetric matrix, each the least dependent on those before it, while the residual
// diagonal is above a share of the first.
std::vector<Pivot> choleskyPivots(RealMatrix matrix, double share);

}  // namespace blochwork
