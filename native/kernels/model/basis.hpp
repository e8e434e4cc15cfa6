// Gaussian functions on the atoms of a cell, ordered by atom, then by shell, then by m.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/model/cell.hpp"

namespace blochwork {

// The functions sum_i coefficients[i] exp(-exponents[i] r^2) S_lm(r): already normalised.
struct Contraction {
  int l;
  std::vector<double> exponents, coefficients;

  int size() const { return 2 * l + 1; }

  // The primitives whose exponent passes the test.
  template <class Test>
  Contraction filter(Test test) const {
    Contraction part{l, {}, {}};
    for (size_t i = 0; i < exponents.size(); ++i) {
      if (!test(exponents[i])) continue;
      part.exponents.push_back(exponents[i]);
      part.coefficients.push_back(coefficients[i]);
    }
    return part;
  }

  // The integral of each of its functions over space.
  double charge() const {
    double sum = 0;
    for (size_t i = 0; l == 0 && i < exponents.size(); ++i) {
      sum += coefficients[i] * std::pow(kPi / exponents[i], 1.5);
    }
    return sum;
  }
};

struct Shell {
  int atom;
  int kind;  // its contraction, in Basis::kinds
  int l;
  int first;  // its first function

  int size() const { return 2 * l + 1; }
};

struct Basis {
  std::vector<Contraction> kinds;
  std::vector<Shell> shells;
  // By species or by atom, with one more element for the end.
  std::vector<int> firstKind{0}, firstShell{0}, firstFunction{0};
  std::vector<int> atoms;  // those that have functions
  int maxL = 0;

  // On all atoms, or only on those that are listed, in ascending order.
  Basis(const Cell& cell, const std::vector<std::vector<Contraction>>& bySpecies,
        std::span<const int> only = {}) {
    for (const auto& contractions : bySpecies) {
      kinds.insert(kinds.end(), contractions.begin(), contractions.end());
      firstKind.push_back(static_cast<int>(kinds.size()));
    }
    int function = 0;
    for (int atom = 0; atom < std::ssize(cell.atoms); ++atom) {
      const int species = cell.atoms[atom].species;
      const bool isListed = only.empty() || std::ranges::binary_search(only, atom);
      for (int kind = firstKind[species]; isListed && kind < firstKind[species + 1]; ++kind) {
        shells.push_back({atom, kind, kinds[kind].l, function});
        function += kinds[kind].size();
        maxL = std::max(maxL, kinds[kind].l);
      }
      if (function > firstFunction.back()) atoms.push_back(atom);
      firstShell.push_back(static_cast<int>(shells.size()));
      firstFunction.push_back(function);
    }
  }

  size_t size() const { return firstFunction.back(); }
  int speciesCount() const { return static_cast<int>(firstKind.size()) - 1; }
  int shellCount(int atom) const { return firstShell[atom + 1] - firstShell[atom]; }
  int functionCount(int atom) const { return firstFunction[atom + 1] - firstFunction[atom]; }

  std::span<const Contraction> kindsOf(int species) const {
    return std::span(kinds).subspan(firstKind[species],
                                    firstKind[species + 1] - firstKind[species]);
  }

  size_t maxPrimitives() const {
    size_t most = 1;
    for (const auto& kind : kinds) most = std::max(most, kind.exponents.size());
    return most;
  }
};

}  // namespace blochwork
