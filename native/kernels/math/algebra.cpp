#include "kernels/math/algebra.hpp"

#include <cblas.h>

#include <algorithm>
#include <complex>
#include <limits>
#include <stdexcept>
#include <string>
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

namespace blochwork {
namespace {

constexpr size_t kLeastReal = 64;

RealMatrix realPart(const ComplexMatrix& matrix) {
  RealMatrix real(matrix.rows, matrix.columns);
  std::ranges::transform(matrix.values, real.values.begin(), [](Complex z) { return z.real(); });
  return real;
}

CBLAS_TRANSPOSE flag(Op op) { return op == Op::plain ? CblasNoTrans : CblasConjTrans; }

template <class T>
std::array<size_t, 3> productShape(const Matrix<T>& a, Op opA, const Matrix<T>& b, Op opB) {
  return {opA == Op::plain ? a.rows : a.columns, opB == Op::plain ? b.columns : b.rows,
          opA == Op::plain ? a.columns : a.rows};
}

template <class T>
Eigensystem<T> solve(Matrix<T> matrix, const TeamSolver* team) {
  const int n = static_cast<int>(matrix.rows), planes = sizeof(T) / sizeof(double);
  std::vector<double> values(n);
  auto* flat = reinterpret_cast<double*>(matrix.values.data());
  if (team != nullptr && n >= team->leastOrder) {
    checkSolved("ScaLAPACK", n, team->solve(team->team, n, planes, flat, values.data()));
  } else {
    diagonaliseInPlace(n, planes, flat, values.data());
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) std::swap(matrix(i, j), matrix(j, i));
  }
  if constexpr (std::is_same_v<T, Complex>) {
    for (auto& value : matrix.values) value = std::conj(value);
  }
  return {std::move(values), std::move(matrix)};
}

BLOCHWORK_VECTORISED void mixPlanes(size_t n, size_t length, const double* x, double* y) {
  for (size_t row = 0; row < n; ++row, x += 2 * length, y += 2 * length) {
#pragma omp simd
    for (size_t i = 0; i < length; ++i) {
      y[i] = x[i] + x[length + i];
      y[length + i] = x[length + i] - x[i];
    }
  }
}

}  // namespace

void gemm(Op opA, Op opB, size_t m, size_t n, size_t k, double alpha, const double* a, size_t lda,
          const double* b, size_t ldb, double beta, double* c, size_t ldc) {
  if (m == 0 || n == 0) return;
  cblas_dgemm(CblasRowMajor, flag(opA), flag(opB), m, n, k, alpha, a, std::max<size_t>(lda, 1), b,
              std::max<size_t>(ldb, 1), beta, c, ldc);
}

void addLowerGram(size_t n, size_t length, double alpha, const double* x, double* lower) {
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, n, length, alpha, x, length, 1, lower, n);
}

void addGram(size_t n, size_t length, double alpha, const double* x, double* packed,
             Buffer& scratch) {
  if (length == 0) return;
  // Re + Im of X X† is (Xr + Xi) Xr^T + (Xi - Xr) Xi^T: one real product, with the flops of zherk.
  double* y = reserve(scratch, 2 * n * length);
  mixPlanes(n, length, x, y);
  gemm(Op::plain, Op::adjoint, n, n, 2 * length, alpha, y, 2 * length, x, 2 * length, 1, packed, n);
}

void addColumnGram(size_t n, size_t rows, size_t stride, double alpha, const double* x,
                   double* lower) {
  if (rows == 0) return;
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, rows, alpha, x, stride, 1, lower, n);
}

std::vector<double> realForm(std::span<const double> packed, size_t n) {
  std::vector<double> form(4 * n * n);
  for (size_t from = 0; from < n; ++from) {
    for (size_t to = 0; to < n; ++to) {
      const double re = (packed[to * n + from] + packed[from * n + to]) / 2;
      const double im = (packed[to * n + from] - packed[from * n + to]) / 2;
      form[2 * n * from + to] = form[2 * n * (n + from) + n + to] = re;
      form[2 * n * from + n + to] = im;
      form[2 * n * (n + from) + to] = -im;
    }
  }
  return form;
}

