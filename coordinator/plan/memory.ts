/**
 * The most memory that each process will hold. Sizes follow the kernels' own arrays; the constants
 * for the runtime and its garbage were measured. `npm run bench -- memory-plan` checks them.
 */
import type { GridSpec, PairCounts } from '../../native/index.js';
import { sumOf } from '../../runtime/arrays.js';
import { DIIS_DEPTH, MOST_SAVED_STEP_BYTES } from '../model/history.js';
import type { Problem } from '../model/problem.js';
import { functionCount } from '../model/shells.js';
import type { System } from '../model/system.js';
import type { Allowance } from '../results/job-plan.js';
import { DOUBLE, gridPoints, moleculeBytes, responseBytes } from './molecule-memory.js';
import type { Resources } from './resources.js';
import { hasScalapack } from './teams.js';

const MB = 1e6;

/** Node, gRPC and the pages of the libraries that any job touches. */
const RUNTIME_BYTES = 83 * MB;
/** BLAS's packing space, libint2's engine and the heap of one thread, in a job that fills them. */
const THREAD_BYTES = 9 * MB;
/** Messages wait for the garbage collector until there are about this many bytes of them. */
const MOST_GARBAGE_BYTES = { coordinator: 36 * MB, worker: 20 * MB };
/** Each array of an iteration is copied this often on the wire, over all iterations. */
const COPIES_OF_AN_ITERATION = 30;

/** Counted before pruning. */
const GRID_BYTES_PER_POINT = 105;

/** Open MPI's libraries and buffers. */
const MPI_BYTES = 7 * MB;
/** A budget must hold even where the prediction is low. What is stored is known exactly; the rest is not. */
const MARGIN = { share: 0.35, bytes: 10 * MB };

/** What an engine adds to one worker. Each is zero unless given. */
export interface EngineBytes {
  /** What it stores: in memory, on disk, and in memory before it is prepared. */
  readonly resident?: number;
  readonly spilled?: number;
  readonly kept?: number;
  /** Whether it has anything from before a loss. */
  readonly keeps?: boolean;
  /** From start to end. */
  readonly always?: number;
  /** Before it stores anything new, and while it builds that. */
  readonly setUp?: number;
  readonly build?: number;
  /** In each iteration, and beside that in its largest step in a molecule. */
  readonly iteration?: number;
  readonly step?: number;
  /** For a crystal's forces, in place of an iteration's. */
  readonly forces?: number;
  /** It gives a worker only its own rows of K, where they are shared. */
  readonly dealsRows?: boolean;
  /** What it moves over gRPC in all. */
  readonly traffic?: number;
}

interface Duty extends Allowance {
  readonly kpoints: number;
  readonly byRows: boolean;
  readonly isFirst: boolean;
}

export const channelsOf = ({ problem }: System) => (problem.spin ? 2 : 1);

/** Blocks, their members and their links. */
const pairListBytes = (pairs: PairCounts) => 100 * pairs.blocks + 6 * pairs.unfoldedColumns;

/** Of one at every k-point. */
const matrixBytes = ({ kpoints, orbitalFunctions }: System) =>
  DOUBLE * kpoints.length * orbitalFunctions ** 2;

export const LEAST_UNSWEPT_BYTES = 16 * MB;

/** The workers make matrices of this size in all, before they let go of those that are done with. */
export const unsweptBytes = (system: System): number =>
  Math.max(4 * matrixBytes(system), LEAST_UNSWEPT_BYTES);

/** In matrices of each channel: those of DIIS and EDIIS, and of the present and the lowest iteration. */
const KEPT_MATRICES = { scf: 2 * DIIS_DEPTH + 8, converged: 6 };

/** The arrays that a worker's kernels take and give in one iteration. */
function iterationBytes(system: System, pairs: PairCounts, share: number): number {
  const atPoints = share * system.kpoints.length * system.orbitalFunctions ** 2;
  return DOUBLE * channelsOf(system) * (3 * pairs.columns + 2 * atPoints);
}

/**
 * How many matrices a worker holds while it diagonalises `own` of them. LAPACK's work array is two
 * more for each thread; a team shares ScaLAPACK's.
 */
export function solverMatrices(own: number, threads: number, team: number): number {
  return team > 0 ? 2.6 * Math.min(own, 1) + 4 / team : 4 * Math.min(own, threads);
}

/** At each k-point: the overlap and two of its roots, all complex. */
const OVERLAP_MATRICES = 6;

/** Where rows are shared: a worker's rows of the factors of a product, and a whole matrix for LAPACK. */
const [PASSING_MATRICES, GATHERED_MATRICES] = [10, 3];

