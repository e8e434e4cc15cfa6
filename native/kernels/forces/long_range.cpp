#include "kernels/forces/long_range.hpp"

#include <utility>

#include "kernels/forces/atom_waves.hpp"
#include "kernels/math/meter.hpp"

namespace blochwork {
namespace {

constexpr size_t kChunk = AtomWaves::kChunk, kTile = AtomWaves::kTile;

// One matrix product takes about this many columns.
constexpr size_t kBatchColumns = 120;

// A product's own cut-off may lie a little beyond that of the split.
constexpr double kCutoffMargin = 1.05;

}  // namespace

// Some targets, with the longest reach first.
class LongRangeSlopes::Batch {
 public:
  Batch(LongRangeSlopes& owner, Side& side, std::span<const Target> targets, Scratch& scratch)
      : owner_(owner), side_(side), targets_(targets), scratch_(scratch) {
    for (const auto& [products, weights] : targets) {
      reaches_.insert(reaches_.end(), products->columns,
                      owner.waves_.countWithin(products->cutoff));
    }
    padded_ = roundUp(reaches_.size(), kTile);
    reserve(scratch.phased, padded_ * AtomWaves::kSlab);
    reserve(scratch.phases, 3 * kChunk);
    arrangeWeights();
  }

  void run(const Slopes& slopes) {
    for (first_ = 0; first_ < reaches_.front(); first_ += kChunk) {
      count_ = std::min(kChunk, reaches_.front() - first_);
      columns_ = std::ranges::lower_bound(reaches_, first_, std::greater{}) - reaches_.begin();
      findTransforms();
      for (int species = 0; species < std::ssize(side_.tables); ++species) {
        meetSources(species, slopes);
      }
      meetProducts();
    }
  }

 private:
  // The rows of a table that have real weights, and then those that have imaginary ones. The
  // weights are conj(W), times i in the odd rows, so at a real q each row is in one part alone.
  struct Part {
    size_t first, count;
  };
  std::array<Part, 2> partsOf(const SourceTable& table) const {
    const size_t rows = table.functions.size(), even = table.evenCount;
    if (owner_.planes_ == 2) return {{{0, rows}, {0, rows}}};
    return {{{0, even}, {even, rows - even}}};
  }

  // As [atom][part][column][row], padded with zeros.
  void arrangeWeights() {
    const Meter meter(Kernel::waveSlopes);
    const Basis& sources = owner_.sources_;
    const auto& atoms = sources.atoms;
    const size_t planes = owner_.planes_;
    scratch_.weights.assign(padded_ * (planes * sources.size() + 2 * kTile * atoms.size()), 0);
    double* next = scratch_.weights.data();
    for (const int atom : atoms) {
      const SourceTable& table = side_.tables[owner_.cell_.atoms[atom].species];
      for (const size_t imaginary : {0, 1}) {
        const auto [first, count] = partsOf(table)[imaginary];
        double* out = weights_.emplace_back(next);
        next += padded_ * roundUp(count, kTile);
        for (const auto& [products, weights] : targets_) {
          for (int column = 0; column < products->columns; ++column, out += roundUp(count, kTile)) {
            const double* in =
                weights + column * planes * sources.size() + sources.firstFunction[atom];
            for (size_t row = first; row < first + count; ++row) {
              const bool odd = row >= table.evenCount;
              const double value = in[(odd != imaginary) * sources.size() + table.functions[row]];
              out[row - first] = imaginary && !odd ? -value : value;
            }
          }
        }
      }
    }
    weights_.push_back(next);
  }

  // Calls visit(products, their place in an array of [column][re, im][kChunk]).
  template <class Visit>
  void forEachTarget(Visit visit) const {
    auto target = targets_.begin();
    for (size_t column = 0; column < columns_; column += (target++)->products->columns) {
      visit(*target->products, 2 * column * kChunk);
    }
  }

  void findTransforms() {
    const Meter meter(Kernel::pairSlopes);
    scratch_.transform.assign(2 * roundUp(columns_, kTile) * kChunk, 0);
    scratch_.potential.assign(scratch_.transform.size(), 0);
    forEachTarget([&](const MovingProducts& products, size_t at) {
      products.addTransform(owner_.waves_, first_, count_, kChunk, &scratch_.transform[at],
                            scratch_.phases.data());
    });
  }

  void meetProducts() {
    const Meter meter(Kernel::pairSlopes);
    scratch_.widening.assign(count_, 0);
    forEachTarget([&](MovingProducts& products, size_t at) {
      products.meet({owner_.waves_, first_, count_, kChunk, &scratch_.potential[at],
                     scratch_.widening.data()},
                    scratch_.products);
    });
    const std::lock_guard guard(owner_.lock_);
    addScaled(&owner_.widening_[first_], 1, scratch_.widening.data(), count_);
  }

