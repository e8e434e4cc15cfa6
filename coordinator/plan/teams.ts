/** Which matrices several workers share, and which of them ScaLAPACK diagonalises. */
import { range } from '../../runtime/arrays.js';
import type { Resources } from './resources.js';

/** Below this order LAPACK takes about a tenth of a second, and a team would save none of it. */
const LEAST_WORTHWHILE_ORDER = 1000;

/** Below this order, passing the rows round costs more than sharing their products saves. */
const LEAST_SHARED_ORDER = 500;

/** The number of each worker's team. Empty where every worker uses LAPACK. */
export type Teams = readonly number[];

/** With fewer matrices than workers, they are spaced evenly. */
export const leaderOf = (matrix: number, matrices: number, workers: number): number =>
  Math.floor((matrix * workers) / matrices);

/**
 * Workers that would have no matrix join the owner of the one before them. Matrices that are too
 * large for one worker are taken in turn by a team of all.
 */
export function chooseTeams(
  resources: Resources,
  matrices: number,
  order: number,
  tooLarge: boolean,
): Teams {
  const { workers, eigensolver } = resources;
  if (!hasScalapack(resources) || matrices === 0) return [];
  const count = workers.length;
  const forced = eigensolver === 'scalapack';
  if (tooLarge || (forced && count <= matrices)) return workers.map(() => 0);
  if (count <= matrices || !(forced || order >= LEAST_WORTHWHILE_ORDER)) return [];
  return range(count).map((worker) => Math.ceil(((worker + 1) * matrices) / count) - 1);
}

/** For each worker, the size of its team; 0 without one. */
export function teamSizes(teams: Teams, workers: number): number[] {
  const sizes = new Array<number>(workers).fill(0);
  for (const team of teams) sizes[team]++;
  return range(workers).map((worker) => (teams.length > 0 ? sizes[teams[worker]] : 0));
}

export const mayTeam = (resources: Resources): boolean =>
  hasScalapack(resources) && resources.workers.length > 1;

export const hasScalapack = ({ transport, eigensolver }: Resources): boolean =>
  transport === 'mpi' && eigensolver !== 'lapack';

/**
 * Whether the workers share the rows of the SCF's matrices, where some would have no k-point. With
 * LAPACK the first worker diagonalises them all, so that pays only for a single one.
 */
export function sharesRows(resources: Resources, kpoints: number, order: number): boolean {
  const mostPoints = hasScalapack(resources) ? Infinity : 1;
  const isForced = hasScalapack(resources) && resources.eigensolver === 'scalapack';
  return (
    isForced ||
    (order >= LEAST_SHARED_ORDER && kpoints < resources.workers.length && kpoints <= mostPoints)
  );
}