bool isReal(const ComplexMatrix& matrix) {
  return std::ranges::all_of(matrix.values, [](Complex value) { return value.imag() == 0; });
}

RealMatrix product(const RealMatrix& a, Op opA, const RealMatrix& b, Op opB) {
  const auto [m, n, k] = productShape(a, opA, b, opB);
  RealMatrix c(m, n);
  gemm(opA, opB, m, n, k, 1, a.values.data(), a.columns, b.values.data(), b.columns, 0,
       c.values.data(), n);
  return c;
}

ComplexMatrix product(const ComplexMatrix& a, Op opA, const ComplexMatrix& b, Op opB) {
  const auto [m, n, k] = productShape(a, opA, b, opB);
  ComplexMatrix c(m, n);
  if (m == 0 || n == 0 || k == 0) return c;
  // At a wave vector that equals its negative, this saves three quarters of a large product.
  if (std::min({m, n, k}) >= kLeastReal && isReal(a) && isReal(b)) {
    std::ranges::copy(product(realPart(a), opA, realPart(b), opB).values, c.values.begin());
    return c;
  }
  const Complex one = 1, zero = 0;
  cblas_zgemm(CblasRowMajor, flag(opA), flag(opB), m, n, k, &one, a.values.data(), a.columns,
              b.values.data(), b.columns, &zero, c.values.data(), n);
  return c;
}

void checkSolved(const char* library, int order, int info) {
  if (info == 0) return;
  throw std::runtime_error(std::string(library) + " could not diagonalise a matrix of order " +
                           std::to_string(order) + " (info " + std::to_string(info) + ")");
}

// Read by columns, a row-major Hermitian matrix is its own conjugate, and so are its vectors.
void diagonaliseInPlace(int n, int planes, double* matrix, double* values) {
  if (n == 0) return;
  // LAPACK counts its work space, 2 n^2 and more, in 32 bits, and does not notice if that wraps.
  if (2.0 * n * n + 6.0 * n + 1 > std::numeric_limits<int>::max()) {
    throw std::length_error("LAPACK cannot diagonalise a matrix of order " + std::to_string(n));
  }
  checkSolved("LAPACK", n,
              planes == 1 ? LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values)
                          : LAPACKE_zheevd(LAPACK_COL_MAJOR, 'V', 'L', n,
                                           reinterpret_cast<Complex*>(matrix), n, values));
}

Eigensystem<double> diagonalise(RealMatrix matrix, const TeamSolver* team) {
  return solve(std::move(matrix), team);
}

Eigensystem<Complex> diagonalise(ComplexMatrix matrix, const TeamSolver* team) {
  if (!isReal(matrix)) return solve(std::move(matrix), team);
  auto [values, vectors] = diagonalise(realPart(matrix), team);
  std::ranges::copy(vectors.values, matrix.values.begin());
  return {std::move(values), std::move(matrix)};
}

size_t countUpTo(std::span<const double> values, double cut) {
  // Next to a cut, rounding splits a degenerate set by up to about this share of its value.
  constexpr double kDegenerate = 1e-4;
  size_t count = std::ranges::upper_bound(values, cut) - values.begin();
  while (count > 0 && count < values.size() &&
         values[count] < values[count - 1] * (1 + kDegenerate)) {
    ++count;
  }
  return count;
}

std::vector<double> pack(const ComplexMatrix& matrix) {
  std::vector<double> packed(matrix.values.size());
  std::ranges::transform(matrix.values, packed.begin(),
                         [](Complex value) { return value.real() + value.imag(); });
  return packed;
}

ComplexMatrix unpackHermitian(std::span<const double> packed, size_t n) {
  ComplexMatrix matrix(n, n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) {
      const double here = packed[i * n + j], across = packed[j * n + i];
      matrix(i, j) = {(here + across) / 2, (here - across) / 2};
    }
  }
  return matrix;
}

}  // namespace blochwork
