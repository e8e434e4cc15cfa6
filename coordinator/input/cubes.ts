/** The `cubes` key. */
import { sumOf } from '../../runtime/arrays.js';
import { InputError } from '../../runtime/errors.js';
import { orderNeeded } from '../model/derivatives.js';
import { CUBE_NAMES, type CubeName, type Problem } from '../model/problem.js';
import { functionCount } from '../model/shells.js';
import { oneOrMore, oneOf, wholeNumber, wrongValue } from './values.js';

const MOST_CUBES = 100;

export function readCubes(value: unknown, path: string, problem: Problem): CubeName[] {
  const { cell, basis, task, derivatives } = problem;
  const items = oneOrMore(value);
  if (!items || items.length > MOST_CUBES) {
    throw wrongValue(value, path, `a list of up to ${MOST_CUBES}, such as [density, homo, 12]`);
  }
  const isOnePoint =
    ['energy', 'bands', 'gradient'].includes(task.kind) && derivatives >= orderNeeded(task);
  if (items.length > 0 && !isOnePoint) {
    throw new InputError(
      `${path} are of one geometry, and this ${task.kind} takes several. Remove the key, and ask for them in a job with "task: energy".`,
    );
  }
  const orbitals = sumOf(cell.atoms.map(({ element }) => functionCount(basis.shells[element])));
  const names = items.map((item) =>
    Number.isNaN(Number(item))
      ? oneOf(CUBE_NAMES)(item, `An item of ${path}`)
      : wholeNumber(1, orbitals)(item, `An orbital's number in ${path}`),
  );
  return [...new Set(names)];
}
