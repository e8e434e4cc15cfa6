#include "kernels/molecule/direct.hpp"

namespace blochwork {
namespace {

// The index of the density runs fastest in every array, and is padded to whole values of T: a
// double for one density, or a vector.
using Two = double __attribute__((vector_size(16), aligned(8), may_alias));

struct Block {
  const double* integrals;
  double scale;
  size_t n, width;
  Shell a, b, c, d;
  const double *density, *densityAb, *densityCd;
  double *exchange, *coulombAb, *coulombCd;
};

template <class T, int kD>
inline void digest(const Block& q) {
  const size_t w = q.width * sizeof(double) / sizeof(T), n = q.n * w;
  for (size_t lane = 0; lane < w; ++lane) {
    const auto in = [&](const double* at) { return reinterpret_cast<const T*>(at) + lane; };
    const auto out = [&](double* at) { return reinterpret_cast<T*>(at) + lane; };
    const double* integral = q.integrals;
    for (int a = 0, ab = 0; a < q.a.size(); ++a) {
      for (int b = 0; b < q.b.size(); ++b, ++ab) {
        const T* __restrict rowA = in(q.density) + (q.a.first + a) * n;
        const T* __restrict rowB = in(q.density) + (q.b.first + b) * n;
        T *sumA = out(q.exchange) + (q.a.first + a) * n,
          *sumB = out(q.exchange) + (q.b.first + b) * n;
        const T densityAb = in(q.densityAb)[ab * w];
        T coulomb{}, toAd[kD] = {}, toBd[kD] = {};
        for (int c = 0; c < q.c.size(); ++c) {
          const size_t atC = (q.c.first + c) * w;
          const T ac = rowA[atC], bc = rowB[atC];
          T toAc{}, toBc{};
#pragma GCC unroll 9
          for (int d = 0; d < kD; ++d) {
            const double value = q.scale * *integral++;
            const size_t cd = (c * kD + d) * w, atD = (q.d.first + d) * w;
            coulomb += value * in(q.densityCd)[cd];
            out(q.coulombCd)[cd] += value * densityAb;
            toAc += value * rowB[atD];
            toBc += value * rowA[atD];
            toAd[d] += value * bc;
            toBd[d] += value * ac;
          }
          sumA[atC] += toAc;
          sumB[atC] += toBc;
        }
#pragma GCC unroll 9
        for (int d = 0; d < kD; ++d) {
          sumA[(q.d.first + d) * w] += toAd[d];
          sumB[(q.d.first + d) * w] += toBd[d];
        }
        out(q.coulombAb)[ab * w] += coulomb;
      }
    }
  }
}

template <class T, int kL = kMaxOrbitalL>
inline void digestAnyShell(const Block& block) {
  if (block.d.l == kL) return digest<T, 2 * kL + 1>(block);
  if constexpr (kL > 0) digestAnyShell<T, kL - 1>(block);
}

BLOCHWORK_VECTORISED void digestBlock(const Block& block) {
  if (block.width == 1) return digestAnyShell<double>(block);
  if (block.width == 2) return digestAnyShell<Two>(block);
  digestAnyShell<Lanes>(block);
}

// Calls visit(column, mu n + nu) for each column of the pairs.
template <class Visit>
void forEachColumn(const Quartets& quartets, Visit visit) {
  const size_t n = quartets.molecule.basis.size();
  for (const Quartets::Pair& pair : quartets.pairs) {
    const Shell &a = quartets.molecule.basis.shells[pair.i],
                &b = quartets.molecule.basis.shells[pair.j];
    for (int at = 0; at < a.size() * b.size(); ++at) {
      visit(pair.column + at, (a.first + at / b.size()) * n + b.first + at % b.size());
    }
  }
}

// Appends factor (M + M^T) for each of the interleaved matrices.
void appendSymmetrised(const double* sums, size_t n, size_t count, size_t width, double factor,
                       std::vector<double>& out) {
  for (size_t matrix = 0; matrix < count; ++matrix) {
    for (size_t mu = 0; mu < n; ++mu) {
      for (size_t nu = 0; nu < n; ++nu) {
        out.push_back(
            factor * (sums[(mu * n + nu) * width + matrix] + sums[(nu * n + mu) * width + matrix]));
      }
    }
  }
}

}  // namespace

Digest::Digest(const Quartets& quartets, std::span<const double> densities, bool coulomb,
               bool exchange)
    : quartets_(quartets),
      coulomb_(coulomb),
      exchange_(exchange),
      n_(quartets.molecule.basis.size()),
      count_(densities.size() / (n_ * n_)),
      width_(count_ <= 2 ? count_ : roundUp(count_, kLanes)),
      density_(n_ * n_ * width_),
      onPairs_(quartets.columnCount * width_) {
  for (size_t at = 0; at < densities.size(); ++at) {
    density_[at % (n_ * n_) * width_ + at / (n_ * n_)] = densities[at];
  }
  forEachColumn(quartets, [&](size_t column, size_t element) {
    std::copy_n(&density_[element * width_], width_, &onPairs_[column * width_]);
  });
  largest_ = blockMaxima(quartets.molecule.basis, density_, width_);
}

void Digest::add(const Quartets::Pair& p, const Quartets::Pair& q, int copies,
                 const double* integrals, double* sums) const {
  const auto& shells = quartets_.molecule.basis.shells;
  double* coulomb = sums + density_.size();
  digestBlock({integrals, static_cast<double>(copies), n_, width_, shells[p.i], shells[p.j],
               shells[q.i], shells[q.j], density_.data(), &onPairs_[p.column * width_],
               &onPairs_[q.column * width_], sums, coulomb + p.column * width_,
               coulomb + q.column * width_});
}

std::vector<double> Digest::matrices(const double* sums) const {
  std::vector<double> out;
  if (coulomb_) {
    std::vector<double> square(density_.size());
    forEachColumn(quartets_, [&](size_t column, size_t element) {
      std::copy_n(sums + square.size() + column * width_, width_, &square[element * width_]);
    });
    appendSymmetrised(square.data(), n_, count_, width_, 0.25, out);
  }
  if (exchange_) appendSymmetrised(sums, n_, count_, width_, 0.125, out);
  return out;
}

std::vector<double> directMatrices(const Quartets& quartets, const DirectTask& task) {
  const Digest digest(quartets, task.densities, task.coulomb, task.exchange);
  ThreadSums sums(digest.sumCount());
  using Pair = Quartets::Pair;
  quartets.forEach(
      {task.share, 0, task.threshold, digest.heaviest()},
      [&](const Pair& p, const Pair& q) { return digest.weigh(p, q); },
      [&](const Pair& p, const Pair& q, int copies, const auto blocks, int thread) {
        digest.add(p, q, copies, blocks[0], sums.of(thread));
      });
  return digest.matrices(sums.total().data());
}

}  // namespace blochwork
