/** The `system` section: the atoms, their lattice if any, and their electrons. */
import { ELEMENTS } from '../model/elements.js';
import { InputError } from '../../runtime/errors.js';
import { BOUNDARIES, isCell, nuclearCharge, type Atom, type Structure } from '../model/problem.js';
import { lastDigit, roundingOf, type Rounding } from '../model/rounding.js';
import { BOHR_IN_ANGSTROM } from '../model/units.js';
import { combine, IDENTITY, type Mat3, scale, triple, type Vec3 } from '../model/vectors.js';
import { readAtomNumbers } from './atom-numbers.js';
import { readAtomName } from './element-symbol.js';
import {
  checkLattice,
  checkNotFractional,
  checkOverlaps,
  checkReach,
  distanceWarnings,
} from './geometry.js';
import { SYSTEM_KEYS } from './keys.js';
import { LIMITS } from './limits.js';
import { Section } from './section.js';
import { expanded, readSupercell } from './supercell.js';
import {
  isList,
  itemsOf,
  oneOrMore,
  numberThat,
  oneOf,
  readBoolean,
  readNumber,
  wrongValue,
} from './values.js';

export interface GivenSystem {
  readonly cell: Structure;
  /** Of a crystal. */
  readonly rounding?: Rounding;
  /** The vectors that a supercell repeats. */
  readonly unit?: Mat3;
  readonly boundary: (typeof BOUNDARIES)[number];
  /** Whether its file says that it is a slab. */
  readonly isSlabInFile?: boolean;
  readonly charge: number;
  readonly electronCount: number;
  readonly multiplicity?: number;
  readonly moments?: readonly number[];
  readonly warnings: readonly string[];
}

const ANGSTROM_SPELLINGS = /^(a|å|ang|[aå]ngstr(o|ö|oe)ms?)$/;

function readBohrPerUnit(value: unknown, path: string): number {
  const name = typeof value === 'string' ? value.normalize().trim().toLowerCase() : '';
  const unit = ANGSTROM_SPELLINGS.test(name)
    ? 'angstrom'
    : oneOf(['angstrom', 'bohr'])(value, path);
  return unit === 'bohr' ? 1 : 1 / BOHR_IN_ANGSTROM;
}

/** A list of rows, or a block of text with a row on each line. */
function rowsOf(value: unknown): readonly unknown[] | undefined {
  if (typeof value === 'string') return value.split(/[\n;]/).filter((row) => row.trim() !== '');
  return isList(value) ? value : undefined;
}

function readRow(value: unknown, path: string, columns: readonly string[]): readonly unknown[] {
  const items = itemsOf(value);
  if (items?.length === columns.length) return items;
  const tooMany = items !== undefined && items.length > columns.length;
  const hint = tooMany ? ' Give each row its own line, and use decimal points, not commas.' : '';
  throw wrongValue(value, path, `[${columns.join(', ')}]`, hint);
}

const readVector = (items: readonly unknown[], path: string): Vec3 =>
  triple((axis) => readNumber(items[axis], `${'xyz'[axis]} of ${path}`));

const scaled = (rows: Mat3, factor: number): Mat3 => triple((row) => scale(rows[row], factor));

/** In the job's units. */
function readLattice(value: unknown, path: string, bohrPerUnit: number): Mat3 {
  const rows = rowsOf(value);
  if (rows?.length !== 3) {
    throw wrongValue(value, path, 'three row vectors, such as [[4, 0, 0], [0, 4, 0], [0, 0, 4]]');
  }
  const lattice = triple((index) => {
    const place = `${path} row ${index + 1}`;
    const vector = readVector(readRow(rows[index], place, ['x', 'y', 'z']), place);
    checkReach(scale(vector, bohrPerUnit), place);
    return vector;
  });
  checkLattice(scaled(lattice, bohrPerUnit));
  return lattice;
}

function readAtoms(
  value: unknown,
  path: string,
  toPosition: (given: Vec3) => Vec3,
): { atom: Atom; given: Vec3 }[] {
  const rows = rowsOf(value);
  if (!rows?.length) {
    throw wrongValue(value, path, 'a list of one or more rows, such as [[Mg, 0, 0, 0]]');
  }
  if (rows.length > LIMITS.atoms) {
    throw new InputError(
      `${path} has ${rows.length} atoms, and the limit is ${LIMITS.atoms}. Use a smaller cell.`,
    );
  }
  return Array.from(rows, (row, index) => {
    const place = `${path} row ${index + 1}`;
    const [name, ...coordinates] = readRow(row, place, ['element', 'x', 'y', 'z']);
    const { element, ghost } = readAtomName(name, place);
    const given = readVector(coordinates, place);
    const position = toPosition(given);
    checkReach(position, place);
    const atomicNumber = ELEMENTS.indexOf(element) + 1;
    return { atom: { element, atomicNumber, position, ...(ghost && { ghost }) }, given };
  });
}

