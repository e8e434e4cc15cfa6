/** Semi-local exchange and correlation, E = ∫ ρ·ε(ρ, ∇ρ, τ) over one cell, from libxc on the grid. */
import type { XcPart } from '../../native/index.js';
import { GRIDS } from '../../proto/grid.js';
import { GUESS_GRID, JOB_GRID } from '../model/grid.js';
import type { Change } from '../ports/density.js';
import { derivativesUpTo, type Differentiate, type EnergyPart } from '../ports/energy-term.js';
import type { Matrices } from '../ports/matrices.js';
import type { TermMaker } from './context.js';

/** libxc's number for Slater's exchange. */
export const LDA_X = 1;

/** About the share of a molecule's exchange that lies beyond 1/ω, for each unit of ω. */
const LONG_RANGE_SHARE = 0.5;

const onWire = (functional: readonly XcPart[]) =>
  functional.map(({ libxcId, weight, parameters = [] }) => ({ libxcId, weight, parameters }));

const onPairsOf = (channels: Change) => channels.map(({ onPairs }) => onPairs);

export function exchangeCorrelationPart(
  matrices: Matrices,
  functional: readonly XcPart[],
  grid: string,
  incremental = false,
): EnergyPart {
  const parts = onWire(functional);
  return {
    name: 'exchangeCorrelation',
    async evaluate(density) {
      const { built, rest } = await matrices.build(
        GRIDS.exchangeCorrelation,
        onPairsOf(density),
        { parts, grid, incremental },
        density.map(() => 'onPairs'),
      );
      const [energy, electronsOnGrid] = rest;
      return { energy, electronsOnGrid, potentials: built.map((onPairs) => ({ onPairs })) };
    },
    // The increments' errors depend on the SCF's course, which a lost worker changes.
    ...(incremental && {
      finalEnergy: async (density) =>
        (
          await matrices.sum(GRIDS.xcEnergy, onPairsOf(density), {
            parts,
            grid,
            incremental: false,
          })
        )[0],
    }),
    async respond(density, changes) {
      const spins = density.length;
      const { built } = await matrices.build(
        GRIDS.xcResponse,
        [density, ...changes].flatMap(onPairsOf),
        { parts, grid, spins },
        changes.flat().map(() => 'onPairs'),
      );
      return changes.map((_, at) =>
        built.slice(at * spins, (at + 1) * spins).map((onPairs) => ({ onPairs })),
      );
    },
  };
}

/** Hartree-Fock has no part of it, but in its rough model Slater's exchange stands in for exact exchange. */
export const exchangeCorrelationTerm: TermMaker = ({ system, matrices }) => {
  const { parts, kind, hfExchangeFraction, camBeta, rshOmega } = system.problem.functional;
  const on = (grid: string) =>
    system.grid
      ? [exchangeCorrelationPart(matrices, parts, grid, system.problem.engine.forLargeCells)]
      : [];
  const weight = hfExchangeFraction + camBeta * Math.min(LONG_RANGE_SHARE * rshOmega, 1);
  const differentiate: Differentiate = async (density, wanted) =>
    system.grid
      ? matrices.sum(GRIDS.xcDerivatives, onPairsOf(density), {
          parts: onWire(parts),
          grid: JOB_GRID,
          wanted,
        })
      : new Float64Array(0);
  return {
    parts: on(JOB_GRID),
    derivatives: derivativesUpTo(
      kind === 'mgga' ? 1 : 2,
      'this functional',
      system,
      differentiate,
      differentiate,
    ),
    models: {
      rough: [
        exchangeCorrelationPart(matrices, [...parts, { libxcId: LDA_X, weight }], GUESS_GRID),
      ],
      ...(system.boundary === 'molecule' && { close: on(GUESS_GRID) }),
    },
  };
};
