/**
 * Parts E = ½ Σ_spin D·G[D] of a molecule, whose G is linear and is built from screened integrals.
 * Only the change since the last build is contracted, and ever more of it is screened out.
 */
import { memoised } from '../../runtime/memoised.js';
import type { Change } from '../ports/density.js';
import type { EnergyPart } from '../ports/energy-term.js';
import { dotOver, type Matrices, type Matrix } from '../ports/matrices.js';

/** A matrix for each channel. */
export type ByChannel = readonly Matrix[];

/** Gives G by density and part. One pass over the integrals may serve several parts. */
export type Build = (
  densities: readonly ByChannel[],
  isResponse: boolean,
) => Promise<ByChannel[][]>;

/** What the screening drops adds up over the increments, so after this many a build starts anew. */
const MOST_INCREMENTS = 16;

const matricesOf = (change: Change) => change.map(({ matrices }) => matrices);

export function incrementalParts(
  algebra: Matrices,
  names: readonly string[],
  build: Build,
): EnergyPart[] {
  const combined = (a: ByChannel, b: ByChannel, sign: number) =>
    a.map((own, spin) => algebra.combine([own, b[spin]], [1, sign]));
  let last: { matrices: ByChannel; potentials: ByChannel[]; increments: number } | undefined;
  const potentialsOf = memoised(async (density: Change) => {
    const matrices = matricesOf(density);
    const usable = last?.matrices.length === matrices.length && last.increments < MOST_INCREMENTS;
    const from = usable ? last : undefined;
    const [added] = await build([from ? combined(matrices, from.matrices, -1) : matrices], false);
    const potentials = added.map((own, at) => (from ? combined(own, from.potentials[at], 1) : own));
    last = { matrices, potentials, increments: from ? from.increments + 1 : 0 };
    return potentials;
  }, new WeakMap());
  const responsesOf = memoised(
    (changes: readonly Change[]) => build(changes.map(matricesOf), true),
    new WeakMap(),
  );
  return names.map((name, at) => ({
    name,
    async evaluate(density) {
      const matrices = (await potentialsOf(density))[at];
      return {
        energy: (await dotOver(algebra, matrices, matricesOf(density))) / 2,
        potentials: matrices.map((atPoints) => ({ atPoints })),
      };
    },
    respond: async (_, changes) =>
      (await responsesOf(changes)).map((one) => one[at].map((atPoints) => ({ atPoints }))),
  }));
}
