/** The self-consistent field, for one or two channels. It sums terms that it does not know. */
import { sumOf } from '../../runtime/arrays.js';
import type { ScfSettings, Stability } from '../model/problem.js';
import type { Events } from '../ports/events.js';
import type { Bands, Matrix } from '../ports/matrices.js';
import type { Iteration } from '../results/progress.js';
import type { StepKind } from '../results/result.js';
import type { Field } from './field.js';
import { evaluate, matricesOf, type Evaluation } from './fock.js';
import { Frame } from './frame.js';
import { bandEdges, type Filling } from './occupations.js';
import { ScfSolver } from './solver.js';
import { descend, unstableMode } from './stability.js';
import type { Stand } from './state.js';

/**
 * Each k-point keeps its own electrons until the gradient is below this, or for this many
 * iterations. Bands often overlap early on, and exact exchange would lock in a false metal.
 */
const SETTLED_GRADIENT = 1e-2;
const MOST_UNSETTLED_ITERATIONS = 10;

export interface ScfObserver {
  readonly events: Pick<Events, 'iteration' | 'notice'>;
  /** Those of the whole mesh, once the first iterations are over. It may throw to end the SCF. */
  onFillings?(fillings: readonly Filling[], isLast: boolean): void;
  /** After each iteration that did not converge. */
  onStand(stand: Stand): Promise<void>;
}

interface Course {
  readonly last: Iteration;
  readonly stepKinds: readonly StepKind[];
}

export interface Solution extends Evaluation, Course {
  readonly converged: true;
  /** By channel, of the final Fock matrices, unmixed and unshifted. Only a molecule has the bands. */
  readonly fillings: readonly Filling[];
  readonly bands: readonly Bands<Float64Array>[];
  /** The determinant, where the field has whole orbitals. Absent with smearing. */
  readonly frame?: Frame;
  /** Whether it is a minimum. Absent if that was not tested. */
  readonly stable?: boolean;
  /** TS, with smearing. */
  readonly heat?: number;
}

export type ScfOutcome =
  Solution | (Course & { readonly converged: false; readonly metallic: boolean });

/** A determinant keeps the orbitals that it converged with, even where an empty one lies lower. */
async function finalLevels(field: Field, now: Evaluation) {
  const { filled, wholeOrbitals, matrices, weights } = field;
  if (!filled || !wholeOrbitals) {
    const bands = await Promise.all(matricesOf(now).map((own) => matrices.eigensolve(own)));
    const fetched = (field.isMolecule ? bands : []).map(async ({ levels, orbitals }) => ({
      levels,
      orbitals: await matrices.fetch(orbitals),
    }));
    const levels = bands.map((own) => own.levels);
    return { bands: await Promise.all(fetched), fillings: field.occupy(levels, 'mesh') };
  }
  const frame = await Frame.of(field, filled, now);
  const bands = frame.bands();
  const fillings = bands.map(({ levels }, spin) => {
    const shares = levels.map((_, at) =>
      Number(at % (levels.length / weights.length) < filled[spin]),
    );
    return {
      levels,
      shares,
      ...bandEdges(levels, shares, weights.length),
    };
  });
  return { frame, bands: field.isMolecule ? bands : [], fillings };
}

async function refined({ parts }: Field, now: Evaluation): Promise<Evaluation> {
  const values = await Promise.all(
    now.values.map(async (value, at) => ({
      ...value,
      energy: (await parts[at].finalEnergy?.(now.density, value.energy)) ?? value.energy,
    })),
  );
  return { ...now, values, energy: sumOf(values.map(({ energy }) => energy)) };
}

/** Tests a converged state. With `follow`, a saddle point gives the orbitals to go on from. */
async function examine(
  field: Field,
  now: Evaluation,
  known: Frame | undefined,
  stability: Stability = 'off',
): Promise<{ stable?: boolean; downhill?: Matrix[] }> {
  if (stability === 'off' || !field.filled) return {};
  const frame = known ?? (await Frame.of(field, field.filled, now));
  const mode = await unstableMode(frame);
  if (!mode || stability === 'check') return { stable: !mode };
  const downhill = await descend(frame, mode, now.energy);
  return { stable: !downhill, downhill };
}

export async function runScf(
  field: Field,
  start: Stand,
  settings: ScfSettings,
  observer: ScfObserver,
): Promise<ScfOutcome> {
  const { energyTolerance, gradientTolerance } = settings;
  const done = start.done.number > 0 ? start.done : undefined;
  const { events } = observer;
  const earlier = { steps: start.steps, resumed: done !== undefined };
  const solver = new ScfSolver(field, earlier, settings, events.notice);
  let { orbitals } = start;
  let previous = done?.energy;
  let settled = done?.settled ?? false;
  let now: Evaluation | undefined;
  for (let number = (done?.number ?? 0) + 1; ; number++) {
    // A step leaves the orbitals alone where they are converged well enough already.
    const same = now?.density.every((channel, spin) => channel.orbitals === orbitals[spin]);
    now = now && same ? now : await evaluate(field, orbitals);
    const { energy } = now;
    const gradient = await solver.gradientOf(now);
    const change = previous === undefined ? undefined : energy - previous;
    const last = { number, energy, change, gradient };
    events.iteration(last);
    const heats = solver.firstOrder.fillings?.flatMap(({ smeared }) => smeared?.heat ?? []);
    const still = Math.abs(change ?? Infinity) < energyTolerance && gradient < gradientTolerance;
    // With smearing, the entropy is known only of a density that this run has filled.
    let downhill: readonly Matrix[] | undefined;
    if (settled && still && (field.filled ?? heats)) {
      const levels = await finalLevels(field, now);
      observer.onFillings?.(levels.fillings, true);
      const verdict = await examine(field, now, levels.frame, settings.stability);
      if (!verdict.downhill) {
        const heat = field.filled ? undefined : sumOf(heats ?? []);
        const course = { last, stepKinds: solver.used, stable: verdict.stable };
        return { ...(await refined(field, now)), converged: true, ...course, heat, ...levels };
      }
      events.notice('This state is a saddle point: going on downhill.');
      solver.goDownhill();
      ({ downhill } = verdict);
    }

    settled ||=
      gradient < Math.max(SETTLED_GRADIENT, gradientTolerance) ||
      number >= MOST_UNSETTLED_ITERATIONS;
    previous = energy;
    orbitals = downhill ?? (await solver.step(now, settled ? 'mesh' : 'point'));
    if (settled && solver.firstOrder.fillings)
      observer.onFillings?.(solver.firstOrder.fillings, false);
    await observer.onStand({ orbitals, steps: solver.legacy, done: { number, energy, settled } });
    if (number >= settings.maxIterations) {
      const metallic = solver.firstOrder.fillings?.some(({ insulating }) => !insulating) ?? false;
      return { converged: false, last, stepKinds: solver.used, metallic };
    }
  }
}
