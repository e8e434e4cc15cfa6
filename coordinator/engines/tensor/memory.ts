/** What the stored tensor adds to a worker's memory. Sizes follow the kernels' own arrays. */
import { PANEL_ROWS, type PairCounts } from '../../../native/index.js';
import { sumOf } from '../../../runtime/arrays.js';
import type { TransportName } from '../../../runtime/flags.js';
import { functionCount } from '../../model/shells.js';
import type { System } from '../../model/system.js';
import { channelsOf, solverMatrices, type EngineBytes } from '../../plan/memory.js';
import { DOUBLE } from '../../plan/molecule-memory.js';
import { waveCount } from './build-cost.js';

/** Both sides of a round of MPI's all-to-all, and a parcel for each rank. */
const MPI_ROUND_BYTES = { least: 8e6, perRank: 1e6 };

export interface Layout {
  readonly pairs: PairCounts;
  readonly tileCount: number;
  /** Those whose tiles are shared out and sent. */
  readonly sharedSlices: number;
  readonly workers: number;
  readonly transport: TransportName;
}

/** What one worker does for the tensor. */
export interface TensorDuty {
  readonly threads: number;
  /** The metrics that it solves, and the roots that it builds with. */
  readonly metrics: number;
  readonly roots: number;
  /** Zero if it does not spill. */
  readonly windowBytes: number;
  /** The size of its ScaLAPACK team, or zero. */
  readonly metricTeam: number;
  /** Its own rows then pass through the buffers too, to be saved or spilled. */
  readonly hasScratch: boolean;
}

export const planesOf = ({ transfers }: System): number =>
  transfers.some(({ planes }) => planes === 2) ? 2 : 1;

/** The lattice sum, the solver's copies, and the roots, which are copied once. */
function metricBytes(system: System, { metrics, threads, metricTeam }: TensorDuty): number {
  const inHand = Math.min(metrics, metricTeam > 0 ? 1 : threads);
  const solver = planesOf(system) * solverMatrices(metrics, threads, metricTeam);
  return DOUBLE * system.fittingFunctions ** 2 * (solver + 2 * inHand + 2 * metrics);
}

/** One tile's integrals and products, the source tables, and each thread's batch. */
function buildBytes(system: System, { pairs, tileCount }: Layout, threads: number): number {
  const { fittingFunctions: rows, spec, volume, splits } = system;
  const planes = planesOf(system);
  // Half of the columns have a compact part, and it meets the sources within about 5.5/η.
  const cellsNear = Math.min(
    ((4 / 3) * Math.PI * (5.5 / splits.tensor.eta) ** 3) / volume,
    system.transfers.length > 1 ? system.mesh.irreducibleOf.length : 1,
  );
  const near = (DOUBLE * rows * cellsNear * (pairs.columns / 2) * pairs.orbits) / pairs.blocks;
  const products = 300 * pairs.unfoldedColumns;
  const tableRows = sumOf(spec.species.map(({ fitting }) => functionCount(fitting)));
  const tables = (DOUBLE * (2 * tableRows + 50) * waveCount(system) * planes) / 2;
  const width = planes * rows;
  const batch = Math.min(Math.max(width / 4, 96), 512) * DOUBLE * (3 * width + 384);
  const realForm = planes === 2 ? DOUBLE * width ** 2 : 0;
  return (near + products) / tileCount + tables + realForm + threads * batch;
}

/** Exchange's sums over the whole mesh, and each thread's panels. */
function exchangeBytes(system: System, pairs: PairCounts, threads: number): number {
  const { orbitalFunctions: n, problem, exchangePairs, mesh } = system;
  if (exchangePairs === 0) return 0;
  const matrix = DOUBLE * n ** 2;
  const overMesh =
    channelsOf(system) *
    mesh.irreducibleOf.length *
    (planesOf(system) * matrix + DOUBLE * n * problem.electronCount);
  const panels =
    planesOf(system) === 2 ? 40 * matrix : 2 * matrix + 4 * DOUBLE * n * problem.electronCount;
  return overMesh + threads * (panels + 64 * pairs.columns);
}

/** The rows of a tile on their way out, in two buffers, and MPI's copies of them. */
function outboundBytes(system: System, layout: Layout, toDisk: boolean): number {
  const { pairs, tileCount, sharedSlices, workers, transport } = layout;
  const tile = (DOUBLE * planesOf(system) * system.fittingFunctions * pairs.columns) / tileCount;
  const sends = workers > 1 && sharedSlices > 0;
  const round = Math.max(
    Math.min(tile / 2, MPI_ROUND_BYTES.least),
    workers * MPI_ROUND_BYTES.perRank,
  );
  const staging = sends && transport === 'mpi' ? 2 * round : 0;
  if (toDisk) return 2 * tile + staging;
  return sends ? Math.min(sharedSlices, 2) * tile * (1 - 1 / workers) + staging : 0;
}

export function tensorBytes(system: System, layout: Layout, duty: TensorDuty) {
  const { pairs, sharedSlices, workers, transport } = layout;
  const { threads, windowBytes } = duty;
  const roots = DOUBLE * system.fittingFunctions ** 2 * duty.roots;
  const streamed = workers > 1 && transport === 'grpc' ? sharedSlices : 0;
  // One is computed with while the next is read.
  const windows =
    windowBytes &&
    2 * Math.max(windowBytes, DOUBLE * planesOf(system) * PANEL_ROWS * pairs.columns);
  return {
    setUp: metricBytes(system, duty),
    build:
      roots + outboundBytes(system, layout, duty.hasScratch) + buildBytes(system, layout, threads),
    iteration: exchangeBytes(system, pairs, threads) + windows,
    traffic: (2 * streamed * DOUBLE * system.fittingFunctions * pairs.columns) / workers,
  } satisfies EngineBytes;
}
