// Dense linear algebra on OpenBLAS. Matrices are row-major.
//
// A Hermitian or anti-Hermitian matrix is often *packed* into one real matrix, Re + Im. One part
// is symmetric and the other antisymmetric, so nothing is lost, and tr(A† B) is a plain dot
// product.
#pragma once

#include <span>
#include <vector>

#include "kernels/math/simd.hpp"
#include "kernels/math/team_solver.hpp"
#include "kernels/math/vec3.hpp"

namespace blochwork {

enum class Op { plain, adjoint };

// c = alpha op(a) op(b) + beta c, where c is m by n.
void gemm(Op opA, Op opB, size_t m, size_t n, size_t k, double alpha, const double* a, size_t lda,
          const double* b, size_t ldb, double beta, double* c, size_t ldc);

// Adds alpha X X†, packed, to the n by n matrix `packed`. A row of X is `length` real parts, and
// then as many imaginary parts.
void addGram(size_t n, size_t length, double alpha, const double* x, double* packed,
             Buffer& scratch);
// The same for a real X, in the lower triangle alone.
void addLowerGram(size_t n, size_t length, double alpha, const double* x, double* lower);

// Adds alpha X^T X to the lower triangle of an n by n matrix, where X has n columns.
void addColumnGram(size_t n, size_t rows, size_t stride, double alpha, const double* x,
                   double* lower);

template <class T>
struct Matrix {
  size_t rows = 0, columns = 0;
  std::vector<T> values;

  Matrix() = default;
  Matrix(size_t rowCount, size_t columnCount)
      : rows(rowCount), columns(columnCount), values(rowCount * columnCount) {}
  T& operator()(size_t row, size_t column) { return values[row * columns + column]; }
  const T& operator()(size_t row, size_t column) const { return values[row * columns + column]; }

  Matrix columnRange(size_t first, size_t end) const {
    Matrix part(rows, end - first);
    for (size_t row = 0; row < rows; ++row) {
      for (size_t column = first; column < end; ++column) {
        part(row, column - first) = (*this)(row, column);
      }
    }
    return part;
  }

  void scaleColumn(size_t column, double factor) {
    for (size_t row = 0; row < rows; ++row) (*this)(row, column) *= factor;
  }
};

using RealMatrix = Matrix<double>;
using ComplexMatrix = Matrix<Complex>;

bool isReal(const ComplexMatrix& matrix);

RealMatrix product(const RealMatrix& a, Op opA, const RealMatrix& b, Op opB);
ComplexMatrix product(const ComplexMatrix& a, Op opA, const ComplexMatrix& b, Op opB);

// The real matrix that takes rows [Re v, Im v] to rows [Re Mv, Im Mv], for a packed Hermitian M.
std::vector<double> realForm(std::span<const double> packed, size_t n);

// basis† matrix basis.
template <class T>
Matrix<T> inBasis(const Matrix<T>& matrix, const Matrix<T>& basis) {
  return product(basis, Op::adjoint, product(matrix, Op::plain, basis, Op::plain), Op::plain);
}

template <class T>
struct Eigensystem {
  std::vector<double> values;  // ascending
  Matrix<T> vectors;           // columns
};

// Throws unless the library's `info` is zero.
void checkSolved(const char* library, int order, int info);

// Leaves the adjoint of the eigenvectors in a Hermitian matrix, which is real with one plane and
// complex with two.
void diagonaliseInPlace(int n, int planes, double* matrix, double* values);

// With LAPACK, or with ScaLAPACK if there is a team.
Eigensystem<double> diagonalise(RealMatrix matrix, const TeamSolver* team = nullptr);
// A matrix with no imaginary part gets real vectors.
Eigensystem<Complex> diagonalise(ComplexMatrix matrix, const TeamSolver* team = nullptr);

// How many of the ascending values are at most `cut`, more if that would split a degenerate set.
size_t countUpTo(std::span<const double> values, double cut);

std::vector<double> pack(const ComplexMatrix& matrix);
ComplexMatrix unpackHermitian(std::span<const double> packed, size_t n);

}  // namespace blochwork
