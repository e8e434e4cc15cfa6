/** Matrices that stay on the workers: by k-points or by rows, or on pairs with the first worker. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { toBytes, toDoubles } from '../../proto/doubles.js';
import { MATRICES, StepKind, type Step } from '../../proto/matrices.js';
import { portionOf } from '../../proto/portion.js';
import type { Method, Spread, SumMethod } from '../../proto/service.js';
import { concatenate, linearCombination, range, sumOf } from '../../runtime/arrays.js';
import { OVERLAP_CUT } from '../model/accuracy.js';
import { heldCounts } from '../model/choices.js';
import type { System } from '../model/system.js';
import { LEAST_UNSWEPT_BYTES, unsweptBytes } from '../plan/memory.js';
import { DOUBLE } from '../plan/molecule-memory.js';
import type { Plan } from '../plan/plan.js';
import type { Bands, Fock, Form, InBothForms, Matrices, Matrix } from '../ports/matrices.js';
import type { Remote } from '../ports/remote.js';
import { Handles, idsOf, storedOf } from './handles.js';
import { PIECE, StepQueue } from './step-queue.js';

/** The matrices of a call. Every worker gets all of `spread`, and their sum is kept as `summed`. */
type Operands = Partial<Record<'spread' | 'summed' | 'own' | 'made', readonly Matrix[]>>;

const piecesOf = (length: number) =>
  range(Math.max(Math.ceil(length / PIECE), 1)).map((at) => ({
    first: at * PIECE,
    end: Math.min((at + 1) * PIECE, length),
  }));

export class ResidentMatrices implements Matrices {
  private readonly steps: StepQueue;
  private readonly handles: Handles;
  private readonly lengths: Record<Form, number>;

  /** `columns` counts those of the pair list that the workers have loaded. */
  constructor(
    private readonly remote: Remote,
    private readonly system: System,
    private readonly plan: Plan,
    columns: number,
  ) {
    this.steps = new StepQueue(remote);
    this.handles = new Handles(unsweptBytes(system) / DOUBLE, (given) => {
      this.steps.add(() => ({ kind: StepKind.FREE, given }));
    });
    this.lengths = {
      onPairs: columns,
      atPoints: system.kpoints.length * system.orbitalFunctions ** 2,
    };
  }

  /** It comes before any work at the points. Gives the overlap eigenvalues dropped at each, and the lowest. */
  async prepare(overlap: Matrix): Promise<{ dropped: number[]; lowest: number }> {
    const { system, plan } = this;
    const prepared = await this.call(
      MATRICES.prepareKPoints,
      { spread: [overlap] },
      (spread, worker) => {
        const { first, end } = plan.workers[worker].kpoints;
        return {
          points: system.kpoints.slice(first, end).flat(),
          weights: system.weights.slice(first, end),
          first,
          overlap: spread,
          cut: OVERLAP_CUT,
          held: heldCounts(system).overlap.slice(first, end),
        };
      },
    );
    return {
      dropped: prepared.flatMap(({ dropped }) => dropped),
      lowest: Math.min(...prepared.flatMap(({ lowestOverlaps }) => lowestOverlaps)),
    };
  }

  put(values: Float64Array, form: Form = 'atPoints'): Matrix {
    const matrix = this.make(form, values.length);
    const made = { ...storedOf(matrix) };
    for (const { first, end } of piecesOf(values.length)) {
      this.steps.add((worker) => {
        const part = this.portionOf(made, worker).take(values, first, end);
        return { kind: StepKind.PUT, made, first, end, values: toBytes(part) };
      }, end - first);
    }
    return matrix;
  }

  async fetch(matrix: Matrix): Promise<Float64Array> {
    const [whole, given] = [new Float64Array(matrix.length), idsOf([matrix])];
    const stored = { ...storedOf(matrix) };
    for (const { first, end } of piecesOf(matrix.length)) {
      this.steps.add(
        () => ({ kind: StepKind.FETCH, given, first, end }),
        end - first,
        (parts) => {
          parts.forEach((part, worker) => {
            this.portionOf(stored, worker).place(part, whole, first);
          });
        },
      );
    }
    await this.steps.drain();
    return whole;
  }

  combine(parts: readonly Matrix[], factors: readonly number[] = parts.map(() => 1)): Matrix {
    const used = range(parts.length).filter((at) => factors[at] !== 0);
    if (used.length === 1 && factors[used[0]] === 1) return parts[used[0]];
    const { length, shared } = storedOf(parts[0]);
    return this.step(parts, this.handles.make(length, shared), { kind: StepKind.COMBINE, factors });
  }

  async dot(a: Matrix, b: Matrix): Promise<number> {
    return sumOf(concatenate(await this.steps.ask({ kind: StepKind.DOT, given: idsOf([a, b]) })));
  }

  async dotByFunction(a: Matrix, b: Matrix): Promise<Float64Array> {
    const given = idsOf([a, b]);
    return linearCombination(await this.steps.ask({ kind: StepKind.DOT_BY_FUNCTION, given }));
  }

  async largest(matrix: Matrix): Promise<number> {
    const given = idsOf([matrix]);
    return Math.max(...concatenate(await this.steps.ask({ kind: StepKind.LARGEST, given })));
  }

  async sum<In>(method: SumMethod<In>, given: readonly Matrix[], fields: Omit<In, 'arrays'>) {
    return (await this.build(method, given, fields, [])).rest;
  }

