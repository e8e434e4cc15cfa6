// Repulsion integrals in a molecule, by libint2: between products of two orbital shells, single
// shells such as fitting functions, or one of each.
#pragma once

#include <memory>
#include <span>

#include "kernels/model/system.hpp"

namespace blochwork {

// 1/r, or its part erf(omega r)/r or erfc(omega r)/r.
struct Interaction {
  enum class Kind { whole, longRange, shortRange } kind = Kind::whole;
  double omega = 0;

  static Interaction screenedAt(double omega) {
    return {omega > 0 ? Kind::shortRange : Kind::whole, omega};
  }
};

// A list of charge distributions. It never changes, so threads share it.
class Charges {
 public:
  struct Charge {
    Shell a, b;  // b has no atom (-1) in a single shell; otherwise its l is at most that of a
    int i, j;    // their places in the basis

    int size() const { return a.size() * b.size(); }
  };

  // Each shell of a basis.
  Charges(const Cell& cell, const Basis& sources);
  // The products of these blocks, less those of primitives whose Coulomb norm is below `least`.
  Charges(const System& molecule, std::span<const int> blocks, double least);
  // The same for any pairs of shells.
  Charges(const Cell& cell, const Basis& basis, std::span<const std::pair<int, int>> shellPairs,
          double least);
  ~Charges();

  std::vector<Charge> list;

  // The largest Coulomb norm among a product's primitives.
  double largest(size_t at) const;

  struct State;
  const State& state() const { return *state_; }

 private:
  std::unique_ptr<State> state_;
};

// An object serves one thread. If only one side has products, it must be the ket.
class RepulsionEngine {
 public:
  RepulsionEngine(const Charges& bra, const Charges& ket, Interaction interaction,
                  int derivativeOrder = 0);
  ~RepulsionEngine();

  // Blocks [bra][ket], valid until the next call, or null if all are negligible. There is one, or
  // one for each derivative by the centres' coordinates, second ones as an upper triangle. Terms
  // whose two Coulomb norms multiply to less than `least` are left out; a single shell counts as 1.
  const double* const* compute(size_t bra, size_t ket, double least = 0);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Every block of the pair list.
std::vector<int> allBlocks(const System& molecule);

}  // namespace blochwork
