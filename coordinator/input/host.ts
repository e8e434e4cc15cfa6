/** The `host` key: a defect's job takes from the perfect crystal's result what must be alike. */
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../runtime/errors.js';
import { ELEMENTS } from '../model/elements.js';
import type { Host, Problem } from '../model/problem.js';
import { cellMismatch, readResultFile, type SavedCrystal } from './result-file.js';
import { pathOf } from './values.js';

const TAKEN = ['jk', 'thc', 'grid', 'kmesh', 'kshift'] as const;

export const readHost = (value: unknown, path: string): SavedCrystal =>
  readResultFile(pathOf("the perfect crystal's result, such as host.json")(value, path));

/** As a job's keys. */
export const keysOf = ({ method }: SavedCrystal) =>
  TAKEN.flatMap((key) => (method[key] === undefined ? [] : [[key, method[key]] as const]));

/** Refuses a job that contradicts it. */
export function resolveHost(
  host: SavedCrystal,
  problem: Pick<Problem, 'cell' | 'slab' | (typeof TAKEN)[number]>,
): Host {
  const { name, lattice, atoms, thcRank } = host;
  const own = problem.cell.lattice;
  if (!own || cellMismatch(own, lattice) > 0 || problem.slab) {
    throw new InputError(
      `The host ${name} has another cell than this job. Give both the same supercell, with system.primitive false if it is from a file.`,
    );
  }
  for (const [key, theirs] of keysOf(host)) {
    if (problem[key] === undefined || isDeepStrictEqual(problem[key], theirs)) continue;
    throw new InputError(
      `${key} is ${JSON.stringify(problem[key])}, but that of the host ${name} is ${JSON.stringify(theirs)}. Remove the key.`,
    );
  }
  return {
    cell: {
      lattice,
      atoms: atoms.map(({ element, position }) => ({
        element,
        atomicNumber: ELEMENTS.indexOf(element) + 1,
        position,
      })),
    },
    ...(thcRank !== undefined && { rank: thcRank }),
  };
}
