#include "kernels/math/dealt.hpp"

#include <utility>

namespace blochwork {
namespace {

Dealing dealtTo(Dealing dealing, int worker) {
  dealing.share.index = worker;
  return dealing;
}

std::vector<size_t> rowsOf(const Dealing& dealing) {
  std::vector<size_t> rows(dealing.ownRows());
  for (size_t place = 0; place < rows.size(); ++place) rows[place] = dealing.rowAt(place);
  return rows;
}

// With one plane, the real parts alone.
void flatten(const ComplexMatrix& matrix, int planes, std::span<double> out) {
  for (size_t at = 0; at < matrix.values.size(); ++at) {
    out[planes * at] = matrix.values[at].real();
    if (planes == 2) out[2 * at + 1] = matrix.values[at].imag();
  }
}

void unflatten(std::span<const double> in, int planes, ComplexMatrix& matrix) {
  for (size_t at = 0; at < matrix.values.size(); ++at) {
    matrix.values[at] = {in[planes * at], planes == 2 ? in[2 * at + 1] : 0};
  }
}

}  // namespace

std::vector<int> Dealing::places() const {
  std::vector<int> all(rows, -1);
  for (size_t place = 0; place < ownRows(); ++place) all[rowAt(place)] = static_cast<int>(place);
  return all;
}

void DealtMatrix::add(double factor, const DealtMatrix& other) {
  for (size_t at = 0; at < own.values.size(); ++at) own.values[at] += factor * other.own.values[at];
}

void DealtMatrix::scale(double factor) {
  for (Complex& value : own.values) value *= factor;
}

DealtMatrix DealtAlgebra::zeros(size_t rows, size_t columns, size_t run) const {
  return {dealing(rows, run), {dealing(rows, run).ownRows(), columns}};
}

// One if every worker's rows are real.
int DealtAlgebra::planesOf(const ComplexMatrix& own) const {
  double complexParts = !isReal(own);
  peers.sum({&complexParts, 1}, 0);
  peers.broadcast({&complexParts, 1}, 0);
  return complexParts > 0 ? 2 : 1;
}

// Calls use(the rows that a worker has, their values), for each worker in turn.
template <class Use>
void DealtAlgebra::forEachPart(const DealtMatrix& matrix, Use use) const {
  if (peers.isAlone()) return use(rowsOf(matrix.dealing), matrix.own);
  const int planes = planesOf(matrix.own);
  Buffer flat;
  ComplexMatrix part(0, matrix.own.columns);
  for (int worker = 0; worker < peers.share.count; ++worker) {
    const auto rows = rowsOf(dealtTo(matrix.dealing, worker));
    part.rows = rows.size();
    part.values.resize(part.rows * part.columns);
    flat.resize(planes * part.values.size());
    if (worker == peers.share.index) flatten(matrix.own, planes, flat);
    peers.broadcast(flat, worker);
    unflatten(flat, planes, part);
    use(rows, part);
  }
}

DealtMatrix DealtAlgebra::times(const DealtMatrix& a, const DealtMatrix& b) const {
  if (peers.isAlone()) return {a.dealing, product(a.own, Op::plain, b.own, Op::plain)};
  DealtMatrix result(a.dealing, {a.own.rows, b.own.columns});
  forEachPart(b, [&](const std::vector<size_t>& rows, const ComplexMatrix& part) {
    ComplexMatrix left(a.own.rows, rows.size());
    for (size_t i = 0; i < left.rows; ++i) {
      for (size_t j = 0; j < rows.size(); ++j) left(i, j) = a.own(i, rows[j]);
    }
    result.add(1, {a.dealing, product(left, Op::plain, part, Op::plain)});
  });
  return result;
}

DealtMatrix DealtAlgebra::outer(const DealtMatrix& a, const DealtMatrix& b) const {
  if (peers.isAlone()) return {a.dealing, product(a.own, Op::plain, b.own, Op::adjoint)};
  DealtMatrix result(a.dealing, {a.own.rows, b.dealing.rows});
  forEachPart(b, [&](const std::vector<size_t>& rows, const ComplexMatrix& part) {
    const ComplexMatrix columns = product(a.own, Op::plain, part, Op::adjoint);
    for (size_t i = 0; i < columns.rows; ++i) {
      for (size_t j = 0; j < rows.size(); ++j) result.own(i, rows[j]) = columns(i, j);
    }
  });
  return result;
}

DealtMatrix DealtAlgebra::inner(const DealtMatrix& a, const DealtMatrix& b) const {
  if (!peers.isAlone()) return times(adjoint(a, b.dealing.run), b);
  return {dealing(a.own.columns, b.dealing.run), product(a.own, Op::adjoint, b.own, Op::plain)};
}

DealtMatrix DealtAlgebra::adjoint(const DealtMatrix& a, size_t run) const {
  constexpr size_t kTile = 32;
  DealtMatrix result = zeros(a.own.columns, a.dealing.rows, run);
  const auto own = rowsOf(result.dealing);
  forEachPart(a, [&](const std::vector<size_t>& rows, const ComplexMatrix& part) {
    for (size_t first = 0; first < rows.size(); first += kTile) {
      for (size_t i = 0; i < own.size(); ++i) {
        for (size_t j = first; j < std::min(first + kTile, rows.size()); ++j) {
          result.own(i, rows[j]) = std::conj(part(j, own[i]));
        }
      }
    }
  });
  return result;
}

DealtMatrix DealtAlgebra::withAdjoint(DealtMatrix a, double sign) const {
  a.add(sign, adjoint(a, a.dealing.run));
  return a;
}

DealtMatrix DealtAlgebra::unpack(std::span<const double> packed, size_t n, bool real) const {
  DealtMatrix matrix = zeros(n, n);
  unflatten(packed, 1, matrix.own);
  const DealtMatrix across = adjoint(matrix);
  for (size_t at = 0; at < packed.size(); ++at) {
    const double other = across.own.values[at].real();
    matrix.own.values[at] = {(packed[at] + other) / 2, real ? 0 : (packed[at] - other) / 2};
  }
  return matrix;
}

DealtMatrix DealtAlgebra::sum(size_t n,
                              const std::function<ComplexMatrix(const Dealing&)>& partOf) const {
  DealtMatrix result(dealing(n), {});
  for (int worker = 0; worker < peers.share.count; ++worker) {
    ComplexMatrix part = partOf(dealtTo(result.dealing, worker));
    peers.sum({reinterpret_cast<double*>(part.values.data()), 2 * part.values.size()}, worker);
    if (worker == peers.share.index) result.own = std::move(part);
  }
  return result;
}

void DealtAlgebra::diagonaliseOnFirst(const Dealing& dealt, int planes, std::span<double> own,
                                      std::span<double> values) const {
  const size_t n = dealt.rows, width = planes * n;
  if (peers.isAlone()) return diagonaliseInPlace(n, planes, own.data(), values.data());
  const bool isFirst = peers.share.index == 0;
  Buffer whole(isFirst ? n * width : 0), flat;
  for (int worker = 0; worker < peers.share.count; ++worker) {
    const auto rows = rowsOf(dealtTo(dealt, worker));
    flat.resize(rows.size() * width);
    if (worker == peers.share.index) std::ranges::copy(own, flat.begin());
    peers.broadcast(flat, worker);
    for (size_t at = 0; at < rows.size() && isFirst; ++at) {
      std::copy_n(&flat[at * width], width, &whole[rows[at] * width]);
    }
  }
  if (isFirst) diagonaliseInPlace(n, planes, whole.data(), values.data());
  peers.broadcast(values, 0);
  for (int worker = 0; worker < peers.share.count; ++worker) {
    const auto rows = rowsOf(dealtTo(dealt, worker));
    flat.resize(rows.size() * width);
    for (size_t at = 0; at < rows.size() && isFirst; ++at) {
      std::copy_n(&whole[rows[at] * width], width, &flat[at * width]);
    }
    peers.broadcast(flat, 0);
    if (worker == peers.share.index) std::ranges::copy(flat, own.begin());
  }
}

DealtAlgebra::Eigenrows DealtAlgebra::diagonalise(DealtMatrix matrix) const {
  const int n = static_cast<int>(matrix.dealing.rows), planes = planesOf(matrix.own);
  const size_t ownRows = matrix.own.rows;
  Buffer flat(planes * matrix.own.values.size());
  flatten(std::exchange(matrix.own, {}), planes, flat);
  std::vector<double> values(n);
  if (team_ != nullptr && n >= team_->leastOrder) {
    checkSolved("ScaLAPACK", n,
                team_->solveDealt(team_->team, n, planes, static_cast<int>(matrix.dealing.run),
                                  flat.data(), values.data()));
  } else {
    diagonaliseOnFirst(matrix.dealing, planes, flat, values);
  }
  matrix.own = {ownRows, matrix.dealing.rows};
  unflatten(flat, planes, matrix.own);
  return {std::move(values), std::move(matrix)};
}

}  // namespace blochwork
