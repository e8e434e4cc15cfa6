#include "kernels/molecule/repulsion.hpp"

#include <numeric>

#include "kernels/integrals/libint_shells.hpp"
#include "kernels/model/primitive_pair.hpp"

namespace blochwork {
namespace {

using libint2::BraKet;
using libint2::Engine;
using libint2::Operator;
using libint2::ShellPair;

// The engine holds kilobytes for each quartet of primitives, so longer lists go in chunks.
constexpr size_t kChunkRoot = 5, kChunk = kChunkRoot * kChunkRoot;
constexpr auto kByOurBounds = libint2::ScreeningMethod::SchwarzInf;

std::vector<ShellPair> chunksOf(ShellPair whole) {
  const auto products = std::move(whole.primpairs);
  whole.screening_method_ = kByOurBounds;
  std::vector<ShellPair> chunks;
  for (size_t first = 0; first < products.size(); first += kChunk) {
    whole.primpairs.assign(products.begin() + first,
                           products.begin() + std::min(first + kChunk, products.size()));
    chunks.push_back(whole);
  }
  return chunks;
}

std::vector<std::pair<int, int>> shellsOf(const System& molecule, std::span<const int> blocks) {
  std::vector<std::pair<int, int>> shells;
  for (const int block : blocks) {
    shells.emplace_back(molecule.pairs.blocks[block].i, molecule.pairs.blocks[block].j);
  }
  return shells;
}

using Compute = const Engine::target_ptr_vec& (Engine::*)(const libint2::Shell&,
                                                          const libint2::Shell&,
                                                          const libint2::Shell&,
                                                          const libint2::Shell&, const ShellPair*,
                                                          const ShellPair*);

template <Operator kOperator, BraKet kShape>
Compute ofOrder(int order) {
  return std::array<Compute, 3>{&Engine::compute2<kOperator, kShape, 0>,
                                &Engine::compute2<kOperator, kShape, 1>,
                                &Engine::compute2<kOperator, kShape, 2>}
      .at(order);
}

template <Operator kOperator>
Compute ofShape(BraKet shape, int order) {
  if (shape == BraKet::xx_xx) return ofOrder<kOperator, BraKet::xx_xx>(order);
  if (shape == BraKet::xs_xx) return ofOrder<kOperator, BraKet::xs_xx>(order);
  return ofOrder<kOperator, BraKet::xs_xs>(order);
}

}  // namespace

struct Charges::State {
  std::vector<libint2::Shell> shells;
  int maxL;
  bool products;
  std::vector<std::vector<ShellPair>> chunks;  // by charge, the largest products first
  std::vector<std::vector<double>> largest;    // the Coulomb norm of each chunk's first

  State(const Cell& cell, const Basis& basis, bool ofProducts)
      : maxL(basis.maxL), products(ofProducts) {
    Shells kinds(basis.kinds);
    for (const Shell& shell : basis.shells) {
      shells.push_back(kinds.at(shell.kind, cell.atoms[shell.atom].position));
    }
  }

  const libint2::Shell& shell(int index) const {
    return index < 0 ? libint2::Shell::unit() : shells[index];
  }

  void add(const ShellPair& whole) {
    largest.emplace_back();
    for (const ShellPair& chunk : chunks.emplace_back(chunksOf(whole))) {
      largest.back().push_back(std::exp(chunk.primpairs[0].ln_scr));
    }
  }
};

Charges::Charges(const Cell& cell, const Basis& sources)
    : state_(std::make_unique<State>(cell, sources, false)) {
  for (int i = 0; i < std::ssize(sources.shells); ++i) {
    list.push_back({sources.shells[i], {-1, 0, 0, 0}, i, -1});
    ShellPair whole(state_->shell(i), state_->shell(-1), kLogOfNoScreening);
    for (auto& primitive : whole.primpairs) primitive.ln_scr = 0;
    state_->add(whole);
  }
}

Charges::Charges(const System& molecule, std::span<const int> blocks, double least)
    : Charges(molecule.cell, molecule.basis, shellsOf(molecule, blocks), least) {}

Charges::Charges(const Cell& cell, const Basis& basis,
                 std::span<const std::pair<int, int>> shellPairs, double least)
    : state_(std::make_unique<State>(cell, basis, true)) {
  for (auto [i, j] : shellPairs) {
    if (basis.shells[i].l < basis.shells[j].l) std::swap(i, j);
    const Shell &a = basis.shells[i], &b = basis.shells[j];
    list.push_back({a, b, i, j});
    ShellPair whole(state_->shell(i), state_->shell(j), kLogOfNoScreening);
    for (auto& product : whole.primpairs) {
      const PrimitivePair pair(basis.kinds[a.kind], product.p1, basis.kinds[b.kind], product.p2,
                               norm(cell.atoms[a.atom].position - cell.atoms[b.atom].position));
      product.ln_scr = std::log(pair.size() * std::pow(2 * pair.exponent / kPi, 0.25) + 1e-300);
    }
    std::erase_if(whole.primpairs, [&](const auto& one) { return one.ln_scr < std::log(least); });
    std::ranges::stable_sort(whole.primpairs, std::greater{}, &ShellPair::PrimPairData::ln_scr);
    state_->add(whole);
  }
}

Charges::~Charges() = default;

double Charges::largest(size_t at) const {
  return state_->largest[at].empty() ? 0 : state_->largest[at].front();
}

struct RepulsionEngine::State {
  const Charges &bra, &ket;
  Engine engine;
  Compute run;
  double least = 0;
  std::vector<double> sums;
  std::vector<const double*> blocks;

