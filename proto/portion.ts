/** Which numbers of a kept array each worker has. The coordinator and the workers agree on it. */
import type { Stored } from './service.js';

/** A worker has `run` numbers of each `round`, from `offset` on. That starts anew with each `period`. */
export class Portion {
  constructor(
    private readonly period: number,
    private readonly round: number,
    private readonly offset: number,
    private readonly run: number,
  ) {}

  /** How many of its numbers come before one of the whole. */
  before(index: number): number {
    const { period } = this;
    return index && Math.floor(index / period) * this.within(period) + this.within(index % period);
  }

  /** The reverse. */
  indexAt(place: number): number {
    const { period, round, offset, run } = this;
    const each = this.within(period);
    const rest = place % each;
    return (
      Math.floor(place / each) * period + Math.floor(rest / run) * round + offset + (rest % run)
    );
  }

  /** Its numbers of the whole, from `first` up to `end`. */
  take(whole: Float64Array, first = 0, end = whole.length): Float64Array {
    const own = new Float64Array(this.before(end) - this.before(first));
    this.forEachRun(first, own.length, (at, index, count) => {
      own.set(whole.subarray(index, index + count), at);
    });
    return own;
  }

  /** The reverse. */
  place(own: Float64Array, whole: Float64Array, first = 0): void {
    this.forEachRun(first, own.length, (at, index, count) => {
      whole.set(own.subarray(at, at + count), index);
    });
  }

  private within(index: number): number {
    const { round, offset, run } = this;
    return Math.floor(index / round) * run + Math.min(Math.max((index % round) - offset, 0), run);
  }

  private forEachRun(
    first: number,
    length: number,
    use: (at: number, index: number, count: number) => void,
  ): void {
    const [start, each] = [this.before(first), this.within(this.period)];
    for (let at = 0, count; at < length; at += count) {
      const rest = (start + at) % each;
      count = Math.min(this.run - (rest % this.run), each - rest, length - at);
      use(at, this.indexAt(start + at), count);
    }
  }
}

export interface Holder {
  readonly share: { readonly index: number; readonly count: number };
  readonly pointCount: number;
  /** Its own k-points. */
  readonly points: { readonly first: number; readonly end: number };
  /** The basis functions, if the workers share the rows at every point. Otherwise zero. */
  readonly rowLength: number;
}

/** Two rows of a matrix are as long as one complex orbital. See native/kernels/math/dealt.hpp. */
const DEALT_ROWS = 2;

export function portionOf(
  { length, shared }: Pick<Stored, 'length' | 'shared'>,
  { share, pointCount, points, rowLength }: Holder,
): Portion {
  const all = Math.max(length, 1);
  if (!shared) return new Portion(all, all, 0, share.index === 0 ? all : 0);
  const [size, run] = [length / pointCount, DEALT_ROWS * rowLength];
  if (!Number.isInteger(size)) throw new TypeError('A matrix is not alike at each k-point.');
  return rowLength > 0
    ? new Portion(Math.max(size, 1), run * share.count, run * share.index, run)
    : new Portion(all, all, size * points.first, size * (points.end - points.first));
}
