/** `system.file`: the step that turns a structure file into the inline form of `system`. */
import { InputError } from '../../runtime/errors.js';
import type { StructureSummary } from '../model/structure-summary.js';
import { BOHR_IN_ANGSTROM } from '../model/units.js';
import { SYSTEM_KEYS } from './keys.js';
import { Section } from './section.js';
import { loadStructure, type Loaded } from './structure/index.js';
import { cellCount, readSupercell, repeated, type Supercell } from './supercell.js';
import { readSystem, type GivenSystem } from './system.js';
import { pathOf, readBoolean, wrongValue } from './values.js';

const GEOMETRY_KEYS = ['atoms', 'lattice', 'fractional', 'units'] as const;
const FILE_KEYS = ['file', 'primitive', 'select'] as const;

const readPath = pathOf("a structure file's name, such as mgo.cif");

/** No centred cell holds more primitive ones. */
const MOST_CENTRING = 4;

function readSelection(value: unknown, path: string): string | number {
  if (typeof value === 'string' || typeof value === 'number') return value;
  throw wrongValue(value, path, "a structure's name or its number");
}

/** A file's charge and spin are those of its own cell. */
function stateOver(supercell: Supercell, { charge, multiplicity }: Loaded['structure']['system']) {
  const count = cellCount(supercell);
  return {
    ...(charge !== undefined && { charge: charge * count }),
    ...(multiplicity !== undefined && { multiplicity: (multiplicity - 1) * count + 1 }),
  };
}

interface Reading {
  readonly nameGroup?: boolean;
  /** The job's, in bohr. */
  readonly tolerance?: number;
  /** Who says which atoms are frozen, if the task moves any. */
  readonly constraints?: 'job' | 'file';
}

/** `system: mgo.cif` is short for `system: {file: mgo.cif}`. */
export function readSystemOrFile(
  value: unknown,
  path: string,
  { nameGroup = true, tolerance, constraints }: Reading = {},
): GivenSystem & Pick<Loaded, 'freedom'> & { structure?: StructureSummary } {
  const system = new Section(
    typeof value === 'string' ? { file: value } : value,
    path,
    SYSTEM_KEYS,
  );
  const file = system.optional('file', readPath);
  const stray = (file === undefined ? FILE_KEYS : GEOMETRY_KEYS).find((key) => system.has(key));
  if (stray !== undefined) {
    throw new InputError(
      file === undefined
        ? `${path}.${stray} is only for ${path}.file: atoms in the job are used as given. Remove it.`
        : `${path}.${stray} cannot go with ${path}.file, which gives the whole geometry. Remove one.`,
    );
  }
  if (file === undefined) return readSystem(value, path);

  const others = Object.fromEntries(
    SYSTEM_KEYS.known
      .filter((key) => system.has(key) && !FILE_KEYS.some((own) => own === key))
      .map((key) => [key, system.optional(key, (entry) => entry)]),
  );
  const primitive = system.optional('primitive', readBoolean);
  const numbersFileAtoms =
    constraints === 'job' || ('ghosts' in others && !('supercell' in others));
  const {
    structure: read,
    rounding,
    doubts,
    freedom,
  } = loadStructure(file, {
    // Moments, ghosts and frozen atoms are given atom by atom, and may need the whole of the file's cell.
    primitive: !('moments' in others) && (primitive ?? !numbersFileAtoms),
    withFreedom: constraints === 'file',
    select: system.optional('select', readSelection),
    nameGroup,
    toleranceAngstrom: tolerance && tolerance * BOHR_IN_ANGSTROM,
  });
  if (doubts.charge && !('charge' in others)) throw new InputError(doubts.charge);
  if (doubts.spin && !('multiplicity' in others || 'moments' in others))
    throw new InputError(doubts.spin);
  const { system: inFile, warnings, ...structure } = read;
  const { boundary, ...geometry } = inFile;
  const isReduced = geometry.atoms.length < structure.atomsInFile;
  const supercell = system.optional('supercell', readSupercell);
  const perCell = supercell
    ? ['supercell']
    : ['charge', 'multiplicity'].filter((key) => key in others);
  const isSupercell = structure.atomsInFile > MOST_CENTRING * geometry.atoms.length;
  const subjects =
    perCell.length === 0 && isSupercell
      ? ['The file is a supercell, and the job']
      : perCell.map((key) => `${path}.${key}`);
  const notes = (isReduced && primitive === undefined ? subjects : []).map(
    (subject) =>
      `${subject} applies to the primitive cell, with ${geometry.atoms.length} of the file's ` +
      `${structure.atomsInFile} atoms. Set ${path}.primitive to false for the file's own cell.`,
  );
  const inline = readSystem(
    { ...geometry, ...(supercell && stateOver(supercell, geometry)), ...others },
    path,
  );
  return {
    ...inline,
    rounding,
    isSlabInFile: boundary === 'slab',
    freedom: freedom && supercell ? repeated(freedom, supercell) : freedom,
    structure,
    warnings: [...warnings, ...notes, ...inline.warnings],
  };
}
