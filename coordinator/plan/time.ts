/**
 * How long a single point will take. The costs are in seconds of one core, and were fitted to the
 * kernels' times on an AMD EPYC with AVX2. `npm run bench -- time-plan` checks them.
 */
import { sumOf } from '../../runtime/arrays.js';
import type { System } from '../model/system.js';
import { channelsOf } from './memory.js';
import { DOUBLE, gridPoints } from './molecule-memory.js';
import { solvesInTeam, type Plan } from './plan.js';

export const SECONDS_PER_FLOP = 1 / 30e9;
export const SECONDS_PER_BYTE_SENT = { grpc: 1 / 150e6, mpi: 1 / 1.5e9 };

/** The machines that we know take from 0.7 to 2.5 times as long, and this is the middle. */
const USUAL_MACHINE = 1.3;
const START_SECONDS = 0.9;

/** The iterations, and the guess as some more. */
const PASSES = { usual: 7, slow: 11 };
/** It converges slowly with two spins, or with more atoms than this. */
const FEW_ATOMS = 32;

/** In a pass. On a mesh a point has the functions of each cell nearby. */
const SECONDS_PER_GRID_POINT = { molecule: 2e-6, gamma: 3.5e-6, mesh: 9e-6 };
/** Of the order cubed, for the products and the eigenvectors at one real k-point. */
const SECONDS_PER_CUBE = 7e-10;
/** How often a pass sends a matrix on the pair list. */
const MATRICES_SENT = 4;
/** Of a worker's time on one thread, the share that more threads do not shorten. */
const SERIAL_SHARE = 0.02;

export interface Work {
  readonly seconds: number;
  readonly when: 'once' | 'eachPass' | 'forForces';
  /** The most workers that can share it, if not all. */
  readonly workers?: number;
  /** What each worker sends or is sent for it. */
  readonly bytes?: number;
}

export const filledOrbitals = ({ problem }: System): number => problem.electronCount / 2;

function commonWork(system: System, plan: Plan): Work[] {
  const { boundary, kpoints, mesh, orbitalFunctions } = system;
  const onMesh = mesh.irreducibleOf.length > 1;
  const perPoint =
    SECONDS_PER_GRID_POINT[boundary === 'molecule' ? boundary : onMesh ? 'mesh' : 'gamma'];
  const grid = channelsOf(system) * perPoint * gridPoints(system, system.grid);
  const algebra =
    channelsOf(system) *
    (onMesh ? 3 : 1) *
    kpoints.length *
    SECONDS_PER_CUBE *
    orbitalFunctions ** 3;
  return [
    { when: 'eachPass', seconds: grid },
    { when: 'forForces', seconds: 2 * grid },
    { when: 'eachPass', seconds: algebra, workers: solvesInTeam(plan) ? Infinity : kpoints.length },
  ];
}

export function estimateSeconds(system: System, plan: Plan, ofEngine: readonly Work[]): number {
  const {
    pairs,
    resources: { workers, transport },
  } = plan;
  const passes =
    system.problem.spin || system.cell.atoms.length > FEW_ATOMS ? PASSES.slow : PASSES.usual;
  const times = { once: 1, eachPass: passes, forForces: Number(system.problem.derivatives > 0) };
  const speeds = workers.map(({ threads }) => 1 / (SERIAL_SHARE + (1 - SERIAL_SHARE) / threads));
  const computing = [...commonWork(system, plan), ...ofEngine].map(
    (work) => (times[work.when] * work.seconds) / sumOf(speeds.slice(0, work.workers)),
  );
  const sent =
    sumOf(ofEngine.map(({ when, bytes = 0 }) => times[when] * bytes)) +
    passes *
      MATRICES_SENT *
      channelsOf(system) *
      DOUBLE *
      pairs.columns *
      Math.ceil(Math.log2(workers.length));
  const seconds =
    USUAL_MACHINE * (START_SECONDS + sumOf(computing)) + sent * SECONDS_PER_BYTE_SENT[transport];
  return Number(seconds.toPrecision(2));
}
