// How the space group acts on pair blocks and on matrices at k-points.
//
// An operation takes atom a to atoms[a] in cell shifts[a], and cell T to rotation T. It takes the
// wave vector (k' rotation) to k'.
#pragma once

#include <span>
#include <vector>

#include "kernels/math/cosets.hpp"
#include "kernels/math/dealt.hpp"
#include "kernels/math/harmonics.hpp"
#include "kernels/model/pair_list.hpp"

namespace blochwork {

struct Operation {
  IntMat3 rotation;  // on fractional coordinates, as columns
  std::vector<int> atoms;
  std::vector<Int3> shifts;
};

// An operation, followed by complex conjugation (time reversal) or not.
struct Move {
  int operation;
  bool conjugate;
};

// The block that an operation turns a block into.
struct BlockImage {
  PairLink link;
  Int3 cell;  // of the image as it arrives, before folding and mirroring
};

class Symmetry {
 public:
  // The operations form a group, with the identity first, and keep the folding of the pairs.
  Symmetry(const Cell& cell, const Basis& basis, const PairList& pairs,
           std::vector<Operation> group);

  const std::vector<Operation> operations;

  int rotationCount() const { return static_cast<int>(harmonics_.size()); }
  int rotationIndex(int operation) const { return rotationIndex_[operation]; }
  const HarmonicRotation& harmonics(int rotation) const { return harmonics_[rotation]; }

  // Each block is operation `operation` applied to the first block of its orbit.
  struct Origin {
    int block, operation;
  };
  std::vector<Origin> origins;
  std::vector<std::vector<int>> orbits;

  BlockImage imageOf(int operation, int block) const;

  // Turns a block whose every column holds `length` values into its image, but for the sign.
  void rotateBlock(int operation, int block, bool mirrored, size_t length, const double* in,
                   double* out, Buffer& scratch) const;

  // Averages a vector on the pair list over the group.
  void symmetrise(std::span<double> values) const;

  // The blocks, dealt into tiles of about equal size. Orbits stay whole where they can.
  std::vector<std::vector<int>> tiles(int count) const;

  // A block of a tile, by its place there, and those that follow from it at one wave vector.
  struct Family {
    int place;
    std::vector<std::pair<int, Move>> images;
  };
  // The blocks ascend. A tensor at -q is the conjugate of that at q, whatever the mesh's shift.
  std::vector<Family> families(std::span<const int> blocks, const Vec3& q) const;

  Move inverse(Move move) const { return {inverses_[move.operation], move.conjugate}; }

  // The first shell of a shell's orbit.
  int leadingShell(int shell) const;

  // The moves that take wave vector `from` to `to`.
  std::vector<Move> movesBetween(const Vec3& from, const Vec3& to, bool timeReversal) const;
  Move firstMoveBetween(const Vec3& from, const Vec3& to, bool timeReversal) const;

  // Orbitals (columns) or a Hermitian matrix at the wave vector `to` that the move leads to.
  ComplexMatrix moveOrbitals(Move move, const Vec3& to, const ComplexMatrix& orbitals) const;
  DealtMatrix moveMatrix(Move move, const Vec3& to, DealtMatrix matrix,
                         const DealtAlgebra& algebra = {}) const;

  // Averages a Hermitian matrix at k over the moves that keep k.
  DealtMatrix symmetrise(DealtMatrix matrix, const Vec3& k, bool timeReversal,
                         const DealtAlgebra& algebra = {}) const;

 private:
  std::vector<Move> rotationsBetween(const Vec3& from, const Vec3& to, bool timeReversal) const;
  int shellImage(int operation, int shell) const;
  template <class Use>
  void forEachEntry(int operation, const Vec3& to, Use use) const;
  void findProducts();

  const Basis& basis_;
  const PairList& pairs_;
  std::vector<int> rotationIndex_, inverses_;
  std::vector<int> firstWithRotation_;
  std::vector<HarmonicRotation> harmonics_;
  std::vector<int> rotationProducts_;  // [second][first]
  std::vector<int> translations_;      // the operations without a rotation
  CosetChain translationChain_;
};

}  // namespace blochwork