/** Each thread's matrices while it diagonalises one, and the orbitals that come of it. */
function solverBytes({ orbitalFunctions }: System, resources: Resources, duty: Duty): number {
  const { kpoints, threads, byRows, isFirst } = duty;
  const alone = 4 * kpoints + 3 * Math.min(kpoints, threads) + solverMatrices(kpoints, threads, 0);
  const gathered = isFirst && !hasScalapack(resources) ? GATHERED_MATRICES : 0;
  const shared = (4 * kpoints + PASSING_MATRICES) / resources.workers.length + gathered;
  return DOUBLE * orbitalFunctions ** 2 * (byRows ? shared : alone);
}

/** For each worker: the points, with the functions near each batch. */
export const gridBytes = (
  system: System,
  grids: readonly (GridSpec | undefined)[],
  workers: number,
): number =>
  (GRID_BYTES_PER_POINT * sumOf(grids.map((grid) => gridPoints(system, grid)))) / workers;

export function workerMemory(
  system: System,
  pairs: PairCounts,
  resources: Resources,
  duty: Duty,
  engine: EngineBytes,
): { peakBytes: number; neededBytes: number; roomBytes: number } {
  const { resident = 0, kept = 0, setUp = 0, build = 0, iteration = 0, step = 0 } = engine;
  const { workers, transport } = resources;
  const share = duty.byRows ? 1 / workers.length : duty.kpoints / system.kpoints.length;
  const messages = iterationBytes(system, pairs, duty.byRows && engine.dealsRows ? share : 1);
  const traffic = (engine.traffic ?? 0) + COPIES_OF_AN_ITERATION * messages;
  const always =
    RUNTIME_BYTES +
    (transport === 'mpi' ? MPI_BYTES : 0) +
    duty.threads * Math.min(THREAD_BYTES, 2 * DOUBLE * system.fittingFunctions * pairs.columns) +
    pairListBytes(pairs) +
    OVERLAP_MATRICES * share * matrixBytes(system) +
    gridBytes(system, [system.grid, system.guessGrid, system.nonlocalGrid], workers.length) +
    (engine.always ?? 0);
  const matrices = share * channelsOf(system) * matrixBytes(system);
  const unswept = Math.min(share * unsweptBytes(system), COPIES_OF_AN_ITERATION * messages);
  const scf =
    2 * messages +
    moleculeBytes(system, pairs, duty.threads, step) +
    Math.max(
      KEPT_MATRICES.scf * matrices +
        unswept +
        Math.max(solverBytes(system, resources, duty), iteration),
      KEPT_MATRICES.converged * matrices + (engine.forces ?? 0),
    );
  const besideStored =
    always + Math.max(build, scf) + Math.min(traffic / 2, MOST_GARBAGE_BYTES.worker);
  const peak = (estimate: (bytes: number) => number) =>
    Math.round(Math.max(resident + estimate(besideStored), kept + estimate(always + setUp)));
  const withMargin = (bytes: number) => bytes * (1 + MARGIN.share) + MARGIN.bytes;
  return {
    peakBytes: peak((bytes) => bytes),
    neededBytes: peak(withMargin),
    roomBytes: Math.floor(duty.memoryBytes - withMargin(besideStored)),
  };
}

/** In matrices: what second-order steps, and a molecule's properties, hold in the coordinator. */
const FRAME_MATRICES = 14;

/** The coordinator has the last two iterations' filled orbitals, and at first the atoms'. */
const COPIES_OF_ORBITALS = 3;

/** What the coordinator needs at one k-point. It takes no pair list, so it is known at once. */
export function leastCoordinatorBytes({ cell, basis, electronCount, spin }: Problem): number {
  const functions = sumOf(cell.atoms.map(({ element }) => functionCount(basis.shells[element])));
  return COPIES_OF_ORBITALS * DOUBLE * functions * electronCount * (spin ? 2 : 1);
}

/** It holds what a checkpoint does, and no matrix of a crystal's usual SCF. */
export function coordinatorPeakBytes(system: System, pairs: PairCounts, workers: number): number {
  const { problem, boundary, kpoints } = system;
  const matrices = channelsOf(system) * matrixBytes(system);
  const hasFrame = boundary === 'molecule' || problem.revised?.revisions.levels === 'localised';
  const steps = 2 * matrices <= MOST_SAVED_STEP_BYTES ? 2 * DIIS_DEPTH * matrices : 0;
  const visits = 2 * DOUBLE * system.exchangePairs;
  const links = workers * 0.2 * MB;
  return Math.round(
    RUNTIME_BYTES +
      pairListBytes(pairs) +
      kpoints.length * leastCoordinatorBytes(problem) +
      steps +
      (hasFrame ? FRAME_MATRICES * matrices : 0) +
      3 * visits +
      responseBytes(system) +
      Math.min(COPIES_OF_AN_ITERATION * matrices, MOST_GARBAGE_BYTES.coordinator) +
      links,
  );
}
