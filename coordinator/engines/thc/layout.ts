/** How the work at the THC points is cut up. */
import type { PairCounts } from '../../../native/index.js';
import { sumOf } from '../../../runtime/arrays.js';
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

/** A point sees the products of about this many functions with all their neighbours. */
const FUNCTIONS_SEEN = 43;

/** The columns of the pair list that matter at one point. */
export const seenColumns = ({ orbitalFunctions }: System, pairs: PairCounts): number =>
  Math.min(pairs.columns, (FUNCTIONS_SEEN * pairs.unfoldedColumns) / orbitalFunctions);

export function tilingOf(
  system: System,
  pairs: PairCounts,
  { workers }: Resources,
  slices: number,
) {
  const cells = system.mesh.irreducibleOf.length;
  // On a mesh the tile's lattice sum is the larger, with rows for each cell nearby.
  const columnBytes = DOUBLE * system.fittingFunctions * Math.min(cells, 8);
  const within = (bytes: number, parts: number) =>
    Math.ceil(Math.max(Math.min(bytes / columnBytes, pairs.columns / parts), LEAST_COLUMNS));
  const threads = workers.length * Math.max(...workers.map((worker) => worker.threads));
  const tileColumns = within(TILE_BYTES.shared, 4 * workers.length - 3);
  // Several workers wait for each other after a round.
  const tilesEach = workers.length > 1 ? 16 : 4;
  const rounds = Math.ceil(
    Math.min(pairs.columns / (tilesEach * workers.length * tileColumns), MOST_ROUNDS / slices),
  );
  return { tileColumns, threadColumns: within(TILE_BYTES.own, 8 * threads), rounds };
}

export interface ThcPlan extends Plan {
  /** The fitting functions are taken in so many slices, each with a pass over the tiles. */
  readonly slices: number;
}

export const exchangeKernels = ({ kernels }: System) =>
  kernels.filter(({ exchange }) => exchange !== 0);