const readMultiplicity = numberThat('a positive whole number', (n) => Number.isInteger(n) && n > 0);

function supercellOf(cell: Structure, value: unknown, path: string): Structure {
  if (isCell(cell)) return expanded(cell, readSupercell(value, path), path);
  throw new InputError(`${path} is for crystals. Give system.lattice, or remove the key.`);
}

function withGhosts(cell: Structure, value: unknown, path: string): Structure {
  const chosen = new Set(readAtomNumbers(value, path, cell.atoms.length));
  return {
    ...cell,
    atoms: cell.atoms.map((atom, at) => (chosen.has(at) ? { ...atom, ghost: true } : atom)),
  };
}

/** Those of the `inCell` atoms that a supercell repeats stand for all their copies. */
function readMoments(
  value: unknown,
  path: string,
  atoms: readonly Atom[],
  inCell: number,
): number[] {
  const items = oneOrMore(value);
  if (!items || ![atoms.length, inCell].includes(items.length)) {
    const counts = [...new Set([inCell, atoms.length])].join(' or ');
    throw wrongValue(value, path, `a list with a number for each of the ${counts} atoms`);
  }
  return atoms.map((atom, at) => {
    const most = nuclearCharge(atom);
    const read = numberThat(`from -${most} to ${most}`, (moment) => Math.abs(moment) <= most);
    return read(items[at % items.length], `${path} item ${at + 1}`);
  });
}

function countElectrons(atoms: readonly Atom[], charge: number): number {
  const protons = atoms.reduce((sum, atom) => sum + nuclearCharge(atom), 0);
  const count = protons - charge;
  if (count <= 0) {
    throw new InputError(
      `system.charge is ${charge}, which leaves no electrons: the neutral system has ${protons}. Lower it.`,
    );
  }
  return count;
}

export function readSystem(value: unknown, path: string): GivenSystem {
  const system = new Section(value, path, SYSTEM_KEYS);
  const bohrPerUnit = system.optional('units', readBohrPerUnit) ?? 1 / BOHR_IN_ANGSTROM;
  const fractional = system.optional('fractional', readBoolean) ?? false;
  const charge = system.optional('charge', numberThat('a whole number', Number.isSafeInteger)) ?? 0;
  const multiplicity = system.optional('multiplicity', readMultiplicity);

  const vectors = system.optional('lattice', (rows, place) =>
    readLattice(rows, place, bohrPerUnit),
  );
  const lattice = vectors && scaled(vectors, bohrPerUnit);
  if (fractional && !lattice) {
    throw new InputError(
      'system.fractional is true, but system.lattice is missing. ' +
        'Add three lattice vectors, or remove system.fractional for a molecule.',
    );
  }
  const toPosition = (given: Vec3) =>
    fractional && lattice ? combine(given, lattice) : scale(given, bohrPerUnit);
  const listed = system.required(
    'atoms',
    (rows, place) => readAtoms(rows, place, toPosition),
    '[[Mg, 0, 0, 0]]',
  );
  const atoms = listed.map(({ atom }) => atom);
  const rounding =
    vectors &&
    roundingOf(
      { lattice: vectors, step: lastDigit(vectors.flat()) },
      {
        values: listed.map(({ given }) => given),
        axes: fractional ? vectors : IDENTITY,
        isFractional: fractional,
      },
      bohrPerUnit,
    );
  const small = { ...(lattice && { lattice }), atoms };
  checkOverlaps(small);
  const warnings = distanceWarnings(small);
  const whole =
    system.optional('supercell', (rows, place) => supercellOf(small, rows, place)) ?? small;
  const cell = system.optional('ghosts', (list, place) => withGhosts(whole, list, place)) ?? whole;
  const moments = system.optional('moments', (list, place) =>
    readMoments(list, place, cell.atoms, atoms.length),
  );
  const mayBeFractional = listed.every(({ given }) => given.every((x) => Math.abs(x) <= 1));
  if (lattice && mayBeFractional && !system.has('fractional')) checkNotFractional(warnings);

  const boundary = system.optional('boundary', oneOf(BOUNDARIES)) ?? 'auto';
  if (boundary !== 'auto' && !lattice) {
    throw new InputError(
      `${path}.boundary is for crystals. Give system.lattice, or remove the key.`,
    );
  }
  if (charge !== 0 && lattice) {
    warnings.push(
      `The cell has charge ${charge}, so it is given a uniform neutralising background. ` +
        'Its energy depends on the size of the cell: "blochwork defect" corrects that of a defect.',
    );
  }
  return {
    cell,
    rounding,
    unit: lattice,
    boundary,
    charge,
    electronCount: countElectrons(cell.atoms, charge),
    multiplicity,
    moments,
    warnings,
  };
}
