/** Who holds and does what, as far as that is alike for every engine. */
import type { PairCounts } from '../../native/index.js';
import { sumOf } from '../../runtime/arrays.js';
import type { System } from '../model/system.js';
import { coordinatorPeakBytes, workerMemory, type EngineBytes } from './memory.js';
import type { Resources } from './resources.js';
import { hasScalapack, sharesRows } from './teams.js';

export interface WorkerPlan {
  /** Its irreducible k-points, from `first` up to `end`. Of a grid it has every Nth batch. */
  readonly kpoints: { readonly first: number; readonly end: number };
  /** What its engine stores, in memory and on disk. */
  readonly lpqBytes: number;
  readonly spilledBytes: number;
  /** Whether it has some of that from before a loss. */
  readonly keeps: boolean;
  /** The best prediction. */
  readonly peakBytes: number;
  /** That, with a margin: what its budget must allow. */
  readonly neededBytes: number;
  /** How much its budget has room to store. */
  readonly roomBytes: number;
}

export interface Plan {
  readonly resources: Resources;
  readonly pairs: PairCounts;
  /** Each worker has some rows of the SCF's matrices at every k-point, and no point of its own. */
  readonly byRows: boolean;
  readonly workers: readonly WorkerPlan[];
  readonly coordinatorBytes: number;
  readonly totalBytes: number;
  /** Every worker within its allowance, and the coordinator within its machine. */
  readonly fits: boolean;
  /** A limit that it passes, so that no workers would do. */
  readonly excess?: string;
}

export const solvesInTeam = ({ byRows, resources }: Plan): boolean =>
  byRows && hasScalapack(resources);

/** `isShort` has the workers share the rows of matrices of any size, which saves memory. */
export function layOut(
  system: System,
  pairs: PairCounts,
  resources: Resources,
  engineBytes: (worker: number) => EngineBytes,
  isShort = false,
): Plan {
  const { kpoints, orbitalFunctions } = system;
  const count = resources.workers.length;
  const byRows = isShort || sharesRows(resources, kpoints.length, orbitalFunctions);
  const workers = resources.workers.map((allowance, at): WorkerPlan => {
    const [first, end] = byRows
      ? [0, kpoints.length]
      : [at, at + 1].map((edge) => Math.ceil((edge * kpoints.length) / count));
    const own = engineBytes(at);
    const { resident = 0, spilled = 0, keeps = false } = own;
    const duty = { ...allowance, kpoints: end - first, byRows, isFirst: at === 0 };
    return {
      ...workerMemory(system, pairs, resources, duty, own),
      kpoints: { first, end },
      lpqBytes: resident + spilled,
      spilledBytes: spilled,
      keeps,
    };
  });
  const coordinatorBytes = coordinatorPeakBytes(system, pairs, count);
  const fits =
    coordinatorBytes <= resources.machineBytes &&
    resources.workers.every(
      ({ memoryBytes, scratchBytes }, at) =>
        workers[at].neededBytes <= memoryBytes && workers[at].spilledBytes <= scratchBytes,
    );
  const totalBytes = coordinatorBytes + sumOf(workers.map(({ peakBytes }) => peakBytes));
  return { resources, pairs, byRows, workers, coordinatorBytes, totalBytes, fits };
}

/** For an engine that stores nothing. It is given a worker's threads. */
export function planUnstored(
  system: System,
  pairs: PairCounts,
  resources: Resources,
  engineBytes: (threads: number) => EngineBytes,
): Plan {
  const bytesOf = (worker: number) => engineBytes(resources.workers[worker].threads);
  const plan = layOut(system, pairs, resources, bytesOf);
  if (plan.fits || resources.workers.length === 1) return plan;
  const shared = layOut(system, pairs, resources, bytesOf, true);
  return shared.fits ? shared : plan;
}
