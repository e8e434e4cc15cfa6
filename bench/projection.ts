/** From two measured cells to a larger one on a cluster. It is a model, not a measurement. */
import type { Result } from '../coordinator/index.js';
import { sumOf } from '../runtime/arrays.js';

/** One job on one worker, and on several. Each has one thread. */
export interface Counted {
  readonly alone: Result;
  readonly shared: Result;
}

export interface Cluster {
  readonly workers: number;
  readonly threads: number;
  readonly bytesPerSecond: number;
}

const secondsOf = ({ resources }: Result, call: string, key: 'seconds' | 'slowestSeconds') =>
  resources.calls.find(({ name }) => name === call)?.[key] ?? 0;

const mostSent = ({ resources }: Result) =>
  Math.max(...resources.workers.map(({ sentBytes }) => sentBytes));

/** What the job would take if each worker had a core, and the network no delay. */
export const criticalSeconds = ({ resources }: Result): number =>
  resources.coordinatorSeconds + sumOf(resources.calls.map((call) => call.slowestSeconds));

/** Calls that take less than this are too noisy to give an exponent. */
const LEAST_SECONDS = 0.1;

/** By Amdahl's law: the part of a call that more workers do not shorten. */
function unsharedPart({ alone, shared }: Counted, call: string): number {
  const workers = shared.resources.workers.length;
  const ratio =
    secondsOf(shared, call, 'slowestSeconds') /
    Math.max(secondsOf(alone, call, 'seconds'), LEAST_SECONDS);
  return Math.min(Math.max((workers * ratio - 1) / (workers - 1), 0), 1);
}

/**
 * Each cost grows with the exponent that it has between the two cells on several workers, and keeps the
 * unshared part that it has in the smaller. Threads are taken to lose nothing, and a worker to send as
 * much as the busiest that was counted.
 */
export function project(small: Counted, large: Result, atoms: number, cluster: Cluster) {
  const [from, to] = [small.shared, large].map(({ system }) => system.atoms.length);
  const grown = (of: (shared: Result) => number) =>
    of(large) * (of(large) / of(small.shared)) ** (Math.log(atoms / to) / Math.log(to / from));
  const calls = large.resources.calls.map(({ name }) => {
    const unshared = unsharedPart(small, name);
    const onAll = grown((shared) => Math.max(secondsOf(shared, name, 'seconds'), LEAST_SECONDS));
    const work = onAll / (1 + unshared * (large.resources.workers.length - 1));
    const seconds = (work * (unshared + (1 - unshared) / cluster.workers)) / cluster.threads;
    return { name, work, seconds };
  });
  const parts = [
    ...calls,
    {
      name: 'the network',
      seconds: grown(mostSent) / cluster.bytesPerSecond,
    },
    {
      name: 'the coordinator',
      seconds: grown(({ resources }) => resources.coordinatorSeconds),
    },
  ].sort((a, b) => b.seconds - a.seconds);
  const seconds = sumOf(parts.map((part) => part.seconds));
  const ideal = sumOf(calls.map(({ work }) => work)) / (cluster.workers * cluster.threads);
  return { parts, seconds, efficiency: ideal / seconds };
}
