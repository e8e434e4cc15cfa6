/** Who holds and builds which rows of the tensor. Pure: the same inputs, the same plan. */
import type { PairCounts } from '../../../native/index.js';
import { sumOf } from '../../../runtime/arrays.js';
import { hasSlopes } from '../../model/derivatives.js';
import type { System } from '../../model/system.js';
import type { EngineBytes } from '../../plan/memory.js';
import { layOut, type Plan } from '../../plan/plan.js';
import type { Resources } from '../../plan/resources.js';
import { chooseTeams, mayTeam, teamSizes, type Teams } from '../../plan/teams.js';
import type { Earlier, Stored } from '../../ports/jk-engine.js';
import { planesOf, tensorBytes } from './memory.js';
import { planSlopes, type SlopePlan } from './slope-plan.js';
import { planSlices, rowsHeld, type Kept, type SlicePlan } from './slices.js';

export interface TensorPlan extends Plan {
  readonly slices: readonly SlicePlan[];
  /** The pair list is built in this many tiles, one after another on each worker. */
  readonly tileCount: number;
  readonly metricTeams: Teams;
  /** For each worker, how much of its rows on disk it reads back at a time. */
  readonly windowBytes: readonly number[];
  readonly slopes: SlopePlan;
}

interface Need {
  readonly system: System;
  readonly pairs: PairCounts;
  readonly resources: Resources;
  readonly kept: Kept;
  /** What a worker of so many threads holds for the rest of its engine. */
  readonly beside: (threads: number) => Pick<EngineBytes, 'iteration' | 'step'>;
}

/** A way to trade speed for memory. */
interface Thrift {
  /** Small tiles, and shards cut at any row. */
  readonly lean: boolean;
  /** ScaLAPACK on all workers for the metrics, and with `both` shared rows of the SCF's matrices. */
  readonly oneTeam?: 'metric' | 'both';
  readonly spill: boolean;
}

/** One tile at one q is about this large: enough for efficient products, small beside a shard. */
const TILE_BYTES = 16 * 2 ** 20;
const LEAN_TILE_BYTES = TILE_BYTES / 4;

/** For each thread. Exchange has a fixed cost for each window, which this makes small. */
const WINDOW_BYTES = 16 * 2 ** 20;

/** A worker's room depends a little on the shards that it gets, so they are dealt again. */
const MOST_DEALS = 4;

function planWith(
  { system, pairs, resources, kept, beside }: Need,
  thrift: Thrift,
  rooms: readonly number[],
): TensorPlan {
  const { transfers, fittingFunctions: rows } = system;
  const count = resources.workers.length;
  const metricTeams = chooseTeams(
    resources,
    transfers.length - kept.size,
    rows,
    thrift.oneTeam !== undefined,
  );
  const slices = planSlices(system, pairs, resources, {
    kept,
    rooms,
    aligned: !thrift.lean,
    spill: thrift.spill,
    metricsInTeams: metricTeams.length > 0,
  });
  const rowBytes = 8 * pairs.columns;
  const tileBytes = thrift.lean ? LEAN_TILE_BYTES : TILE_BYTES;
  // A molecule's tile is never held whole, and each one pays for libint2's engines anew.
  const share = system.boundary !== 'molecule' || count > 1 || thrift.lean ? 1 : 1 / 8;
  const tileCount =
    count * Math.ceil((share * rowBytes * rows * planesOf(system)) / (count * tileBytes));

  const built = slices.filter((slice) => !slice.kept);
  const sharedSlices = built.filter(({ builtByOwners }) => !builtByOwners).length;
  const duties = resources.workers.map(() => ({ metrics: 0, roots: sharedSlices }));
  for (const { shards, builtByOwners, metricWorker } of built) {
    duties[metricWorker].metrics++;
    if (builtByOwners) for (const { worker } of shards) duties[worker].roots++;
  }
  const held = rowsHeld(system, new Map(slices.map(({ shards }, slice) => [slice, shards])), count);
  const heldBefore = rowsHeld(system, kept, count);
  const metricTeam = teamSizes(metricTeams, count);
  const layout = { pairs, tileCount, sharedSlices, workers: count, transport: resources.transport };
  const windowBytes = resources.workers.map(({ threads, scratchBytes }) =>
    thrift.spill && scratchBytes > 0 ? threads * WINDOW_BYTES : 0,
  );
  const stored = held.map(({ resident, spilled }) => rowBytes * (resident + spilled));
  const { bytes: ofSlopes, ...slopes } = planSlopes(system, pairs, resources, {
    slices,
    stored,
    lean: thrift.lean,
  });
  const bytesOf = (at: number): EngineBytes => {
    const [{ threads }, before] = [resources.workers[at], heldBefore[at]];
    const own = tensorBytes(system, layout, {
      threads,
      ...duties[at],
      windowBytes: windowBytes[at] || (before.spilled > 0 ? threads * WINDOW_BYTES : 0),
      metricTeam: metricTeam[at],
      hasScratch: resources.workers[at].scratchBytes > 0,
    });
    const { iteration = 0, step } = beside(threads);
    return {
      ...own,
      iteration: own.iteration + iteration,
      step,
      ...(hasSlopes(system) && { always: ofSlopes[at].always, forces: ofSlopes[at].step }),
      resident: rowBytes * held[at].resident,
      spilled: rowBytes * held[at].spilled,
      kept: rowBytes * before.resident,
      keeps: before.resident + before.spilled > 0,
    };
  };
  const plan = layOut(system, pairs, resources, bytesOf, thrift.oneTeam === 'both');
  return { ...plan, slices, tileCount, metricTeams, windowBytes, slopes };
}

