/**
 * The second-order energy of MP2 and of double hybrids, with fitted integrals. With
 * D = ε_i + ε_j − ε_a − ε_b, electrons of opposite spin give Σ (ia|jb)²/D, and those of one spin
 * ½ Σ (ia|jb)·[(ia|jb) − (ib|ja)]/D.
 */
import type { LevelSet } from '../../native/index.js';
import { toBytes } from '../../proto/doubles.js';
import { FITTING } from '../../proto/fitting.js';
import { sumOf } from '../../runtime/arrays.js';
import { NumericalError } from '../../runtime/errors.js';
import { asOrbitals, realParts, unpack } from '../model/dense.js';
import type { Correlation } from '../model/problem.js';
import { fitOf } from '../model/system.js';
import { secondOrderTasks } from '../plan/batches.js';
import type { OrbitalBlock } from '../plan/pair-tasks.js';
import type { Plan } from '../plan/plan.js';
import type { Workbench } from '../ports/jk-engine.js';
import type { SecondOrderEnergy } from '../results/properties.js';
import type { Frame, OrbitalSet } from '../scf/frame.js';
import { atomicCores, withoutCores } from './frozen-core.js';

function levelsFrom({ orbitals, levels }: LevelSet, first: number, end: number): LevelSet {
  const n = orbitals.length / levels.length;
  return { orbitals: orbitals.subarray(first * n, end * n), levels: levels.subarray(first, end) };
}

const asRows = ({ orbitals, levels }: OrbitalSet): LevelSet => ({
  orbitals: realParts(asOrbitals(orbitals)),
  levels,
});

const onWire = ({ orbitals, levels }: LevelSet) => ({
  orbitals: toBytes(orbitals),
  levels: toBytes(levels),
});

function checkGap({ blocks }: Frame): void {
  if (blocks.every(({ filled, empty }) => Math.max(...filled.levels) < Math.min(...empty.levels)))
    return;
  throw new NumericalError(
    'An empty orbital lies below a filled one, so the second-order energy has no meaning. ' +
      'Try scf.stability: follow, which looks for a lower state, or another multiplicity.',
  );
}

export async function secondOrderEnergy(
  { system, remote, matrices, overlap }: Workbench,
  plan: Plan,
  { basis, frozen, weights }: Correlation,
  frame: Frame,
  report: (done: number) => void,
): Promise<SecondOrderEnergy> {
  checkGap(frame);
  const n = system.orbitalFunctions;
  const metric = unpack(await matrices.fetch(await overlap()), 0, n);
  const cores = frozen > 0 && atomicCores(system);
  const channels = frame.blocks.map(({ filled, empty }) => ({
    filled: asRows(cores ? withoutCores(filled, cores, metric, frozen) : filled),
    empty: asRows(empty),
  }));
  const tasks = secondOrderTasks(
    system,
    plan,
    channels.map((own) => (own.empty.levels.length === 0 ? 0 : own.filled.levels.length)),
    Math.max(...channels.map((own) => own.empty.levels.length), 1),
  );
  const setOf = ({ channel, first, end }: OrbitalBlock) => ({
    filled: onWire(levelsFrom(channels[channel].filled, first, end)),
    empty: onWire(channels[channel].empty),
  });
  const fit = { ...fitOf(system, 0, basis), name: 'correlation' };
  let [oppositeSpin, sameSpin] = [0, 0];
  for (const [at, blocks] of tasks.entries()) {
    const isSame = blocks.every(({ channel }) => channel === blocks[0].channel);
    const request = { fit, sets: blocks.map(setOf), sameSpin: isSame };
    const parts = await remote.together(FITTING.pairSums, (_, { stage }) => ({
      ...request,
      stage,
    }));
    const direct = sumOf(parts.map((part) => part.direct));
    const exchange = sumOf(parts.map((part) => part.exchange));
    // Two blocks of one channel meet in either order.
    const copies = isSame ? blocks.length : 1;
    if (!isSame || channels.length === 1) oppositeSpin += copies * direct;
    if (isSame) sameSpin += (copies * (direct - exchange)) / channels.length;
    report((at + 1) / tasks.length);
  }
  const correlation = weights.oppositeSpin * oppositeSpin + weights.sameSpin * sameSpin;
  return { correlation, oppositeSpin, sameSpin };
}
