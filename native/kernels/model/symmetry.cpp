#include "kernels/model/symmetry.hpp"

#include <stdexcept>

namespace blochwork {
namespace {

Mat3 cartesian(const IntMat3& rotation, const Lattice& lattice) {
  const Mat3 toFractional = dual(lattice.vectors());
  Mat3 result;
  for (int column = 0; column < 3; ++column) {
    Vec3 axis;
    axis[column] = 1;
    const Vec3 turned = times(times(rotation, times(toFractional, axis)), lattice.vectors());
    for (int row = 0; row < 3; ++row) result[row][column] = turned[row];
  }
  return result;
}

// out[to, outer] += value in[from, outer], on runs of `length` values with the given strides.
BLOCHWORK_VECTORISED void rotateIndex(const SparseMatrix& rotation, int outerCount, size_t length,
                                      const double* in, size_t inStride, size_t inOuter,
                                      double* out, size_t outStride, size_t outOuter) {
  for (const auto& [to, from, value] : rotation) {
    for (int outer = 0; outer < outerCount; ++outer) {
      addScaled(out + (to * outStride + outer * outOuter) * length, value,
                in + (from * inStride + outer * inOuter) * length, length);
    }
  }
}

}  // namespace

Symmetry::Symmetry(const Cell& cell, const Basis& basis, const PairList& pairs,
                   std::vector<Operation> group)
    : operations(std::move(group)), basis_(basis), pairs_(pairs) {
  for (int operation = 0; operation < std::ssize(operations); ++operation) {
    const IntMat3& rotation = operations[operation].rotation;
    const auto known = std::ranges::find(firstWithRotation_, rotation,
                                         [&](int first) { return operations[first].rotation; });
    rotationIndex_.push_back(static_cast<int>(known - firstWithRotation_.begin()));
    if (known != firstWithRotation_.end()) continue;
    firstWithRotation_.push_back(operation);
    harmonics_.push_back(harmonicRotation(cartesian(rotation, cell.lattice)));
  }

  // An operation is known by its rotation, and by where it takes the first atom.
  for (const Operation& operation : operations) {
    const auto& [a, b, c] = operation.rotation;
    const auto found = std::ranges::find_if(operations, [&](const Operation& other) {
      return other.atoms[operation.atoms[0]] == 0 && times(a, other.rotation) == Int3{1, 0, 0} &&
             times(b, other.rotation) == Int3{0, 1, 0} && times(c, other.rotation) == Int3{0, 0, 1};
    });
    if (found == operations.end()) throw std::invalid_argument("the operations are not a group");
    inverses_.push_back(static_cast<int>(found - operations.begin()));
  }

  findProducts();

  origins.assign(pairs.blocks.size(), {-1, 0});
  for (int block = 0; block < std::ssize(pairs.blocks); ++block) {
    if (origins[block].block >= 0) continue;
    auto& orbit = orbits.emplace_back();
    for (int operation = 0; operation < std::ssize(operations); ++operation) {
      const int image = imageOf(operation, block).link.block;
      if (image < 0 || (operation == 0 && image != block)) {
        throw std::invalid_argument("the operations are not a symmetry group of the pair list");
      }
      if (origins[image].block >= 0) continue;
      origins[image] = {block, operation};
      orbit.push_back(image);
    }
  }
}

void Symmetry::findProducts() {
  const auto rotationOf = [&](int operation) { return operations[operation].rotation; };
  for (const int second : firstWithRotation_) {
    for (const int first : firstWithRotation_) {
      IntMat3 product = rotationOf(second);
      for (Int3& row : product) row = times(row, rotationOf(first));
      const auto found = std::ranges::find(firstWithRotation_, product, rotationOf);
      if (found == firstWithRotation_.end()) {
        throw std::invalid_argument("the operations are not a group");
      }
      rotationProducts_.push_back(static_cast<int>(found - firstWithRotation_.begin()));
    }
  }
  std::vector<int> byImage(operations[0].atoms.size());
  for (int operation = 0; operation < std::ssize(operations); ++operation) {
    if (rotationIndex_[operation] != 0) continue;
    byImage[operations[operation].atoms[0]] = std::ssize(translations_);
    translations_.push_back(operation);
  }
  translationChain_ = cosetChain(translations_.size(), [&](int second, int first) {
    return byImage[operations[translations_[second]]
                       .atoms[operations[translations_[first]].atoms[0]]];
  });
}

int Symmetry::shellImage(int operation, int shell) const {
  const int atom = basis_.shells[shell].atom;
  return basis_.firstShell[operations[operation].atoms[atom]] + shell - basis_.firstShell[atom];
}

int Symmetry::leadingShell(int shell) const {
  int leader = shell;
  for (int operation = 0; operation < std::ssize(operations); ++operation) {
    leader = std::min(leader, shellImage(operation, shell));
  }
  return leader;
}

BlockImage Symmetry::imageOf(int operation, int block) const {
  const auto& [rotation, atoms, shifts] = operations[operation];
  const PairBlock& pair = pairs_.blocks[block];
  const Int3 cell = times(rotation, pair.cell) + shifts[basis_.shells[pair.j].atom] -
                    shifts[basis_.shells[pair.i].atom];
  return {pairs_.find(shellImage(operation, pair.i), shellImage(operation, pair.j), cell), cell};
}

void Symmetry::rotateBlock(int operation, int block, bool mirrored, size_t length, const double* in,
                           double* out, Buffer& scratch) const {
  const Shell& a = basis_.shells[pairs_.blocks[block].i];
  const Shell& b = basis_.shells[pairs_.blocks[block].j];
  const HarmonicRotation& rotation = harmonics_[rotationIndex_[operation]];
  const size_t total = a.size() * b.size() * length;
  if (a.l > 0) {
    double* half = reserve(scratch, total);
    std::fill_n(half, total, 0.0);
    rotateIndex(rotation[a.l], 1, b.size() * length, in, 1, 0, half, 1, 0);
    in = half;
  }
  std::fill_n(out, total, 0.0);
  rotateIndex(rotation[b.l], a.size(), length, in, 1, b.size(), out, mirrored ? a.size() : 1,
              mirrored ? 1 : b.size());
}

// Brings every block of an orbit to its first block by every operation that does so, and sends
// the mean back out.
void Symmetry::symmetrise(std::span<double> values) const {
  if (operations.size() == 1) return;
  Buffer scratch;
  std::vector<double> turned, mean;
  for (const auto& orbit : orbits) {
    const int first = orbit.front(), size = pairs_.blocks[first].size;
    turned.resize(size);
    mean.assign(size, 0);
    for (int operation = 0; operation < std::ssize(operations); ++operation) {
      // The inverse of a rotation is its transpose.
      const PairLink link = imageOf(operation, first).link;
      const Shell& a = basis_.shells[pairs_.blocks[first].i];
      const Shell& b = basis_.shells[pairs_.blocks[first].j];
      const HarmonicRotation& rotation = harmonics_[rotationIndex_[operation]];
      const double* image = &values[pairs_.blocks[link.block].column];
      const double weight = static_cast<double>(link.sign) / operations.size();
      for (const SparseTerm& m : rotation[a.l]) {
        for (const SparseTerm& n : rotation[b.l]) {
          const int at = link.mirrored ? n.to * a.size() + m.to : m.to * b.size() + n.to;
          mean[m.from * b.size() + n.from] += weight * m.value * n.value * image[at];
        }
      }
    }
    for (const int block : orbit) {
      const int operation = origins[block].operation;
      const PairLink link = imageOf(operation, first).link;
      rotateBlock(operation, first, link.mirrored, 1, mean.data(), turned.data(), scratch);
      for (int i = 0; i < size; ++i)
        values[pairs_.blocks[block].column + i] = link.sign * turned[i];
    }
  }
}

std::vector<std::vector<int>> Symmetry::tiles(int count) const {
  const size_t mostColumns = pairs_.columnCount / (2 * count);
  std::vector<std::span<const int>> runs;
  for (const auto& orbit : orbits) {
    const size_t step = std::max<size_t>(mostColumns / pairs_.blocks[orbit.front()].size, 1);
    for (size_t at = 0; at < orbit.size(); at += step) {
      runs.push_back(std::span(orbit).subspan(at, std::min(step, orbit.size() - at)));
    }
  }
  const auto columns = [&](std::span<const int> run) {
    return run.size() * pairs_.blocks[run.front()].size;
  };
  std::ranges::stable_sort(runs, std::greater{}, columns);
  std::vector<size_t> loads(count);
  std::vector<std::vector<int>> dealt(count);
  for (const auto run : runs) {
    const auto lightest = std::ranges::min_element(loads);
    *lightest += columns(run);
    auto& blocks = dealt[lightest - loads.begin()];
    blocks.insert(blocks.end(), run.begin(), run.end());
  }
  for (auto& blocks : dealt) std::ranges::sort(blocks);
  return dealt;
}

std::vector<Symmetry::Family> Symmetry::families(std::span<const int> blocks, const Vec3& q) const {
  const auto moves = movesBetween(q, q, !isWhole(q * 2));
  std::vector<Family> found;
  std::vector<bool> covered(blocks.size());
  for (int place = 0; place < std::ssize(blocks); ++place) {
    if (covered[place]) continue;
    covered[place] = true;
    Family& family = found.emplace_back(Family{place, {}});
    for (const Move move : moves) {
      const int image = imageOf(move.operation, blocks[place]).link.block;
      const auto listed = std::ranges::lower_bound(blocks, image);
      const int there = static_cast<int>(listed - blocks.begin());
      if (listed == blocks.end() || *listed != image || covered[there]) continue;
      covered[there] = true;
      family.images.push_back({there, move});
    }
  }
  return found;
}

// One move for each rotation: the others differ from it by a translation.
std::vector<Move> Symmetry::rotationsBetween(const Vec3& from, const Vec3& to,
                                             bool timeReversal) const {
  std::vector<Move> moves;
  for (const int operation : firstWithRotation_) {
    const Vec3 source = times(to, operations[operation].rotation);
    if (isWhole(source - from)) moves.push_back({operation, false});
    if (timeReversal && isWhole(source + from)) moves.push_back({operation, true});
  }
  if (moves.empty()) throw std::invalid_argument("no operation relates two equivalent k-points");
  return moves;
}

std::vector<Move> Symmetry::movesBetween(const Vec3& from, const Vec3& to,
                                         bool timeReversal) const {
  std::vector<Move> moves;
  for (const Move move : rotationsBetween(from, to, timeReversal)) {
    for (int operation = 0; operation < std::ssize(operations); ++operation) {
      if (rotationIndex_[operation] == rotationIndex_[move.operation]) {
        moves.push_back({operation, move.conjugate});
      }
    }
  }
  return moves;
}

Move Symmetry::firstMoveBetween(const Vec3& from, const Vec3& to, bool timeReversal) const {
  return rotationsBetween(from, to, timeReversal).front();
}

// Calls use(row, column, value) for the operation's matrix U, which has
// C(k')[image of atom a] = exp(-i k'.shift_a) D C(k)[a].
template <class Use>
void Symmetry::forEachEntry(int operation, const Vec3& to, Use use) const {
  const HarmonicRotation& rotation = harmonics_[rotationIndex_[operation]];
  for (int index = 0; index < std::ssize(basis_.shells); ++index) {
    const Shell& shell = basis_.shells[index];
    const int image = basis_.shells[shellImage(operation, index)].first;
    const Complex shift = phase(-dot(to, operations[operation].shifts[shell.atom]));
    for (const SparseTerm& term : rotation[shell.l]) {
      use(image + term.to, shell.first + term.from, shift * term.value);
    }
  }
}

ComplexMatrix Symmetry::moveOrbitals(Move move, const Vec3& to,
                                     const ComplexMatrix& orbitals) const {
  ComplexMatrix moved(orbitals.rows, orbitals.columns);
  forEachEntry(move.operation, to, [&](int image, int row, Complex factor) {
    for (size_t column = 0; column < orbitals.columns; ++column) {
      const Complex value = orbitals(row, column);
      moved(image, column) += factor * (move.conjugate ? std::conj(value) : value);
    }
  });
  return moved;
}

// U M U† is (M U†)† U† for a Hermitian M, and a product from the right stays within each row.
DealtMatrix Symmetry::moveMatrix(Move move, const Vec3& to, DealtMatrix matrix,
                                 const DealtAlgebra& algebra) const {
  if (move.conjugate) {
    for (Complex& value : matrix.own.values) value = std::conj(value);
  }
  if (move.operation == 0) return matrix;
  std::vector<std::tuple<int, int, Complex>> entries;
  forEachEntry(move.operation, to, [&](int image, int column, Complex factor) {
    entries.emplace_back(image, column, std::conj(factor));
  });
  const auto turned = [&](DealtMatrix given) {
    std::vector<Complex> out(given.own.columns);
    for (size_t row = 0; row < given.own.rows; ++row) {
      std::ranges::fill(out, 0);
      for (const auto& [image, column, factor] : entries)
        out[image] += factor * given.own(row, column);
      std::ranges::copy(out, &given.own(row, 0));
    }
    return given;
  };
  return turned(algebra.adjoint(turned(std::move(matrix))));
}

DealtMatrix Symmetry::symmetrise(DealtMatrix matrix, const Vec3& k, bool timeReversal,
                                 const DealtAlgebra& algebra) const {
  const auto averageOver = [&](const CosetChain& chain, auto moveOf) {
    for (const auto& cosets : chain) {
      DealtMatrix sum = matrix;
      for (const int one : cosets) sum.add(1, moveMatrix(moveOf(one), k, matrix, algebra));
      sum.scale(1.0 / (cosets.size() + 1));
      matrix = std::move(sum);
    }
  };
  averageOver(translationChain_, [&](int one) { return Move{translations_[one], false}; });
  const auto moves = rotationsBetween(k, k, timeReversal);
  std::vector<int> places(2 * harmonics_.size());
  for (int at = 0; at < std::ssize(moves); ++at) {
    places[2 * rotationIndex_[moves[at].operation] + moves[at].conjugate] = at;
  }
  const auto product = [&](int second, int first) {
    const Move a = moves[second], b = moves[first];
    const int rotation = rotationProducts_[rotationIndex_[a.operation] * rotationCount() +
                                           rotationIndex_[b.operation]];
    return places[2 * rotation + (a.conjugate != b.conjugate)];
  };
  averageOver(cosetChain(moves.size(), product), [&](int one) { return moves[one]; });
  return matrix;
}

}  // namespace blochwork
