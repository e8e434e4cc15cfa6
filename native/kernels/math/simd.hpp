// Vector code that is chosen at run time, and elementary functions that vectorise.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <type_traits>
#include <vector>

#include "kernels/math/pages.hpp"

// Marks a hot function: it is compiled once for AVX2 with FMA and once for any processor, with
// everything that it calls inlined. It must not throw.
#if defined(__x86_64__)
#define BLOCHWORK_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define BLOCHWORK_VECTORISED __attribute__((flatten))
#endif

namespace blochwork {

template <int kCount>
struct Vector {
  using Type [[gnu::vector_size(kCount * 8), gnu::aligned(8), gnu::may_alias]] = double;

  static Type& at(double* place) { return *reinterpret_cast<Type*>(place); }
  static const Type& at(const double* place) { return *reinterpret_cast<const Type*>(place); }
};

// For a tile whose shape depends on the registers: calls body(lanes) with 8 as a constant where
// there is AVX-512, and otherwise with 4. The body is inlined, and must not throw.
#if defined(__x86_64__)
template <class Body>
[[gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten]] void withAvx512(const Body& body) {
  body(std::integral_constant<int, 8>{});
}

template <class Body>
[[gnu::target("avx2,fma"), gnu::flatten]] void withAvx2(const Body& body) {
  body(std::integral_constant<int, 4>{});
}
#endif

template <class Body>
void withWidestLanes(const Body& body) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("x86-64-v4")) return withAvx512(body);
  if (__builtin_cpu_supports("x86-64-v3")) return withAvx2(body);
#endif
  body(std::integral_constant<int, 4>{});
}

inline constexpr int kLanes = 4;
using Lanes = double __attribute__((vector_size(kLanes * 8), aligned(8), may_alias));

inline Lanes& lanesAt(double* at) { return *reinterpret_cast<Lanes*>(at); }
inline const Lanes& lanesAt(const double* at) { return *reinterpret_cast<const Lanes*>(at); }
inline double sumOf(const Lanes& lanes) { return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]); }

// It aligns by itself, and keeps the block's address before the values. glibc's aligned allocation
// often cannot reuse a freed block of the same size, so a loop over large arrays can hold
// gigabytes.
template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr size_t kLine = 64;

  CacheAligned() = default;
  template <class U>
  CacheAligned(const CacheAligned<U>&) {}
  T* allocate(size_t count) {
    char* block = static_cast<char*>(::operator new(count * sizeof(T) + kLine));
    char* start = block + kLine - reinterpret_cast<uintptr_t>(block) % kLine;
    reinterpret_cast<void**>(start)[-1] = block;
    preferHugePages({reinterpret_cast<T*>(start), count});
    return reinterpret_cast<T*>(start);
  }
  void deallocate(T* at, size_t) { ::operator delete(reinterpret_cast<void**>(at)[-1]); }
  bool operator==(const CacheAligned&) const = default;
};

// Scratch space that starts on a cache line.
using Buffer = std::vector<double, CacheAligned<double>>;

// Makes room for `size` values and keeps what is there.
inline double* reserve(Buffer& buffer, size_t size) {
  if (buffer.size() < size) buffer.resize(size);
  return buffer.data();
}

inline size_t roundUp(size_t count, size_t step) { return (count + step - 1) / step * step; }

// Adding this rounds a double to a whole number, which lands in the low bits of the sum.
inline constexpr double kRounder = 0x1.8p52;

// exp(x) for x <= 0, to a few ulp. It stops at exp(-200), so that products never go subnormal.
inline double decay(double x) {
  x = x < -200.0 ? -200.0 : x;
  const double shifted = x * 1.4426950408889634 + kRounder;
  const double n = shifted - kRounder;
  const double r = (x - n * 0x1.62e42fefa38p-1) - n * 0x1.ef35793c7673p-45;
  const double r2 = r * r, r4 = r2 * r2;
  const double low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
  const double mid = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
  const double high = (1. / 40320 + r * (1. / 362880)) + r2 * (1. / 3628800 + r * (1. / 39916800)) +
                      r4 * (1. / 479001600);
  return (low + r4 * (mid + r4 * high)) *
         std::bit_cast<double>((std::bit_cast<uint64_t>(shifted) + 1023) << 52);
}

// cos and sin of 2 pi turns, to 1e-14: Taylor series of a quarter of the angle, doubled twice.
inline void cosSin(double turns, double& cosine, double& sine) {
  const double x = (turns - ((turns + kRounder) - kRounder)) * 1.5707963267948966;
  const double x2 = x * x, x4 = x2 * x2, x8 = x4 * x4;
  const double s = x * (((1 - x2 * (1. / 6)) + x4 * (1. / 120 - x2 * (1. / 5040))) +
                        x8 * ((1. / 362880 - x2 * (1. / 39916800)) +
                              x4 * (1. / 6227020800 - x2 * (1. / 1307674368000))));
  const double c =
      ((1 - x2 * (1. / 2)) + x4 * (1. / 24 - x2 * (1. / 720))) +
      x8 * ((1. / 40320 - x2 * (1. / 3628800)) + x4 * (1. / 479001600 - x2 * (1. / 87178291200)));
  const double halfSine = 2 * s * c, halfCosine = 1 - 2 * s * s;
  sine = 2 * halfSine * halfCosine;
  cosine = 1 - 2 * halfSine * halfSine;
}

BLOCHWORK_VECTORISED inline double dotOf(const double* a, const double* b, size_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

// y += a x.
inline void addScaled(double* __restrict y, double a, const double* __restrict x, size_t count) {
#pragma omp simd
  for (size_t i = 0; i < count; ++i) y[i] += a * x[i];
}

}  // namespace blochwork
