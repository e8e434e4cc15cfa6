/** This worker's parts of the arrays that the coordinator has handles of. */
import { portionOf, type Holder, type Portion } from '../../proto/portion.js';
import type { Stored } from '../../proto/service.js';
import { sumOf } from '../../runtime/arrays.js';
import { letGo } from '../garbage.js';

export interface Part {
  readonly stored: Stored;
  readonly portion: Portion;
  readonly values: Float64Array;
}

export class Store {
  /** Those of this worker's k-points. */
  weights: readonly number[] = [];
  private firstPoint = 0;
  private readonly parts = new Map<number, Part>();

  constructor(
    private readonly holder: Omit<Holder, 'points'>,
    private readonly longest: number,
  ) {}

  own(firstPoint: number, weights: readonly number[]): void {
    if (firstPoint + weights.length > this.holder.pointCount)
      throw new TypeError('These are not k-points of the job.');
    [this.firstPoint, this.weights] = [firstPoint, weights];
  }

  portionOf(stored: Stored): Portion {
    const points = { first: this.firstPoint, end: this.firstPoint + this.weights.length };
    return portionOf(stored, { ...this.holder, points });
  }

  get(id: number): Part {
    const part = this.parts.get(id);
    if (!part) throw new TypeError(`There is no matrix ${id}.`);
    return part;
  }

  /** Without values it is zero. */
  set(stored: Stored | null, values?: Float64Array): Part {
    if (!stored) throw new TypeError('A matrix is missing.');
    const portion = this.portionOf(stored);
    const length = portion.before(stored.length);
    if (!values && length > this.longest) throw new TypeError('A matrix is misshapen.');
    const part = { stored, portion, values: values ?? new Float64Array(length) };
    if (part.values.length !== length)
      throw new TypeError(`A matrix has ${part.values.length} numbers for ${length}.`);
    this.parts.set(stored.id, part);
    return part;
  }

  free(ids: readonly number[] = [...this.parts.keys()]): void {
    const bytes = sumOf(ids.map((id) => this.parts.get(id)?.values.byteLength ?? 0));
    for (const id of ids) this.parts.delete(id);
    letGo(bytes);
  }
}
