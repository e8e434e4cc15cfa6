#include "kernels/thc/contraction.hpp"

#include "kernels/math/meter.hpp"

namespace blochwork {

// Where k equals -k the density matrix is real, so both parts of an orbital count as real ones.
Hypercontraction::Filled Hypercontraction::filledOf(std::span<const ComplexMatrix> orbitals) const {
  const Spectrum& ofK = points_.ofK;
  const size_t n = points_.system.basis.size(), count = orbitals[0].columns;
  std::vector<ComplexMatrix> moved(ofK.modes.size());
  parallelFor(moved.size(), [&](size_t at, int) {
    moved[at] = points_.mesh.orbitalsAt(points_.system, orbitals, ofK.modes[at].point);
  });
  bool doubled = false;
  for (size_t at = 0; at < moved.size(); ++at) {
    doubled = doubled || (ofK.modes[at].planes == 1 && !isReal(moved[at]));
  }
  const size_t columns = (1 + doubled) * count;
  Filled filled{{ofK.layers(), n, columns}, {ofK.layers(), x_.rows, columns}};
  parallelFor(moved.size(), [&](size_t at, int) {
    const Mode& mode = ofK.modes[at];
    const Planar c = filled.coefficients.at(mode);
    double* imaginary = mode.planes == 2 ? c.im : doubled ? c.re + count : nullptr;
    for (size_t entry = 0; entry < n * count; ++entry) {
      const size_t place = entry / count * columns + entry % count;
      c.re[place] = moved[at].values[entry].real();
      if (imaginary != nullptr) imaginary[place] = moved[at].values[entry].imag();
    }
    multiply(Op::plain, Op::plain, x_.rows, columns, n, 1, x_.at(mode), c, 0,
             filled.values.at(mode));
  });
  return filled;
}

auto Hypercontraction::spinsOf(const SpinOrbitals& orbitals) const -> std::vector<Filled> {
  std::vector<Filled> spins;
  for (const auto& spin : orbitals) spins.push_back(filledOf(spin));
  return spins;
}

// out += weight (sum_spin |pi|^2)^q in, as a term of the mean over q.
void Hypercontraction::addSquares(const Peers& peers, std::span<const Filled> spins,
                                  std::span<const Squaring> products) const {
  const Spectrum &ofK = points_.ofK, &ofQ = points_.ofQ;
  std::mutex lock;
  std::vector<ByPoints> rooms(products.size()), parts(products.size());
  std::vector<Stack> valueRooms(spins.size());
  for (const RowBlock& run : points_.blocks.runs) {
    std::vector<std::pair<const ByPoints*, const ByPoints*>> ofRun;  // in and out
    for (size_t at = 0; at < products.size(); ++at) {
      const auto& [weight, in, out] = products[at];
      if (!peers.isAlone()) parts[at] = ByPoints(points_, run.size(), in.width);
      ofRun.push_back(
          {&passedRows(points_, peers, run, in, rooms[at]), peers.isAlone() ? &out : &parts[at]});
    }
    std::vector<const Stack*> values;
    for (size_t at = 0; at < spins.size(); ++at) {
      values.push_back(&passedRows(ofK, peers, run, spins[at].values, valueRooms[at]));
    }
    forEachTile(ofK, panels_, run, [&](const PanelTile& tile) {
      const Panel& rows = tile.rows;
      Stack squares(ofK.size(), rows.size(), tile.columns());
      for (size_t at = 0; at < spins.size(); ++at) {
        const Stack own = squared(ofK, productTile(ofK, spins[at].values, *values[at], tile));
        addScaled(squares.values.data(), 1, own.values.data(), own.values.size());
      }
      if (tile.hasDiagonal()) halveDiagonal(squares);
      ofQ.toModes(squares);
      for (size_t at = 0; at < products.size(); ++at) {
        const auto& [weight, in, out] = products[at];
        for (const Transfer& mode : points_.transfers) {
          addBothProducts(squares, mode, mode.count * weight / ofQ.size(), in.width,
                          {ofRun[at].first->at(mode), out.at(mode, rows.place)},
                          {in.at(mode, rows.place), ofRun[at].second->at(mode)}, lock);
        }
      }
    });
    for (size_t at = 0; at < products.size() && !peers.isAlone(); ++at) {
      addToOwner(points_, peers, run, std::move(parts[at]), products[at].out);
    }
  }
}

double Hypercontraction::probedEnergy(const Peers& peers, const SpinOrbitals& orbitals) const {
  if (isUsedUp_) throw std::logic_error("the slopes have used up z");
  ByPoints felt = ownZeros(points_, duals_.width);
  addSquares(peers, spinsOf(orbitals), std::array{Squaring{1, duals_, felt}});
  return dotOf(probes_.values.data(), felt.values.data(), felt.values.size());
}

// Of (z o pi)^k, by mode.
Stack Hypercontraction::feltTile(const Stack& values, const Stack& ofRun,
                                 const PanelTile& tile) const {
  if (isUsedUp_) throw std::logic_error("the slopes have used up z");
  Stack felt = productTile(points_.ofK, values, ofRun, tile);
  multiplyBy(felt, z_[tile.panel], tile.first);
  points_.ofK.toModes(felt);
  return felt;
}

// Some rows of x† half, over the own points.
ComplexMatrix Hypercontraction::transposedTimes(const Stack& half, const Mode& mode,
                                                const Dealing& rows) const {
  const Mode alone{{}, 0, 0, mode.planes};
  const size_t count = rows.ownRows();
  Stack taken;
  if (count < x_.columns) {
    taken = Stack(mode.planes, x_.rows, count);
    const auto places = rows.places();
    for (size_t line = 0; line < mode.planes * x_.rows; ++line) {
      const double* in = x_.layer(mode.firstPlane) + line * x_.columns;
      for (size_t mu = 0; mu < x_.columns; ++mu) {
        if (places[mu] >= 0) taken.values[line * count + places[mu]] = in[mu];
      }
    }
  }
  const Stack planes(mode.planes, count, half.columns);
  multiply(Op::adjoint, Op::plain, count, half.columns, x_.rows, 1,
           count < x_.columns ? taken.at(alone) : x_.at(mode), half.at(mode), 0, planes.at(alone));
  ComplexMatrix matrix(count, half.columns);
  for (size_t at = 0; at < matrix.values.size(); ++at) {
    matrix.values[at] = {planes.values[at], mode.planes == 2 ? planes.layer(1)[at] : 0};
  }
  return matrix;
}

// Neither the points nor the transfers have the crystal's symmetry, so K is averaged over the
// group.
std::vector<double> Hypercontraction::exchange(const Peers& peers,
                                               std::span<const ComplexMatrix> orbitals,
                                               bool byRows) const {
  const Mesh& mesh = points_.mesh;
  const Spectrum& ofK = points_.ofK;
  const Symmetry& symmetry = points_.system.symmetry;
  const size_t n = x_.columns;
  const Stack half(ofK.layers(), x_.rows, n);
  {
    const Stack values = filledOf(orbitals).values;
    Stack valueRoom, xRoom;
    for (const RowBlock& run : points_.blocks.runs) {
      const Stack& ofRun = passedRows(ofK, peers, run, values, valueRoom);
      const Stack& x = passedRows(ofK, peers, run, x_, xRoom);
      forEachTile(ofK, panels_, run, [&](const PanelTile& tile) {
        const Stack felt = feltTile(values, ofRun, tile);
        for (const Mode& mode : ofK.modes) {
          addPanelProduct(felt, mode, 1, n, {x.at(mode), half.at(mode).from(tile.rows.place)});
        }
      });
    }
  }
  const DealtAlgebra algebra(byRows ? peers : Peers());
  const size_t size = algebra.dealing(n).ownRows() * n;
  std::vector<double> packed(mesh.irreducible.size() * size);
  algebra.forEach(mesh.irreducible.size(), [&](size_t star, int) {
    const Meter meter(Kernel::kPoints);
    const Vec3& k = mesh.points[mesh.irreducible[star]];
    const double count = ofK.parts * std::ranges::count(mesh.irreducibleOf, star);
    DealtMatrix sum = algebra.zeros(n, n);
    for (const Mode& mode : ofK.modes) {
      if (mesh.irreducibleOf[mode.point] != static_cast<int>(star)) continue;
      const auto partOf = [&](const Dealing& rows) { return transposedTimes(half, mode, rows); };
      sum.add(mode.planes / count,
              symmetry.moveMatrix(symmetry.firstMoveBetween(mode.k, k, mesh.timeReversal), k,
                                  algebra.withAdjoint(algebra.sum(n, partOf), 1), algebra));
    }
    std::ranges::copy(pack(symmetry.symmetrise(std::move(sum), k, mesh.timeReversal, algebra).own),
                      packed.begin() + star * size);
  });
  return packed;
}

}  // namespace blochwork
