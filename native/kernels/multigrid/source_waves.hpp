// The sources on many waves, a chunk at a time. The energy of a transform rho with coefficients c
// is Re sum_P c_P sum_p conj(chi_P(p)) weight(p) rho(p).
#pragma once

#include <functional>

#include "kernels/forces/source_strain.hpp"
#include "kernels/math/algebra.hpp"
#include "kernels/math/parallel.hpp"

namespace blochwork {

// Some waves, with the phase of each atom on them.
class WaveChunk {
 public:
  WaveChunk(const Cell& cell, const Basis& sources, std::span<const Vec3> vectors, size_t start);

  const Waves waves;
  const size_t first, count;  // among all the waves; these are padded to whole bundles

  // A function on each wave, with its derivative by p^2.
  WaveWeights weigh(const std::function<std::pair<double, double>(const Vec3&)>& weightAt) const;

  // In each, the complex array is one of this chunk's waves. The first two add to their last.
  void project(const WeightedSources& weighted, const Complex* transform, double* energies) const;
  void expand(const WeightedSources& weighted, const double* coefficients,
              Complex* potential) const;
  void addSlopes(const WeightedSources& weighted, const double* coefficients,
                 const Complex* transform, const Slopes& slopes) const;

 private:
  struct Species {
    std::vector<int> atoms;
    Buffer phases;  // [re, im][atom][wave]
  };
  // [even rows, odd rows][atom][wave]: what those rows of a table are multiplied by.
  Buffer seenBy(const Species& species, const Complex* transform) const;
  // The same shape: the sum of those rows, each times its coefficient.
  Buffer combine(const Species& species, const SourceTable& table, const RealMatrix& own) const;
  RealMatrix gather(const Species& species, const SourceTable& table, const double* all) const;

  const Basis& sources_;
  std::vector<Species> species_;
};

// The first and the end of a share of so many waves, in whole chunks.
std::pair<size_t, size_t> wavesOf(size_t count, Share share);

// Calls body(chunk, thread) for those of a share.
void forEachChunk(const Cell& cell, const Basis& sources, std::span<const Vec3> vectors,
                  Share share, const std::function<void(const WaveChunk&, int)>& body);

}  // namespace blochwork
