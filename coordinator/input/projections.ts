/** `bands.project`: named groups of atoms and angular momenta. */
import { range } from '../../runtime/arrays.js';
import { InputError } from '../../runtime/errors.js';
import type { Projection } from '../model/band-settings.js';
import { atomLabel, type Problem } from '../model/problem.js';
import { readAtomNumbers } from './atom-numbers.js';
import { readAtomName } from './element-symbol.js';
import { Section } from './section.js';
import { isMapping, oneOrMore, oneOf, show, wholeNumber, wrongValue } from './values.js';

type Atoms = Pick<Problem, 'cell' | 'basis'>;

const LETTERS = ['s', 'p', 'd', 'f', 'g'];
const MOST_GROUPS = 50;

/** It begins with a letter, so no spreadsheet takes it for a formula. */
const NAME = /^\p{L}[\p{L}\p{N} _()+-]{0,29}$/u;

function listOf(value: unknown, path: string): readonly unknown[] {
  const items = oneOrMore(value);
  if (!items?.length) throw wrongValue(value, path, 'a list of one or more');
  return items;
}

function readAtoms(value: unknown, path: string, labels: readonly string[]): number[] {
  return listOf(value, path).flatMap((item) => {
    if (/^\d/.test(String(item))) return readAtomNumbers(item, path, labels.length);
    const label = atomLabel(readAtomName(item, path));
    if (labels.includes(label))
      return range(labels.length).filter((atom) => labels[atom] === label);
    throw wrongValue(item, `An element of ${path}`, `one of ${[...new Set(labels)].join(', ')}`);
  });
}

const readMomenta = (value: unknown, path: string) =>
  listOf(value, path).map((item) =>
    /^\d/.test(String(item))
      ? wholeNumber(0, LETTERS.length - 1)(item, path)
      : LETTERS.indexOf(oneOf(LETTERS)(item, path)),
  );

/** A group that is no map is its atoms. */
function readGroup(value: unknown, path: string, { cell, basis }: Atoms): Projection {
  const labels = cell.atoms.map(atomLabel);
  const section = new Section(isMapping(value) ? value : { atoms: value }, path, {
    known: ['atoms', 'l'],
  });
  const atoms =
    section.optional('atoms', (list, at) => readAtoms(list, at, labels)) ?? range(labels.length);
  const momenta = section.optional('l', readMomenta) ?? range(LETTERS.length);
  const shells = atoms.flatMap((atom) => basis.shells[cell.atoms[atom].element]);
  if (shells.some(({ l }) => momenta.includes(l))) return { atoms, momenta };
  throw new InputError(
    `${path} is empty: its atoms have no such functions in ${basis.name}. Change its l.`,
  );
}

export function readProjections(
  value: unknown,
  path: string,
  system: Atoms,
): Record<string, Projection> {
  const groups = isMapping(value) ? Object.entries(value) : [];
  if (groups.length === 0 || groups.length > MOST_GROUPS) {
    throw wrongValue(
      value,
      path,
      `a map of up to ${MOST_GROUPS} groups, such as {up: {atoms: [1], l: d}}`,
    );
  }
  const taken = ['total', ...system.cell.atoms.map(atomLabel)];
  return Object.fromEntries(
    groups.map(([name, group]) => {
      if (NAME.test(name) && !taken.includes(name))
        return [name, readGroup(group, `${path}.${name}`, system)];
      throw new InputError(
        `${path} has the name ${show(name)}. Use up to 30 letters, digits and spaces, with a letter first. "total" and the elements have their own curves.`,
      );
    }),
  );
}
