/** From workers that hold nothing to a system's energy terms. */
import type { GridSpec } from '../../native/index.js';
import { GRIDS } from '../../proto/grid.js';
import { INTEGRALS } from '../../proto/integrals.js';
import { WORKER } from '../../proto/worker.js';
import { sumOf } from '../../runtime/arrays.js';
import { ResidentMatrices } from '../cluster/matrices.js';
import type { Pool } from '../cluster/pool.js';
import { engineOf } from '../engines/index.js';
import { GUESS_GRID, JOB_GRID, NONLOCAL_GRID } from '../model/grid.js';
import type { System } from '../model/system.js';
import { solvesInTeam, type Plan } from '../plan/plan.js';
import type { Events } from '../ports/events.js';
import type { Hamiltonian } from '../ports/hamiltonian.js';
import type { Workbench } from '../ports/jk-engine.js';
import type { Matrices, Matrix } from '../ports/matrices.js';
import type { Remote } from '../ports/remote.js';
import type { Range } from '../results/result.js';
import { energyOf } from '../terms/index.js';
import { checkGridOnAtoms, checkOverlap } from './soundness.js';

export const rangeOf = (counts: readonly number[]): Range => ({
  least: Math.min(...counts),
  most: Math.max(...counts),
});

/** Gives the number of columns in its pair list. */
export async function loadSystem(pool: Pool, system: System, plan: Plan): Promise<number> {
  const workers = pool.members.map(({ offer: { address, token } }) => ({ address, token }));
  const [{ columns }] = await pool.each(WORKER.load, (index) => ({
    system: system.spec,
    pointCount: system.kpoints.length,
    workers,
    index,
    attempt: pool.attempt,
    keep: plan.workers[index].keeps,
    byRows: plan.byRows,
    scalapack: solvesInTeam(plan),
    // Longer than the coordinator's own, which names a silent worker more surely.
    patienceSeconds: 2 * pool.settings.patienceSeconds,
  }));
  return columns;
}

async function oneElectron(remote: Remote, system: System, plan: Plan, columns: number) {
  const matrices = new ResidentMatrices(remote, system, plan, columns);
  const fields = { split: system.splits.nuclear };
  const { built } = await matrices.build(INTEGRALS.oneElectron, [], fields, [
    'onPairs',
    'onPairs',
    'onPairs',
  ]);
  const [overlap, kinetic, nuclear] = built;
  return { overlap, kinetic, nuclear, matrices, ...(await matrices.prepare(overlap)) };
}

/** Gives the number of points in the job's own. */
async function prepareGrids(remote: Remote, system: System): Promise<number | undefined> {
  const prepare = async (name: string, grid?: GridSpec) => {
    if (!grid) return undefined;
    const replies = await remote.each(GRIDS.prepareGrid, () => ({ name, grid }));
    return sumOf(replies.map(({ points }) => points));
  };
  const [points] = await Promise.all([
    prepare(JOB_GRID, system.grid),
    prepare(GUESS_GRID, system.guessGrid),
    prepare(NONLOCAL_GRID, system.nonlocalGrid),
  ]);
  return points;
}

function workbenchOf(
  remote: Remote,
  system: System,
  matrices: Matrices,
  onPairs: Matrix,
): Workbench {
  const atPoints = async () => {
    const noOrbitals = new Float64Array(2 * system.orbitalFunctions * system.kpoints.length);
    return (await matrices.assemble([onPairs], [], matrices.put(noOrbitals))).matrices;
  };
  let overlap: Promise<Matrix> | undefined;
  return { system, remote, matrices, overlap: () => (overlap ??= atPoints()) };
}

export async function buildHamiltonian(
  pool: Pool,
  system: System,
  plan: Plan,
  events: Events,
): Promise<Hamiltonian> {
  const columns = await events.stage('Loading the job', () => loadSystem(pool, system, plan));
  const { overlap, kinetic, nuclear, matrices, dropped, lowest } = await events.stage(
    'One-electron integrals',
    () => oneElectron(pool, system, plan, columns),
  );
  checkOverlap(system, lowest);
  const bench = workbenchOf(pool, system, matrices, overlap);
  const gridPoints = await events.stage('Grid', () => prepareGrids(pool, system));
  await checkGridOnAtoms(bench, overlap);
  const { term, droppedFromMetric, assess, exchangeOf } = await engineOf(system).prepare(
    bench,
    plan,
    events,
  );
  return {
    ...bench,
    ...(await energyOf({ ...bench, kinetic, nuclear, repulsion: term })),
    assess,
    exchangeOf,
    overlapOnPairs: overlap,
    dropped: { overlap: dropped, metric: droppedFromMetric },
    numerics: {
      droppedOverlapEigenvalues: rangeOf(dropped),
      lowestOverlapEigenvalue: lowest,
      ...(gridPoints !== undefined && { gridPoints }),
    },
  };
}
