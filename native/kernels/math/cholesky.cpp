#include "kernels/math/cholesky.hpp"

#include <cblas.h>

#include <ranges>
#include <stdexcept>
#include <string>
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

// Solves with the diagonal block of a panel, or with its transpose, on one side of an m by n b.
void solveBlock(CBLAS_SIDE side, CBLAS_TRANSPOSE op, const RowBlock& block, const double* panel,
                size_t m, size_t n, double* b, size_t stride) {
  if (m == 0) return;
  const Meter meter(Kernel::factors, 1.0 * m * n * block.size());
  cblas_dtrsm(CblasRowMajor, side, CblasLower, op, CblasNonUnit, m, n, 1, panel + block.first,
              block.end, b, stride);
}

// c -= op(a) op(b).
void subtract(Op opA, Op opB, size_t m, size_t n, size_t k, const double* a, size_t lda,
              const double* b, size_t ldb, double* c, size_t ldc) {
  const Meter meter(Kernel::factors, 2.0 * m * n * k);
  if (k > 0) gemm(opA, opB, m, n, k, -1, a, lda, b, ldb, 1, c, ldc);
}

// The rest of the panel is done. Read by columns, a row-major lower triangle is an upper one.
bool factorDiagonal(const RowBlock& block, double* panel) {
  const size_t size = block.size();
  const Meter meter(Kernel::factors, 1.0 * size * size * (block.first + size / 3));
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, size, block.first, -1, panel, block.end, 1,
              panel + block.first, block.end);
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, panel + block.first, block.end) == 0;
}

}  // namespace

Cholesky::Cholesky(RowBlocks rowBlocks)
    : blocks(std::move(rowBlocks)), starts_(blocks.rows, kAbsent) {
  size_t size = 0;
  for (const RowBlock& block : blocks.own) {
    for (size_t at = block.first; at < block.end; ++at, size += block.end) starts_[at] = size;
  }
  values_ = largeZeros(size);
}

const double* Cholesky::passedPanel(const Peers& peers, const RowBlock& block, Buffer& room) const {
  const size_t size = block.size() * block.end;
  // A broadcast does not write to the root's values.
  double* panel =
      block.owner == peers.share.index ? const_cast<double*>(panelOf(block)) : reserve(room, size);
  peers.broadcast({panel, size}, block.owner);
  return panel;
}

std::span<const RowBlock> Cholesky::ownAfter(const RowBlock& block) const {
  return {std::ranges::lower_bound(blocks.own, block.end, {}, &RowBlock::first), blocks.own.end()};
}

void Cholesky::factor(const Peers& peers, const char* name) {
  Buffer room;
  for (const RowBlock& block : blocks.all) {
    // A failure travels with the panel, so that no worker is left waiting.
    if (double* own = row(block.first); own && !factorDiagonal(block, own)) own[0] = NAN;
    const double* panel = passedPanel(peers, block, room);
    if (std::isnan(panel[0])) {
      throw std::runtime_error(std::string(name) + " is not positive definite, before row " +
                               std::to_string(block.end) + " of " + std::to_string(blocks.rows));
    }
    const auto later = ownAfter(block);
    forEachProduct(later.size(), [&](size_t at) {
      const size_t rows = later[at].size(), stride = later[at].end;
      double* own = row(later[at].first);
      subtract(Op::plain, Op::adjoint, rows, block.size(), block.first, own, stride, panel,
               block.end, own + block.first, stride);
      solveBlock(CblasRight, CblasTrans, block, panel, rows, block.size(), own + block.first,
                 stride);
    });
  }
}

void Cholesky::solveColumns(const Peers& peers, double* b, size_t columns) const {
  Buffer room;
  const auto rowsOf = [&](const RowBlock& block) {
    const size_t size = block.size() * columns;
    if (block.owner == peers.share.index) return std::span(b + block.place * columns, size);
    room.assign(size, 0);
    return std::span(room);
  };
  const auto solve = [&](CBLAS_TRANSPOSE op, const RowBlock& block, std::span<double> rows) {
    if (block.owner != peers.share.index) return;
    solveBlock(CblasLeft, op, block, panelOf(block), block.size(), columns, rows.data(), columns);
  };
  for (const RowBlock& block : blocks.all) {
    const auto rows = rowsOf(block);
    solve(CblasNoTrans, block, rows);
    peers.broadcast(rows, block.owner);
    for (const RowBlock& own : ownAfter(block)) {
      subtract(Op::plain, Op::plain, own.size(), columns, block.size(), panelOf(own) + block.first,
               own.end, rows.data(), columns, b + own.place * columns, columns);
    }
  }
  for (const RowBlock& block : std::views::reverse(blocks.all)) {
    const auto rows = rowsOf(block);
    for (const RowBlock& own : ownAfter(block)) {
      subtract(Op::adjoint, Op::plain, block.size(), columns, own.size(),
               panelOf(own) + block.first, own.end, b + own.place * columns, columns, rows.data(),
               columns);
    }
    peers.sum(rows, block.owner);
    solve(CblasTrans, block, rows);
  }
}

void Cholesky::solveRows(const Peers& peers, double* b, size_t rows) const {
  const size_t order = blocks.rows;
  Buffer room;
  for (const RowBlock& block : blocks.all) {
    const double* panel = passedPanel(peers, block, room);
    subtract(Op::plain, Op::adjoint, rows, block.size(), block.first, b, order, panel, block.end,
             b + block.first, order);
    solveBlock(CblasRight, CblasTrans, block, panel, rows, block.size(), b + block.first, order);
  }
  for (const RowBlock& block : std::views::reverse(blocks.all)) {
    const double* panel = passedPanel(peers, block, room);
    solveBlock(CblasRight, CblasNoTrans, block, panel, rows, block.size(), b + block.first, order);
    subtract(Op::plain, Op::plain, rows, block.first, block.size(), b + block.first, order, panel,
             block.end, b, order);
  }
}

FromRoot::FromRoot(RealMatrix root) : upper_(std::move(root)) {
  const size_t n = upper_.columns;
  upper_.values.resize((upper_.rows = n) * n);
  std::vector<double> reflections(n);
  if (LAPACKE_dgeqrf(LAPACK_ROW_MAJOR, n, n, upper_.values.data(), n, reflections.data()) != 0) {
    throw std::runtime_error("LAPACK could not factor the root of a metric");
  }
}

RealMatrix FromRoot::times(RealMatrix columns) const {
  for (const auto op : {CblasNoTrans, CblasTrans}) {
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasUpper, op, CblasNonUnit, columns.rows,
                columns.columns, 1, upper_.values.data(), upper_.columns, columns.values.data(),
                columns.columns);
  }
  return columns;
}

std::vector<Pivot> choleskyPivots(RealMatrix matrix, double share) {
  double largest = 0;
  for (size_t i = 0; i < matrix.rows; ++i) largest = std::max(largest, matrix(i, i));
  std::vector<int> order(matrix.rows);
  int rank = 0;
  LAPACKE_dpstrf(LAPACK_COL_MAJOR, 'U', matrix.rows, matrix.values.data(), matrix.rows,
                 order.data(), &rank, share * largest);
  std::vector<Pivot> pivots;
  for (int i = 0; i < rank; ++i) pivots.push_back({order[i] - 1, power(matrix(i, i), 2)});
  return pivots;
}

}  // namespace blochwork
