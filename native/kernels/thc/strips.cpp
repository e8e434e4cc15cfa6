#include "kernels/thc/strips.hpp"

#include <algorithm>
#include <array>

#include "kernels/math/meter.hpp"
#include "kernels/math/parallel.hpp"
#include "kernels/math/simd.hpp"

namespace blochwork {
namespace {

// The dense factors are taken in slabs of this width, so that the lines in use stay in the cache.
constexpr size_t kSlab = 96;

// Neighbouring strips have nearly the same lines, so a thread takes this many at a time.
constexpr size_t kRun = 16;

// Vectors beside each other in a tile of kStrip rows: it takes three quarters of the registers.
template <int kWidth>
constexpr size_t kAcross = kWidth / 2;

// A strip's rows within one slab.
struct Rows {
  alignas(64) double values[kStrip][kSlab];
};

struct Slab {
  size_t width, first, count;

  void load(const double* row, double* out) const {
    std::fill(std::copy_n(row + first, count, out), out + kSlab, 0.0);
  }

  void load(const Strip& strip, const double* rows, Rows& out) const {
    for (size_t row = 0; row < kStrip; ++row) load(rows + startOf(strip, row), out.values[row]);
  }

  // The rows are far apart, and come from the main memory.
  void prefetch(const Strip& strip, const double* rows) const {
    for (size_t row = 0; row < strip.count; ++row) {
      for (size_t at = 0; at < count; at += 8) {
        __builtin_prefetch(rows + startOf(strip, row) + first + at, 0, 2);
      }
    }
  }

  size_t startOf(const Strip& strip, size_t row) const {
    return (strip.first + strip.step * std::min(row, strip.count - 1)) * width;
  }
};

template <class Use>
void forEachSlab(size_t width, Use use) {
  for (size_t first = 0; first < width; first += kSlab) {
    use(Slab{width, first, std::min(kSlab, width - first)});
  }
}

void pack(const Slab& slab, const double* lines, size_t count, Buffer& packed) {
  reserve(packed, count * kSlab);
  parallelFor(roundUp(count, 256) / 256, [&](size_t part, int) {
    for (size_t line = 256 * part; line < std::min(256 * (part + 1), count); ++line) {
      slab.load(lines + line * slab.width, &packed[line * kSlab]);
    }
  });
}

// Fetches the next strip's values, a little with each entry of each of this one's tiles.
template <int kWidth>
struct Lookahead {
  const char* next;

