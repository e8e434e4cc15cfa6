// Matrices whose rows are dealt round the workers, a few at a time, as ScaLAPACK's are. A worker
// that is alone has all rows, and then each operation is the plain one.
#pragma once

#include "kernels/math/algebra.hpp"
#include "kernels/math/peers.hpp"

namespace blochwork {

// The rows that a worker gets at a time, as in proto/portion.ts.
inline constexpr size_t kDealtRun = 2;

struct Dealing {
  size_t rows = 0, run = kDealtRun;
  Share share{0, 1};

  size_t ownRows() const {
    const size_t round = run * share.count, rest = rows % round;
    return rows / round * run + std::min(run, rest - std::min(rest, share.index * run));
  }
  size_t rowAt(size_t place) const {
    return (place / run * share.count + share.index) * run + place % run;
  }
  // By row: its place among the own ones, or -1.
  std::vector<int> places() const;
};

struct DealtMatrix {
  Dealing dealing;
  ComplexMatrix own;

  DealtMatrix() = default;
  DealtMatrix(const Dealing& given, ComplexMatrix rows) : dealing(given), own(std::move(rows)) {}
  // For a worker that is alone.
  explicit DealtMatrix(ComplexMatrix whole) : dealing{whole.rows}, own(std::move(whole)) {}

  // The other is dealt alike.
  void add(double factor, const DealtMatrix& other);
  void scale(double factor);
};

// All workers make the same calls. A result is dealt like the first operand, unless a run is given.
class DealtAlgebra {
 public:
  DealtAlgebra() = default;
  // Without a team, the first worker diagonalises.
  explicit DealtAlgebra(Peers given, const TeamSolver* team = nullptr)
      : peers(std::move(given)), team_(team) {}

  Peers peers;

  Dealing dealing(size_t rows, size_t run = kDealtRun) const { return {rows, run, peers.share}; }
  DealtMatrix zeros(size_t rows, size_t columns, size_t run = kDealtRun) const;

  // a b, a b† and a† b. The last is dealt like b.
  DealtMatrix times(const DealtMatrix& a, const DealtMatrix& b) const;
  DealtMatrix outer(const DealtMatrix& a, const DealtMatrix& b) const;
  DealtMatrix inner(const DealtMatrix& a, const DealtMatrix& b) const;

  DealtMatrix adjoint(const DealtMatrix& a, size_t run = kDealtRun) const;
  // a + sign a†.
  DealtMatrix withAdjoint(DealtMatrix a, double sign) const;

  // From the own rows of a packed Hermitian matrix. With `real`, what rounding has left of an
  // imaginary part is dropped.
  DealtMatrix unpack(std::span<const double> packed, size_t n, bool real = false) const;

  // The sum of every worker's square matrix. partOf(dealing) gives those rows of this worker's.
  DealtMatrix sum(size_t n, const std::function<ComplexMatrix(const Dealing&)>& partOf) const;

  struct Eigenrows {
    std::vector<double> values;  // ascending
    DealtMatrix adjoint;         // of the vectors; real if the matrix is
  };
  Eigenrows diagonalise(DealtMatrix matrix) const;

  // Calls body(item) for each: side by side where no item needs another worker.
  template <class Body>
  void forEach(size_t count, Body body) const {
    parallelFor(count, body, !peers.isAlone() || team_ != nullptr);
  }

 private:
  int planesOf(const ComplexMatrix& own) const;
  template <class Use>
  void forEachPart(const DealtMatrix& matrix, Use use) const;
  void diagonaliseOnFirst(const Dealing& dealing, int planes, std::span<double> own,
                          std::span<double> values) const;

  const TeamSolver* team_ = nullptr;
};

}  // namespace blochwork