/** The fastest first. */
function thriftsFor(resources: Resources): Thrift[] {
  const teams = mayTeam(resources) ? ([undefined, 'metric', 'both'] as const) : [undefined];
  const spills = resources.workers.some(({ scratchBytes }) => scratchBytes > 0)
    ? [false, true]
    : [false];
  return [
    { lean: false, spill: false },
    ...spills.flatMap((spill) => teams.map((oneTeam) => ({ lean: true, oneTeam, spill }))),
  ];
}

function fastestPlan(need: Need): TensorPlan {
  const { resources } = need;
  const plans: TensorPlan[] = [];
  for (const thrift of thriftsFor(resources)) {
    let rooms = resources.workers.map(() => Infinity);
    for (let deal = 0; deal < MOST_DEALS; deal++) {
      const plan = planWith(need, thrift, rooms);
      if (plan.fits) return plan;
      plans.push(plan);
      const before = rooms;
      rooms = plan.workers.map(({ roomBytes }, at) => Math.min(roomBytes, before[at]));
      const space = resources.workers.map(
        ({ scratchBytes }, at) => Math.max(rooms[at], 0) + (thrift.spill ? scratchBytes : 0),
      );
      const hopeless = sumOf(space) < sumOf(plan.workers.map(({ lpqBytes }) => lpqBytes));
      if (hopeless || rooms.every((room, at) => room === before[at])) break;
    }
  }
  return plans[0];
}

/**
 * The slices whose owners are all among the present workers. One that has lost a shard is built again
 * as a whole: its metric's root is gone, and a new one would differ from it in the last digits.
 */
function keptSlices({ plan, isPrepared, places }: Earlier<TensorPlan>): Kept {
  return new Map(
    plan.slices.flatMap(({ kept, shards }, slice) =>
      (kept || isPrepared) && shards.every(({ worker }) => places[worker] >= 0)
        ? [[slice, shards.map((shard) => ({ ...shard, worker: places[shard.worker] }))]]
        : [],
    ),
  );
}

/** It keeps what it can from before a loss, unless only a fresh start fits. */
export function planTensor(need: Omit<Need, 'kept'>, earlier?: Earlier<TensorPlan>): TensorPlan {
  const kept = earlier ? keptSlices(earlier) : new Map();
  const plan = fastestPlan({ ...need, kept });
  return plan.fits || kept.size === 0 ? plan : fastestPlan({ ...need, kept: new Map() });
}

/** Whether every worker's scratch disk has room for all its shards. */
export const isSaved = ({ workers, resources }: Plan): boolean =>
  resources.workers.every(({ scratchBytes }, at) => scratchBytes > workers[at].lpqBytes);

export function storedIn(
  { transfers }: System,
  { slices, workers, metricTeams }: TensorPlan,
): Stored {
  const shards = workers.map((): Stored['shards'][number][number][] => []);
  slices.forEach((slice, at) => {
    for (const { worker, ...rows } of slice.shards)
      shards[worker].push({ q: transfers[at].q, ...rows });
  });
  const toBuild = slices.filter(({ kept }) => !kept).length;
  return { transfers: slices.length, toBuild, inTeams: metricTeams.length > 0, shards };
}