  void advance() {
    __builtin_prefetch(next, 0, 2);
    next += kStrip * sizeof(double) * kAcross<kWidth> * kWidth / kSlab;
  }
};

// Calls body(strip, lanes, lookahead), with the next strip's rows on their way.
template <class Strips, class Body>
void forEachStrip(Strips strips, const Slab& slab, const double* rows, bool inTurn, Body body) {
  const auto atRun = [&](size_t run, int) {
    const size_t end = std::min(kRun * (run + 1), strips.size());
    double entries = 0;
    for (size_t at = kRun * run; at < end; ++at) entries += strips[at].lines.size();
    const Meter meter(Kernel::pointProducts, 2 * kStrip * entries * slab.count);
    withWidestLanes([&](auto lanes) {
      for (size_t at = kRun * run; at < end; ++at) {
        const Strip& next = strips[std::min(at + 1, strips.size() - 1)];
        slab.prefetch(next, rows);
        body(strips[at], lanes,
             Lookahead<lanes()>{reinterpret_cast<const char*>(next.values.data())});
      }
    });
  };
  parallelFor(roundUp(strips.size(), kRun) / kRun, atRun, inTurn);
}

template <int kWidth>
void multiplyTile(const Strip& strip, const double* packed, size_t first, Rows& out,
                  Lookahead<kWidth>& ahead) {
  using V = Vector<kWidth>;
  typename V::Type sums[kStrip][kAcross<kWidth>] = {};
  const double* values = strip.values.data();
  for (const int line : strip.lines) {
    ahead.advance();
#pragma GCC unroll 6
    for (size_t row = 0; row < kStrip; ++row, ++values) {
#pragma GCC unroll 4
      for (size_t v = 0; v < kAcross<kWidth>; ++v) {
        sums[row][v] += *values * V::at(packed + line * kSlab + first + v * kWidth);
      }
    }
  }
#pragma GCC unroll 24
  for (size_t at = 0; at < kStrip * kAcross<kWidth>; ++at) {
    const size_t row = at / kAcross<kWidth>, v = at % kAcross<kWidth>;
    V::at(out.values[row] + first + v * kWidth) = sums[row][v];
  }
}

template <int kWidth>
void spreadTile(const Strip& strip, const Rows& rows, size_t first, double* packed,
                Lookahead<kWidth>& ahead) {
  using V = Vector<kWidth>;
  typename V::Type held[kStrip][kAcross<kWidth>];
#pragma GCC unroll 24
  for (size_t at = 0; at < kStrip * kAcross<kWidth>; ++at) {
    const size_t row = at / kAcross<kWidth>, v = at % kAcross<kWidth>;
    held[row][v] = V::at(rows.values[row] + first + v * kWidth);
  }
  const double* values = strip.values.data();
  for (const int line : strip.lines) {
    ahead.advance();
    double* out = packed + line * kSlab + first;
    typename V::Type sums[kAcross<kWidth>];
#pragma GCC unroll 4
    for (size_t v = 0; v < kAcross<kWidth>; ++v) sums[v] = V::at(out + v * kWidth);
#pragma GCC unroll 6
    for (size_t row = 0; row < kStrip; ++row, ++values) {
#pragma GCC unroll 4
      for (size_t v = 0; v < kAcross<kWidth>; ++v) sums[v] += *values * held[row][v];
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < kAcross<kWidth>; ++v) V::at(out + v * kWidth) = sums[v];
  }
}

// The sums of neighbouring lanes: those of a, and then those of b.
template <int kWidth, class Type>
Type fold(const Type& a, const Type& b) {
  if constexpr (kWidth == 4) {
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
  } else {
    return __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14) +
           __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
  }
}

// For kAcross entries from this one on.
template <int kWidth>
void sampleTile(Strip& strip, size_t entry, const Rows& rows, const double* packed, size_t width) {
  using V = Vector<kWidth>;
  constexpr size_t kSums = kStrip * kAcross<kWidth>;
  const double* lines[kAcross<kWidth>];
  for (size_t v = 0; v < kAcross<kWidth>; ++v) {
    lines[v] = packed + strip.lines[std::min(entry + v, strip.lines.size() - 1)] * kSlab;
  }
  typename V::Type sums[kSums] = {};
  for (size_t at = 0; at < kSums; at += 8) {
    __builtin_prefetch(strip.values.data() +
                       std::min(entry * kStrip + 4 * kSums + at, strip.values.size()));
  }
#pragma GCC unroll 1
  for (size_t first = 0; first < width; first += kWidth) {
#pragma GCC unroll 6
    for (size_t row = 0; row < kStrip; ++row) {
#pragma GCC unroll 4
      for (size_t v = 0; v < kAcross<kWidth>; ++v) {
        sums[v * kStrip + row] += V::at(rows.values[row] + first) * V::at(lines[v] + first);
      }
    }
  }
#pragma GCC unroll 3
  for (size_t left = kSums / 2; left >= kSums / kWidth; left /= 2) {
#pragma GCC unroll 12
    for (size_t at = 0; at < left; ++at) sums[at] = fold<kWidth>(sums[2 * at], sums[2 * at + 1]);
  }
  double totals[kSums], *out = &strip.values[entry * kStrip];
#pragma GCC unroll 3
  for (size_t at = 0; at < kSums / kWidth; ++at) V::at(totals + at * kWidth) = sums[at];
  const size_t room = strip.values.size() - entry * kStrip;
  room >= kSums ? addScaled(out, 1, totals, kSums) : addScaled(out, 1, totals, room);
}

}  // namespace

void addProduct(std::span<const Strip> strips, DenseShape shape, const double* lines,
                double* rows) {
  Buffer packed;
  forEachSlab(shape.width, [&](const Slab& slab) {
    pack(slab, lines, shape.lines, packed);
    forEachStrip(strips, slab, rows, false, [&](const Strip& strip, auto lanes, auto ahead) {
      Rows sums;
      for (size_t first = 0; first < slab.count; first += kAcross<lanes()> * lanes()) {
        multiplyTile<lanes()>(strip, packed.data(), first, sums, ahead);
      }
      for (size_t row = 0; row < strip.count; ++row) {
        addScaled(rows + slab.startOf(strip, row) + slab.first, 1, sums.values[row], slab.count);
      }
    });
  });
}

void transposedProduct(std::span<const Strip> strips, DenseShape shape, const double* rows,
                       double* lines) {
  Buffer packed;
  forEachSlab(shape.width, [&](const Slab& slab) {
    packed.assign(shape.lines * kSlab, 0);
    forEachStrip(strips, slab, rows, true, [&](const Strip& strip, auto lanes, auto ahead) {
      Rows own;
      slab.load(strip, rows, own);
      for (size_t first = 0; first < slab.count; first += kAcross<lanes()> * lanes()) {
        spreadTile<lanes()>(strip, own, first, packed.data(), ahead);
      }
    });
    for (size_t line = 0; line < shape.lines; ++line) {
      std::copy_n(&packed[line * kSlab], slab.count, lines + line * shape.width + slab.first);
    }
  });
}

void addSampledProduct(std::span<Strip> strips, DenseShape shape, const double* rows,
                       const double* lines) {
  Buffer packed;
  forEachSlab(shape.width, [&](const Slab& slab) {
    pack(slab, lines, shape.lines, packed);
    forEachStrip(strips, slab, rows, false, [&](Strip& strip, auto lanes, auto) {
      Rows own;
      slab.load(strip, rows, own);
      for (size_t entry = 0; entry < strip.lines.size(); entry += kAcross<lanes()>) {
        sampleTile<lanes()>(strip, entry, own, packed.data(), slab.count);
      }
    });
  });
}

}  // namespace blochwork
