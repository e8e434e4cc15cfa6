/**
 * The second-order energy in tasks, which all workers do together. The filled orbitals of each spin
 * are cut into blocks, and a task has the pairs of orbitals within one block or between two. Each takes
 * a pass over the integrals, so the blocks are as few as the memory allows.
 */
import { range, sumOf } from '../../runtime/arrays.js';

export interface OrbitalBlock {
  readonly channel: number;
  readonly first: number;
  readonly end: number;
}

/**
 * Gives the blocks of each task. `filled` counts the correlated orbitals by channel, and every worker has
 * `room` for the integrals of so many, which is two at least.
 */
export function planPairTasks(filled: readonly number[], room: number): OrbitalBlock[][] {
  const cuts = sumOf(filled) <= room ? 1 : Math.ceil(Math.max(...filled) / Math.floor(room / 2));
  const blocks = filled
    .flatMap((count, channel) =>
      range(cuts).map((at) => ({
        channel,
        first: Math.floor((at * count) / cuts),
        end: Math.floor(((at + 1) * count) / cuts),
      })),
    )
    .filter(({ first, end }) => end > first);
  return blocks.flatMap((a, at) => blocks.slice(0, at + 1).map((b) => (a === b ? [a] : [a, b])));
}
