/** The algebra that goes element by element. */
import { toDoubles } from '../../proto/doubles.js';
import { StepKind, type Step } from '../../proto/matrices.js';
import { dotProduct, linearCombination, weightedDot } from '../../runtime/arrays.js';
import type { Part, Store } from './store.js';

function alike(store: Store, ids: readonly number[], count: number): Part[] {
  const parts = ids.map((id) => store.get(id));
  const isLike = ({ stored: { length, shared } }: Part) =>
    length === parts[0].stored.length && shared === parts[0].stored.shared;
  if (count === 0 || parts.length !== count || !parts.every(isLike))
    throw new TypeError('The matrices of a step do not match.');
  return parts;
}

/** What it has of some elements of the whole. */
const within = ({ portion, values }: Part, first: number, end: number) =>
  values.subarray(portion.before(first), portion.before(end));

/** A worker has the same orbitals of both. */
function scale({ portion, values }: Part, into: Part, factors: Float64Array, n: number): void {
  const [length, count] = [2 * n, into.stored.length / factors.length / 2];
  for (let at = 0; at < into.values.length; at += length) {
    const orbital = into.portion.indexAt(at) / length;
    const level = Math.floor(orbital / count) * n + (orbital % count);
    const from = portion.before(level * length);
    for (let i = 0; i < length; i++) into.values[at + i] = factors[level] * values[from + i];
  }
}

/** In packed matrices, the products of a real with an imaginary part cancel between row and column. */
function dotByFunction([a, b]: readonly Part[], weights: readonly number[], n: number) {
  const [sums, size] = [new Float64Array(n), a.values.length / weights.length];
  for (let at = 0; at < a.values.length; at += n) {
    const [weight, row] = [weights[Math.floor(at / size)] / 2, (a.portion.indexAt(at) / n) % n];
    for (let column = 0; column < n; column++) {
      const half = weight * a.values[at + column] * b.values[at + column];
      sums[column] += half;
      sums[row] += half;
    }
  }
  return sums;
}

/** Gives the answer, if it has one. `n` counts the basis functions. */
export function takeStep(store: Store, step: Step, n: number): Float64Array | undefined {
  const { kind, given, made, factors, first, end } = step;
  const valuesOf = (count: number) => alike(store, given, count).map(({ values }) => values);
  switch (kind) {
    case StepKind.FREE:
      store.free(given);
      return;
    case StepKind.COMBINE:
      store.set(made, linearCombination(valuesOf(factors.length), factors));
      return;
    case StepKind.PUT:
      within(first === 0 ? store.set(made) : store.get(made.id), first, end).set(
        toDoubles(step.values),
      );
      return;
    case StepKind.SCALE:
      scale(alike(store, given, 1)[0], store.set(made), toDoubles(step.values), n);
      return;
    case StepKind.FETCH:
      return within(alike(store, given, 1)[0], first, end);
    case StepKind.DOT: {
      const [a, b] = valuesOf(2);
      const { shared } = store.get(given[0]).stored;
      return Float64Array.of(shared ? weightedDot(a, b, store.weights) : dotProduct(a, b));
    }
    case StepKind.LARGEST:
      return Float64Array.of(largestOf(valuesOf(1)[0]));
    case StepKind.DOT_BY_FUNCTION:
      return dotByFunction(alike(store, given, 2), store.weights, n);
  }
}

function largestOf(values: Float64Array): number {
  let most = 0;
  for (const value of values) most = Math.max(most, Math.abs(value));
  return most;
}
