#include "kernels/integrals/source_rotation.hpp"

namespace blochwork {
namespace {

// out[column][plane][to] = factor sum value in[column][plane][from], for one atom's functions.
template <int kPlanes>
inline void rotateAtom(const SparseMatrix& matrix, Complex factor, double imagSign, int columns,
                       size_t planeSize, const double* in, double* out) {
  for (int column = 0; column < columns; ++column) {
    for (const auto& [to, from, value] : matrix) {
      const double re = value * in[from];
      out[to] += factor.real() * re;
      if constexpr (kPlanes == 2) {
        const double im = imagSign * value * in[planeSize + from];
        out[to] -= factor.imag() * im;
        out[planeSize + to] += factor.imag() * re + factor.real() * im;
      }
    }
    in += kPlanes * planeSize;
    out += kPlanes * planeSize;
  }
}

BLOCHWORK_VECTORISED void rotateAtom(int planes, const SparseMatrix& matrix, Complex factor,
                                     double imagSign, int columns, size_t planeSize,
                                     const double* in, double* out) {
  if (planes == 1) rotateAtom<1>(matrix, factor, imagSign, columns, planeSize, in, out);
  if (planes == 2) rotateAtom<2>(matrix, factor, imagSign, columns, planeSize, in, out);
}

}  // namespace

SourceRotation::SourceRotation(const System& system, const Basis& sources)
    : system_(system), sources_(sources) {
  for (int rotation = 0; rotation < system.symmetry.rotationCount(); ++rotation) {
    for (int species = 0; species < sources.speciesCount(); ++species) {
      SparseMatrix& matrix = matrices_.emplace_back();
      int first = 0;
      for (int kind = sources.firstKind[species]; kind < sources.firstKind[species + 1]; ++kind) {
        for (const auto& [to, from, value] :
             system.symmetry.harmonics(rotation)[sources.kinds[kind].l]) {
          matrix.push_back({first + to, first + from, value});
        }
        first += sources.kinds[kind].size();
      }
    }
  }
}

std::vector<double> SourceRotation::average(std::span<const double> values) const {
  const auto& operations = system_.symmetry.operations;
  std::vector<double> mean(values.size());
  for (int operation = 0; operation < std::ssize(operations); ++operation) {
    const int first = system_.symmetry.rotationIndex(operation) * sources_.speciesCount();
    for (const int atom : sources_.atoms) {
      rotateAtom(1, matrices_[first + system_.cell.atoms[atom].species], 1.0 / operations.size(), 1,
                 1, values.size(), &values[sources_.firstFunction[atom]],
                 &mean[sources_.firstFunction[operations[operation].atoms[atom]]]);
    }
  }
  return mean;
}

void SourceRotation::apply(Move move, int block, const Vec3& q, const double* in, double* out,
                           Scratch& scratch) const {
  const Symmetry& symmetry = system_.symmetry;
  const Operation& operation = symmetry.operations[move.operation];
  const PairBlock& pair = system_.pairs.blocks[block];
  const auto [link, cell] = symmetry.imageOf(move.operation, block);
  const int planes = planesAt(q);
  const size_t width = planes * sources_.size();

  double* turned = reserve(scratch.turned, pair.size * width);
  symmetry.rotateBlock(move.operation, block, link.mirrored, width, in, turned, scratch.half);

  std::fill_n(out, pair.size * width, 0.0);
  const Int3 origin = operation.shifts[system_.basis.shells[pair.i].atom];
  const int rotation = symmetry.rotationIndex(move.operation);
  for (const int atom : sources_.atoms) {
    const Int3 moved = origin - operation.shifts[atom] + (link.mirrored ? cell : Int3{});
    rotateAtom(planes,
               matrices_[rotation * sources_.speciesCount() + system_.cell.atoms[atom].species],
               phase(dot(q, moved)) * static_cast<double>(link.sign), move.conjugate ? -1 : 1,
               pair.size, sources_.size(), turned + sources_.firstFunction[atom],
               out + sources_.firstFunction[operation.atoms[atom]]);
  }
}

}  // namespace blochwork