  async build<In>(
    method: SumMethod<In>,
    spread: readonly Matrix[],
    fields: Omit<In, 'arrays'>,
    forms: readonly Form[],
  ): Promise<{ built: Matrix[]; rest: Float64Array }> {
    const summed = forms.map((form) => this.make(form));
    const [{ values }] = await this.call(method, { spread, summed }, (arrays) => ({
      ...(fields as In),
      arrays,
    }));
    return { built: summed, rest: toDoubles(values) };
  }

  async assemble(
    onPairs: readonly Matrix[],
    atPoints: readonly Matrix[],
    orbitals: Matrix,
  ): Promise<Fock> {
    const spread = onPairs.length > 0 ? [this.combine(onPairs)] : [];
    const [matrices, errors] = [this.make('atPoints'), this.make('atPoints')];
    await this.algebra(MATRICES.assembleFock, {
      spread,
      own: [orbitals, ...atPoints],
      made: [matrices, errors],
    });
    return { matrices, errors };
  }

  async eigensolve(matrix: Matrix): Promise<Bands> {
    const orbitals = this.make('atPoints', 2 * matrix.length);
    return {
      levels: await this.algebra(MATRICES.solveFock, { own: [matrix], made: [orbitals] }),
      orbitals,
    };
  }

  occupy(orbitals: Matrix, electrons: Float64Array): Matrix {
    const n = this.system.orbitalFunctions;
    // The kernels need one orbital, even for a spin that has none.
    const count = electrons.reduce((most, own, at) => Math.max(most, own && (at % n) + 1), 1);
    const made = this.make('atPoints', 2 * count * electrons.length);
    return this.step([orbitals], made, {
      kind: StepKind.SCALE,
      values: toBytes(electrons.map(Math.sqrt)),
    });
  }

  density(orbitals: Matrix): Promise<InBothForms> {
    return this.inBothForms(MATRICES.buildDensity, [orbitals]);
  }

  weigh(potential: Matrix, orbitals: Matrix): Promise<InBothForms> {
    return this.inBothForms(MATRICES.weighDensity, [orbitals, potential]);
  }

  async carry(earlier: readonly Matrix[], factors: readonly number[]): Promise<Matrix> {
    const carried = this.make('atPoints', earlier[0].length);
    await this.algebra(MATRICES.carryOrbitals, { own: earlier, made: [carried] }, factors);
    return carried;
  }

  async unfold(orbitals: Matrix): Promise<Float64Array> {
    const { kpoints, mesh } = this.system;
    if (kpoints.length === mesh.irreducibleOf.length) return this.fetch(orbitals);
    const all = this.handles.make(
      (orbitals.length / kpoints.length) * mesh.irreducibleOf.length,
      false,
    );
    await this.call(MATRICES.unfoldOrbitals, { spread: [orbitals], summed: [all] }, (arrays) => ({
      arrays,
      mesh,
    }));
    return this.fetch(all);
  }

  async project(orbitals: Matrix): Promise<Matrix> {
    const projected = this.make('atPoints');
    await this.algebra(MATRICES.projectDensity, { own: [orbitals], made: [projected] });
    return projected;
  }

  async tidy(): Promise<void> {
    if (DOUBLE * this.handles.numbers < LEAST_UNSWEPT_BYTES) return;
    // A handle lives at least until the end of the turn in which it was looked at.
    await nextTurn();
    this.handles.sweep();
    await this.steps.drain();
  }

  /** A single point is the first worker's, unless its rows are shared. */
  private make(form: Form, length = this.lengths[form]): Matrix {
    return this.handles.make(
      length,
      form === 'atPoints' && (this.plan.byRows || this.system.kpoints.length > 1),
    );
  }

  private portionOf(stored: Step['made'], worker: number) {
    const { system, plan } = this;
    return portionOf(stored, {
      share: { index: worker, count: plan.workers.length },
      pointCount: system.kpoints.length,
      points: plan.workers[worker].kpoints,
      rowLength: plan.byRows ? system.orbitalFunctions : 0,
    });
  }

  private step(given: readonly Matrix[], made: Matrix, fields: Partial<Step>): Matrix {
    const step = { ...fields, given: idsOf(given), made: { ...storedOf(made) } };
    this.steps.add(() => step);
    return made;
  }

  private call<In, Out>(
    method: Method<In, Out>,
    operands: Operands,
    requestOf: (arrays: Spread, worker: number) => In,
  ): Promise<Out[]> {
    const { spread = [], summed = [] } = operands;
    return this.handles.during(Object.values(operands).flat(), async () => {
      await this.steps.drain();
      return this.remote.together(method, (worker, round) =>
        requestOf(
          { ...round.spread([], worker), given: idsOf(spread), kept: summed.map(storedOf) },
          worker,
        ),
      );
    });
  }

  /** Gives the workers' replies, end to end. */
  private async algebra(
    method: typeof MATRICES.solveFock,
    operands: Operands,
    factors: readonly number[] = [],
  ) {
    const { own = [], made = [] } = operands;
    const replies = await this.call(method, operands, (arrays) => ({
      arrays,
      own: idsOf(own),
      made: made.map(storedOf),
      factors,
    }));
    return concatenate(replies.map(({ values }) => toDoubles(values)));
  }

  private async inBothForms(method: typeof MATRICES.solveFock, own: readonly Matrix[]) {
    const [onPairs, matrices] = [this.make('onPairs'), this.make('atPoints')];
    await this.algebra(method, { own, made: [matrices], summed: [onPairs] });
    return { onPairs, matrices };
  }
}
