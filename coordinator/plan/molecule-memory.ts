/** What a worker holds for a molecule's own kernels, beside its engine's. */
import type { GridSpec, PairCounts } from '../../native/index.js';
import { sumOf } from '../../runtime/arrays.js';
import type { System } from '../model/system.js';
import type { BasisSet } from '../model/problem.js';
import { functionCount } from '../model/shells.js';

export const DOUBLE = 8;

/** libint2's data on the primitives of a pair of shells, and one thread's engine. */
const BYTES_PER_BLOCK = 600;
const ENGINE_BYTES = 4e6;

/** Measured: what libint2's kernels for derivatives make resident, for each order and each l. */
const DERIVATIVE_KERNEL_BYTES = 9e6;

const countOf = ({ cell }: System, shells: BasisSet['shells']) =>
  sumOf(cell.atoms.map(({ element }) => functionCount(shells[element])));

/** Before pruning. A Lebedev rule has about (order + 1)²/3 directions. */
export function gridPoints({ spec }: System, grid?: GridSpec): number {
  if (!grid) return 0;
  const directions = (grid.zones[grid.zones.length - 1].order + 1) ** 2 / 3;
  const spheres = grid.atoms.map(
    ({ atom, rotations }) =>
      grid.species[spec.atoms[atom].species].spheres.length / rotations.length,
  );
  return directions * sumOf(spheres);
}

/** What the coordinator holds for an analytic Hessian: vectors of rotations, and a batch of matrices. */
export function responseBytes({ problem, cell, orbitalFunctions: n }: System): number {
  if (problem.derivatives < 2) return 0;
  const channels = problem.spin ? 2 : 1;
  const coordinates = 3 * cell.atoms.length;
  const rotations = (coordinates * channels * n * problem.electronCount) / 2;
  const subspace = Math.min(16 * rotations, 1e8);
  return (
    DOUBLE * (8 * rotations + 2 * subspace + 4 * Math.min(coordinates * channels * n ** 2, 3e7))
  );
}

export const correlationFunctions = (system: System): number =>
  system.problem.correlation ? countOf(system, system.problem.correlation.basis.shells) : 0;

/** The sizes that the kernels of a molecule are reckoned in. */
export function moleculeSizes(
  { problem, orbitalFunctions }: System,
  pairs: PairCounts,
  threads: number,
) {
  const matrix = DOUBLE * orbitalFunctions ** 2;
  const lists = BYTES_PER_BLOCK * pairs.blocks + threads * ENGINE_BYTES;
  return {
    /** The matrices that a pass over the integrals adds to. */
    sums: (problem.spin ? 2 : 1) * matrix * (4 + 2 * threads),
    lists,
    /** A pass over fitted integrals has a shell's matrices in each thread. */
    pass: threads * 10 * matrix,
    /** A metric of so many rows. Diagonalising it takes four matrices. */
    fit: (rows: number, beside: number) =>
      lists + DOUBLE * rows ** 2 + Math.max(3 * DOUBLE * rows ** 2, beside),
  };
}

/**
 * With the largest step, which may be the engine's. Beyond this, the second-order energy and the
 * Hessian use what room the budget leaves.
 */
export function moleculeBytes(
  system: System,
  pairs: PairCounts,
  threads: number,
  engineStep: number,
): number {
  const { derivatives, correlation, basis } = system.problem;
  if (system.boundary !== 'molecule') return 0;
  const { sums, pass, fit } = moleculeSizes(system, pairs, threads);
  const rows = correlationFunctions(system);
  const highest = Math.max(...Object.values(basis.shells).flatMap((own) => own.map(({ l }) => l)));
  return (
    DERIVATIVE_KERNEL_BYTES * derivatives * highest +
    Math.max(
      engineStep,
      derivatives === 2 ? 3 * sums : 0,
      // Each worker holds six numbers for every point, in three forms and in each thread.
      6 * DOUBLE * (3 + threads) * gridPoints(system, system.nonlocalGrid),
      correlation
        ? fit(rows, pass + DOUBLE * rows * (rows + system.orbitalFunctions * (2 + threads)))
        : 0,
    )
  );
}