  State(const Charges& bras, const Charges& kets, Interaction interaction, int order)
      : bra(bras), ket(kets) {
    const BraKet shape = bra.state().products   ? BraKet::xx_xx
                         : ket.state().products ? BraKet::xs_xx
                                                : BraKet::xs_xs;
    // It makes room for this many primitives on each centre.
    const size_t primitives = shape == BraKet::xx_xx   ? kChunkRoot
                              : shape == BraKet::xs_xx ? 2 * kChunkRoot - 1
                                                       : kChunk;
    const int l = std::max(bra.state().maxL, ket.state().maxL);
    const auto make = [&](Operator kind, auto parameter) {
      engine = Engine(kind, primitives, l, order, kNoScreening, parameter, shape, kByOurBounds);
    };
    if (interaction.kind == Interaction::Kind::whole) {
      make(Operator::coulomb, libint2::default_params(Operator::coulomb));
      run = ofShape<Operator::coulomb>(shape, order);
    } else if (interaction.kind == Interaction::Kind::longRange) {
      make(Operator::erf_coulomb, interaction.omega);
      run = ofShape<Operator::erf_coulomb>(shape, order);
    } else {
      make(Operator::erfc_coulomb, interaction.omega);
      run = ofShape<Operator::erfc_coulomb>(shape, order);
    }
    blocks.resize(engine.nshellsets());
  }
};

RepulsionEngine::RepulsionEngine(const Charges& bra, const Charges& ket, Interaction interaction,
                                 int derivativeOrder)
    : state_(makeAlone<State>(bra, ket, interaction, derivativeOrder)) {}

RepulsionEngine::~RepulsionEngine() = default;

const double* const* RepulsionEngine::compute(size_t bra, size_t ket, double least) {
  State& state = *state_;
  const Charges::State &left = state.bra.state(), &right = state.ket.state();
  const Charges::Charge &first = state.bra.list[bra], &second = state.ket.list[ket];
  const auto &bras = left.chunks[bra], &kets = right.chunks[ket];
  // Setting it takes a logarithm, so it is kept while it is nearly right.
  if (least < state.least || least > 2 * state.least)
    state.engine.set_precision(state.least = least);
  const auto run = [&](size_t i, size_t j) {
    const auto& found =
        (state.engine.*state.run)(left.shell(first.i), left.shell(first.j), right.shell(second.i),
                                  right.shell(second.j), &bras[i], &kets[j]);
    return found[0] == nullptr ? nullptr : found.data();
  };
  if (bras.size() == 1 && kets.size() == 1) return run(0, 0);

  const size_t size = first.size() * second.size();
  bool any = false;
  for (size_t i = 0; i < bras.size(); ++i) {
    for (size_t j = 0; j < kets.size(); ++j) {
      if (left.largest[bra][i] * right.largest[ket][j] < least) break;
      const double* const* found = run(i, j);
      if (found == nullptr) continue;
      if (!std::exchange(any, true)) state.sums.assign(size * state.blocks.size(), 0);
      for (size_t set = 0; set < state.blocks.size(); ++set) {
        addScaled(&state.sums[set * size], 1, found[set], size);
        state.blocks[set] = &state.sums[set * size];
      }
    }
  }
  return any ? state.blocks.data() : nullptr;
}

std::vector<int> allBlocks(const System& molecule) {
  std::vector<int> blocks(molecule.pairs.blocks.size());
  std::iota(blocks.begin(), blocks.end(), 0);
  return blocks;
}

}  // namespace blochwork
