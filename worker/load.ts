/** The sizes in a `Load`, checked before anything is allocated for them. */
import type { Request } from '../proto/service.js';
import type { WORKER } from '../proto/worker.js';
import { sumOf } from '../runtime/arrays.js';

export type Load = Request<typeof WORKER.load>;

export function check(holds: boolean, what: string): void {
  if (!holds) throw new TypeError(`The job is misshapen: ${what}.`);
}

export const functionsOf = (
  { atoms, species }: Load['system'],
  basis: 'orbital' | 'fitting',
): number => sumOf(atoms.flatMap((atom) => species[atom.species][basis]).map(({ l }) => 2 * l + 1));

/** `worldSize` is that of this worker's MPI group, if it has one. */
export function checkLoad(
  { system, workers, index, byRows, scalapack }: Load,
  worldSize?: number,
): void {
  check(index < workers.length && workers.length === (worldSize ?? workers.length), 'its workers');
  check(!scalapack || (byRows && worldSize !== undefined), 'its eigensolver');
  check(
    system.atoms.every((atom) => atom.species < system.species.length),
    'an atom has no species',
  );
}
