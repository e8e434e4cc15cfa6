/** The two halves of an iteration: from orbitals to Fock matrices, and back. */
import { sumOf } from '../../runtime/arrays.js';
import { NumericalError } from '../../runtime/errors.js';
import { capacityOf, densityOf, type Channel, type Density } from '../ports/density.js';
import type { EnergyPart, PartValue, Potential } from '../ports/energy-term.js';
import { dotOver, type Fock, type Matrices, type Matrix } from '../ports/matrices.js';
import type { Field } from './field.js';
import type { Filling, Scope } from './occupations.js';

export interface Evaluation {
  readonly density: Density;
  /** In the order of the parts. */
  readonly values: readonly PartValue[];
  readonly energy: number;
  /** By channel. */
  readonly fock: readonly Fock[];
  /** The norm of FDS − SDF, averaged over the mesh. */
  readonly gradient: number;
}

/** The sum of some potentials at the k-points, and how far the channel is from its eigenvectors. */
export function assemble(
  matrices: Matrices,
  { orbitals }: Channel,
  potentials: readonly Potential[],
): Promise<Fock> {
  const partsOf = (form: keyof Potential) => potentials.flatMap((one) => one[form] ?? []);
  return matrices.assemble(partsOf('onPairs'), partsOf('atPoints'), orbitals);
}

/** A model and the true energy may share their dearest parts, which are then evaluated once. */
export async function evaluate(field: Field, orbitals: readonly Matrix[]): Promise<Evaluation> {
  const { matrices, parts, memory } = field;
  const { latest } = memory;
  const isSame = latest?.density.every((channel, spin) => channel.orbitals === orbitals[spin]);
  const { density, known } = (memory.latest =
    latest && isSame
      ? latest
      : { density: await densityOf(matrices, orbitals), known: new Map<EnergyPart, PartValue>() });
  const values = await Promise.all(
    parts.map(async (part) => known.get(part) ?? part.evaluate(density)),
  );
  parts.forEach((part, at) => known.set(part, values[at]));
  const fock = await Promise.all(
    density.map((channel, spin) =>
      assemble(
        matrices,
        channel,
        values.map(({ potentials }) => potentials[spin]),
      ),
    ),
  );
  const energy = sumOf(values.map((value) => value.energy));
  const errors = fock.map((own) => own.errors);
  const gradient = Math.sqrt(await dotOver(matrices, errors, errors));
  if (!Number.isFinite(energy + gradient)) {
    throw new NumericalError(
      'The energy or its gradient is not finite. ' +
        'The functional may be undefined for this density: try another.',
    );
  }
  return { density, values, energy, fock, gradient };
}

/** By channel. The orbitals are scaled by the roots of their occupations. */
export async function fill(
  { matrices: algebra, occupy }: Field,
  matrices: readonly Matrix[],
  scope: Scope,
): Promise<{ fillings: readonly Filling[]; orbitals: Matrix[] }> {
  const bands = await Promise.all(matrices.map((own) => algebra.eigensolve(own)));
  const fillings = occupy(
    bands.map(({ levels }) => levels),
    scope,
  );
  const orbitals = fillings.map(({ shares }, spin) =>
    algebra.occupy(
      bands[spin].orbitals,
      shares.map((share) => capacityOf(bands) * share),
    ),
  );
  return { fillings, orbitals };
}

export const matricesOf = ({ fock }: Evaluation): Matrix[] => fock.map((f) => f.matrices);
