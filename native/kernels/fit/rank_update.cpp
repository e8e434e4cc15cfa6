#include "kernels/fit/rank_update.hpp"

#include "kernels/math/algebra.hpp"

namespace blochwork {
namespace {

// A tile of the result is one block of four rows of X against up to three blocks.
constexpr size_t kTileRows = 4, kTileVectors = 3;

// [block of four rows][element][row], for Xr, Xi and their sum.
struct Blocks {
  double *re, *im, *sum;
};

inline void transposeFour(const Lanes (&rows)[kLanes], double* out) {
  const Lanes a = __builtin_shufflevector(rows[0], rows[1], 0, 4, 2, 6);
  const Lanes b = __builtin_shufflevector(rows[0], rows[1], 1, 5, 3, 7);
  const Lanes c = __builtin_shufflevector(rows[2], rows[3], 0, 4, 2, 6);
  const Lanes d = __builtin_shufflevector(rows[2], rows[3], 1, 5, 3, 7);
  lanesAt(out) = __builtin_shufflevector(a, c, 0, 1, 4, 5);
  lanesAt(out + 4) = __builtin_shufflevector(b, d, 0, 1, 4, 5);
  lanesAt(out + 8) = __builtin_shufflevector(a, c, 2, 3, 6, 7);
  lanesAt(out + 12) = __builtin_shufflevector(b, d, 2, 3, 6, 7);
}

inline void regroup(const double* x, size_t n, size_t length, Blocks out) {
  for (size_t first = 0, at = 0; first < n; first += kLanes) {
    for (size_t i = 0; i < length; i += kLanes, at += kLanes * kLanes) {
      Lanes re[kLanes], im[kLanes];
#pragma GCC unroll 4
      for (size_t row = 0; row < kLanes; ++row) {
        // Rows past the end repeat the last one; their products are never read.
        const double* from = x + std::min(first + row, n - 1) * 2 * length + i;
        re[row] = lanesAt(from);
        im[row] = lanesAt(from + length);
      }
      transposeFour(re, out.re + at);
      transposeFour(im, out.im + at);
#pragma GCC unroll 4
      for (size_t v = at; v < at + kLanes * kLanes; v += kLanes) {
        lanesAt(out.sum + v) = lanesAt(out.re + v) + lanesAt(out.im + v);
      }
    }
  }
}

// out[row][column] += sum_i a[i][row] b[block of the column][i][column].
template <size_t kVectors>
inline void addTile(const double* a, const double* b, size_t length, double* out, size_t stride) {
  Lanes sums[kTileRows][kVectors] = {};
  const size_t block = length * kLanes;
  for (size_t i = 0; i < block; i += kLanes) {
#pragma GCC unroll 4
    for (size_t row = 0; row < kTileRows; ++row) {
#pragma GCC unroll 3
      for (size_t v = 0; v < kVectors; ++v) sums[row][v] += a[i + row] * lanesAt(b + v * block + i);
    }
  }
#pragma GCC unroll 4
  for (size_t row = 0; row < kTileRows; ++row) {
#pragma GCC unroll 3
    for (size_t v = 0; v < kVectors; ++v) lanesAt(out + row * stride + v * kLanes) += sums[row][v];
  }
}

inline void addProduct(const double* a, const double* b, size_t length, bool lowerOnly, double* out,
                       size_t stride) {
  const size_t blocks = stride / kLanes, block = length * kLanes;
  for (size_t column = 0; column < blocks;) {
    // Two tiles of two run faster than one of three and one of one.
    const size_t left = blocks - column, vectors = left == 4 ? 2 : std::min(left, kTileVectors);
    for (size_t row = lowerOnly ? column : 0; row < blocks; ++row) {
      const double *rows = a + row * block, *columns = b + column * block;
      double* tile = out + (row * stride + column) * kLanes;
      const size_t wanted = lowerOnly ? std::min(vectors, row - column + 1) : vectors;
      if (wanted == 3) addTile<3>(rows, columns, length, tile, stride);
      if (wanted == 2) addTile<2>(rows, columns, length, tile, stride);
      if (wanted == 1) addTile<1>(rows, columns, length, tile, stride);
    }
    column += vectors;
  }
}

BLOCHWORK_VECTORISED void addComplex(const double* x, size_t n, size_t stride, size_t length,
                                     Blocks blocks, double* symmetric, double* mixed) {
  regroup(x, n, length, blocks);
  addProduct(blocks.sum, blocks.sum, length, true, symmetric, stride);
  addProduct(blocks.re, blocks.im, length, false, mixed, stride);
}

BLOCHWORK_VECTORISED void addSquares(size_t n, size_t stride, double weight, const double* lower,
                                     const double* whole, double* sum) {
  for (size_t i = 0; i < n; ++i) {
    addScaled(sum + i * n, weight, lower + i * stride, i + 1);
    if (whole != nullptr) addScaled(sum + (n + i) * n, weight, whole + i * stride, n);
  }
}

}  // namespace

void RankUpdate::start(size_t order, int planeCount) {
  n_ = order;
  planes_ = planeCount;
  stride_ = planes_ == 2 ? roundUp(n_, kLanes) : n_;
  symmetric_.assign(stride_ * stride_, 0);
  if (planes_ == 2) mixed_.assign(stride_ * stride_, 0);
}

void RankUpdate::add(const double* x, size_t length, Buffer& scratch) {
  if (planes_ == 1) return addLowerGram(n_, length, 1, x, symmetric_.data());
  const size_t size = stride_ * length;
  double* at = reserve(scratch, 3 * size);
  addComplex(x, n_, stride_, length, {at, at + size, at + 2 * size}, symmetric_.data(),
             mixed_.data());
}

void RankUpdate::addTo(std::vector<double>& sum, double weight) const {
  sum.resize(planes_ * n_ * n_);
  addSquares(n_, stride_, weight, symmetric_.data(), planes_ == 2 ? mixed_.data() : nullptr,
             sum.data());
}

std::vector<double> RankUpdate::packed(std::span<const double> sum, size_t n) {
  std::vector<double> matrix(n * n);
  if (sum.size() > n * n) addScaled(matrix.data(), -2, &sum[n * n], n * n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) matrix[i * n + j] += sum[std::max(i, j) * n + std::min(i, j)];
  }
  return matrix;
}

}  // namespace blochwork
