/** What the processes of a run have used. */
import { peakRssBytes } from '../../native/peak-memory.js';
import { WORKER } from '../../proto/worker.js';
import { sumOf } from '../../runtime/arrays.js';
import { cpuSeconds } from '../../runtime/machine.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Pool } from '../cluster/pool.js';
import type { Events } from '../ports/events.js';
import type { IterationCost, Usage } from '../results/result.js';

export function byName<Item extends { readonly name: string }>(items: readonly Item[]): Item[][] {
  const names = new Set(items.map(({ name }) => name));
  return [...names].map((name) => items.filter((item) => item.name === name));
}

const askUsage = (pool: Pool) => pool.each(WORKER.usage, () => ({}));

/** Starts counting. */
export async function meterIterations(cluster: Cluster, pool: Pool) {
  let checkpointBytes = 0;
  const read = async (): Promise<IterationCost> => {
    const peerBytes = sumOf((await askUsage(pool)).map(({ sentBytes }) => sentBytes));
    return {
      wallSeconds: performance.now() / 1000,
      coordinatorSeconds: cpuSeconds(),
      coordinatorBytes: cluster.movedBytes,
      checkpointBytes,
      peerBytes,
    };
  };
  const start = await read();
  return {
    /** What this moves is a checkpoint's. */
    async saving<T>(fetch: () => Promise<T>): Promise<T> {
      const before = cluster.movedBytes;
      const fetched = await fetch();
      checkpointBytes += cluster.movedBytes - before;
      return fetched;
    },
    async stop(iterations: number): Promise<IterationCost> {
      const end = await read();
      const mean = (key: keyof IterationCost) => (end[key] - start[key]) / iterations;
      return {
        wallSeconds: mean('wallSeconds'),
        coordinatorSeconds: mean('coordinatorSeconds'),
        coordinatorBytes: Math.round(mean('coordinatorBytes')),
        checkpointBytes: Math.round(mean('checkpointBytes')),
        peerBytes: Math.round(mean('peerBytes')),
      };
    },
  };
}

export async function totalUsage(
  pool: Pool,
  events: Events,
  perIteration: IterationCost,
): Promise<Usage> {
  const workers = await askUsage(pool);
  const own = events.usage();
  const total = (at: number, key: 'seconds' | 'flops') =>
    sumOf(workers.map(({ kernels }) => kernels[at][key]));
  return {
    ...own,
    cpuSeconds: own.coordinatorSeconds + sumOf(workers.map((worker) => worker.cpuSeconds)),
    perIteration,
    coordinatorPeakRssBytes: peakRssBytes(),
    workers: workers.map(
      ({ lpqBytes, spilledBytes, peakRssBytes, sentBytes, assistedMatrices }) => ({
        lpqBytes,
        spilledBytes,
        peakRssBytes,
        sentBytes,
        assistedMatrices,
      }),
    ),
    kernels: workers[0].kernels
      .map(({ name }, at) => ({ name, seconds: total(at, 'seconds'), flops: total(at, 'flops') }))
      .filter(({ seconds }) => seconds > 0),
    calls: byName(workers.flatMap(({ calls }) => calls).filter(({ seconds }) => seconds > 0)).map(
      (same) => ({
        name: same[0].name,
        seconds: sumOf(same.map(({ seconds }) => seconds)),
        slowestSeconds: Math.max(...same.map(({ seconds }) => seconds)),
      }),
    ),
  };
}

/** The later usage, with the size of the tensor that the workers had earlier. */
export function withTensorOf(earlier: Usage, later: Usage): Usage {
  const workers = earlier.workers.map(({ lpqBytes, spilledBytes }, at) => ({
    ...later.workers[at],
    lpqBytes,
    spilledBytes,
  }));
  return { ...later, workers };
}