  void meetSources(int species, const Slopes& slopes) {
    const SourceTable& table = side_.tables[species];
    const size_t rows = table.functions.size(), stride = owner_.waves_.size();
    scratch_.partners.assign((rows + kTile) * kChunk, 0);
    scratch_.table.assign(rows * kChunk, 0);
    for (size_t row = 0; row < rows; ++row) {
      std::copy_n(&table.values[row * stride + first_], count_, &scratch_.table[row * kChunk]);
    }
    const auto& atoms = owner_.sources_.atoms;
    for (size_t place = 0; place < atoms.size(); ++place) {
      if (owner_.cell_.atoms[atoms[place]].species == species) meetAtom(place, table, slopes);
    }
    const std::lock_guard guard(owner_.lock_);
    for (size_t row = 0; row < rows; ++row) {
      addScaled(&side_.partners[species][row * stride + first_], 1,
                &scratch_.partners[row * kChunk], count_);
    }
  }

  void meetAtom(size_t place, const SourceTable& table, const Slopes& slopes) {
    const int atom = owner_.sources_.atoms[place];
    const Meter meter(Kernel::waveSlopes,
                      4.0 * owner_.planes_ * columns_ * count_ * table.functions.size());
    const Waves& waves = owner_.waves_;
    double *re = scratch_.phases.data(), *im = re + kChunk, *turning = im + kChunk;
    std::fill_n(re, 3 * kChunk, 0.0);
    waves.phases(owner_.cell_.atoms[atom].position, first_, count_, re, im);
    for (const size_t imaginary : {0, 1}) {
      const auto [first, count] = partsOf(table)[imaginary];
      for (size_t g = 0; g < count_ && imaginary; ++g) re[g] = -std::exchange(im[g], re[g]);
      if (count == 0) continue;
      AtomWaves{columns_,
                count,
                count_,
                weights_[2 * place + imaginary],
                weights_[2 * place + imaginary + 1],
                &scratch_.table[first * kChunk],
                re,
                scratch_.transform.data(),
                scratch_.potential.data(),
                &scratch_.partners[first * kChunk],
                turning,
                scratch_.phased.data()}
          .add();
    }
    // Moving the atom brings a factor i p.
    const auto along = [&](const Buffer& axis) { return -dotOf(turning, &axis[first_], count_); };
    slopes.addToAtom(atom, {along(waves.x), along(waves.y), along(waves.z)});
  }

  LongRangeSlopes& owner_;
  Side& side_;
  std::span<const Target> targets_;
  Scratch& scratch_;
  std::vector<size_t> reaches_;  // by column
  size_t padded_;
  std::vector<double*> weights_;  // by the sources' atom and part, and their end
  // The present chunk of waves, and the columns that reach it.
  size_t first_ = 0, count_ = 0, columns_ = 0;
};

LongRangeSlopes::LongRangeSlopes(const System& system, const Basis& sources,
                                 const RangeSplit& split, const Vec3& q)
    : cell_(system.cell),
      sources_(sources),
      split_(split),
      planes_(planesAt(q)),
      waves_(cell_.lattice, q, kCutoffMargin * split.smoothCutoff(),
             std::max({2 * system.basis.maxL, sources.maxL, 2})),
      widening_(waves_.size()) {
  const CoulombKernel kernel = split.kernel(cell_);
  WaveWeights &whole = sides_[0].compactWeights, &beyondEta = sides_[1].compactWeights;
  for (size_t g = 0; g < waves_.size(); ++g) {
    const Vec3 p = waves_.at(g);
    whole.values.push_back(waves_.copies * kernel.whole(p));
    whole.slopes.push_back(waves_.copies * kernel.wholeSlope(p));
    beyondEta.values.push_back(waves_.copies * kernel.beyondEta(p));
    beyondEta.slopes.push_back(waves_.copies * kernel.beyondEtaSlope(p));
  }
  for (Side& side : sides_) {
    side.tables = sourcesOf(side).tables();
    for (const SourceTable& table : side.tables) side.partners.emplace_back(table.values.size());
  }
}

void LongRangeSlopes::add(std::vector<Target> targets, bool compact, const Slopes& slopes,
                          Scratch& scratch) {
  const auto cutoffOf = [](const Target& target) { return target.products->cutoff; };
  std::erase_if(targets, [&](const Target& one) { return waves_.countWithin(cutoffOf(one)) == 0; });
  std::ranges::sort(targets, std::greater{}, cutoffOf);
  for (size_t first = 0, end = 0; first < targets.size(); first = end) {
    for (size_t columns = 0; end < targets.size() && columns < kBatchColumns; ++end) {
      columns += targets[end].products->columns;
    }
    Batch(*this, sides_[compact], std::span(targets).subspan(first, end - first), scratch)
        .run(slopes);
  }
}

void LongRangeSlopes::finish(const Slopes& slopes) const {
  for (const Side& side : sides_) {
    for (int species = 0; species < sources_.speciesCount(); ++species) {
      sourcesOf(side).addStrain(species, side.tables[species], side.partners[species].data(),
                                slopes);
    }
  }
  addWidening(waves_, widening_.data(), slopes);
}

}  // namespace blochwork
