/** The steps of a molecule that come in batches, which grow into the room that the budgets leave. */
import { sumOf } from '../../runtime/arrays.js';
import { electronsOf } from '../model/problem.js';
import type { System } from '../model/system.js';
import { DOUBLE, correlationFunctions } from './molecule-memory.js';
import { planPairTasks, type OrbitalBlock } from './pair-tasks.js';
import type { Plan } from './plan.js';

/** The coordinator takes the derivatives of at most this many numbers at a time. */
const MOST_ELEMENTS = 3e7;

/** A worker's plan has room for this many orbitals of the second-order energy. */
const LEAST_ORBITALS = 2;

/** Less a margin. */
const spareBytes = ({ resources, workers }: Plan, worker: number): number =>
  0.8 * Math.max(resources.workers[worker].memoryBytes - workers[worker].neededBytes, 0);

/** A worker's plan has room for those of one atom. */
const matricesOfAtom = ({ problem }: System) => (problem.spin ? 6 : 3);

/** Each thread sums its own copy of every matrix. */
const bytesOfMatrix = ({ orbitalFunctions }: System, threads: number) =>
  DOUBLE * orbitalFunctions ** 2 * (10 + 2 * threads);

/** For an analytic Hessian. */
export function matricesAtOnce(system: System, plan: Plan): number {
  const rooms = plan.resources.workers.map(
    ({ threads }, at) =>
      matricesOfAtom(system) + spareBytes(plan, at) / bytesOfMatrix(system, threads),
  );
  return Math.floor(Math.min(MOST_ELEMENTS / system.orbitalFunctions ** 2, ...rooms));
}

/** `filled` counts the correlated orbitals by channel, and `empty` is the most of any. */
export function secondOrderTasks(
  system: System,
  plan: Plan,
  filled: readonly number[],
  empty: number,
): OrbitalBlock[][] {
  const spare = Math.min(...plan.workers.map((_, at) => spareBytes(plan, at)));
  const orbitalBytes = DOUBLE * correlationFunctions(system) * empty;
  return planPairTasks(filled, LEAST_ORBITALS + Math.floor(spare / orbitalBytes));
}

function secondOrderBytes(system: System, plan: Plan, frozen: number): number[] {
  const { problem } = system;
  const filled = electronsOf(problem).map((count) => (problem.spin ? count : count / 2));
  const empty = Math.max(system.orbitalFunctions - Math.min(...filled), 1);
  const correlated = filled.map((count) => Math.max(count - frozen, 0));
  const orbitals = secondOrderTasks(system, plan, correlated, empty).reduce(
    (most, blocks) => Math.max(most, sumOf(blocks.map(({ first, end }) => end - first))),
    LEAST_ORBITALS,
  );
  const bytes = (orbitals - LEAST_ORBITALS) * DOUBLE * correlationFunctions(system) * empty;
  return plan.workers.map(() => bytes);
}

function hessianBytes(system: System, plan: Plan): number[] {
  const least = matricesOfAtom(system);
  const matrices = Math.min(matricesAtOnce(system, plan), least * system.cell.atoms.length);
  return plan.resources.workers.map(
    ({ threads }) => Math.max(matrices - least, 0) * bytesOfMatrix(system, threads),
  );
}

/** What each worker's batches will take beyond the smallest ones, which its plan counts. */
export function batchBytes(system: System, plan: Plan): number[] {
  const { correlation, derivatives } = system.problem;
  if (plan.fits && correlation) return secondOrderBytes(system, plan, correlation.frozen);
  if (plan.fits && derivatives === 2) return hessianBytes(system, plan);
  return plan.workers.map(() => 0);
}
