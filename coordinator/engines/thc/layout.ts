/** How the work at the THC points is cut up. */
import type { PairCounts } from '../../../native/index.js';
import { range, sumOf } from '../../../runtime/arrays.js';
import { functionCount } from '../../model/shells.js';
import type { System } from '../../model/system.js';
import { DOUBLE } from '../../plan/molecule-memory.js';
import type { Plan } from '../../plan/plan.js';
import type { Resources } from '../../plan/resources.js';

/** Of the three-centre integrals at one q: in a tile that all threads share, and in one thread's. */
const TILE_BYTES = { shared: 96e6, own: 32e6 };

/** A tile sets up the sources on the waves of each q, which takes as long as this many columns. */
const LEAST_COLUMNS = 300;

/** A round is a step of the progress bar. */
const MOST_ROUNDS = 20;

/** The irreducible q, which are the same for each kernel of exchange. */
export const transfersOf = ({ transfers, kernels }: System) =>
  transfers.filter(({ omega }) => omega === kernels[kernels.length - 1].omega);

export const planesOf = (system: System) => sumOf(transfersOf(system).map(({ planes }) => planes));

export function tilingOf(
  system: System,
  pairs: PairCounts,
  { workers }: Resources,
  slices: number,
) {
  const cells = system.mesh.irreducibleOf.length;
  // On a mesh the tile's lattice sum is the larger, with rows for each cell nearby.
  const columnBytes = (DOUBLE * system.fittingFunctions * Math.min(cells, 8)) / slices;
  const within = (bytes: number, parts: number) =>
    Math.ceil(Math.max(Math.min(bytes / columnBytes, pairs.columns / parts), LEAST_COLUMNS));
  const threads = workers.length * Math.max(...workers.map((worker) => worker.threads));
  const tileColumns = within(TILE_BYTES.shared, 4 * workers.length - 3);
  const rounds = Math.ceil(
    Math.min(pairs.columns / (4 * workers.length * tileColumns), MOST_ROUNDS / slices),
  );
  return { tileColumns, threadColumns: within(TILE_BYTES.own, 8 * threads), rounds };
}

export interface ThcPlan extends Plan {
  /** The fitting functions are taken in so many slices, each with a pass over the tiles. */
  readonly slices: number;
}

export const exchangeKernels = ({ kernels }: System) =>
  kernels.filter(({ exchange }) => exchange !== 0);

/** More slices save memory among several workers, but each pass repeats some work. */
export function sliceCounts(system: System, { workers }: Resources): number[] {
  const most = Math.min(
    ...system.spec.species.map(({ fitting }) => fitting.length),
    2 * workers.length - 1,
  );
  return exchangeKernels(system).length > 0
    ? [1, 2, 3, 4, 6, 8, 12, 16].filter((count) => count <= most)
    : [1];
}

/** Each is a run of every species' shells, with about as many functions as the others. */
export function slicesOf({ spec: { species, atoms } }: System, count: number) {
  let firsts = species.map(() => 0);
  return range(count).map((slice) => {
    const left = count - slice;
    const ends = species.map(({ fitting }, at) => {
      const sizeTo = (end: number) => functionCount(fitting.slice(firsts[at], end));
      const miss = (end: number) => Math.abs(sizeTo(end) - sizeTo(fitting.length) / left);
      const allowed = range(fitting.length - left + 2).slice(firsts[at] + 1);
      return allowed.reduce((best, end) => (miss(end) < miss(best) ? end : best));
    });
    const sizes = species.map(({ fitting }, at) =>
      functionCount(fitting.slice(firsts[at], ends[at])),
    );
    firsts = ends;
    return { ends, functions: sumOf(atoms.map((atom) => sizes[atom.species])) };
  });
}
