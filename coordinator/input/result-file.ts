/** Reading back the converged result of a bulk crystal. */
import { statSync } from 'node:fs';
import { InputError } from '../../runtime/errors.js';
import { readAtomName } from './element-symbol.js';
import { valueAt } from './overlay.js';
import { readTextFile } from './text-file.js';
import { isList, isMapping, readNumber, wrongValue, type Reader } from './values.js';
import { BOHR_IN_ANGSTROM } from '../model/units.js';
import {
  determinant,
  norm,
  scale,
  subtract,
  triple,
  type Mat3,
  type Vec3,
} from '../model/vectors.js';
import { SCHEMA_VERSION } from '../results/result.js';

const RESULT_FILE = { noun: 'result file', formats: 'JSON', mostBytes: 2 ** 28 };

export interface SavedAtom {
  readonly element: string;
  readonly ghost?: true;
  readonly position: Vec3;
  /** Its entry in `sitePotentials`. */
  readonly potential: number;
}

/** In atomic units, unless a name says otherwise. */
export interface SavedCrystal {
  /** Its file, for messages. */
  readonly name: string;
  readonly lattice: Mat3;
  readonly atoms: readonly SavedAtom[];
  readonly charge: number;
  readonly energy: number;
  /** TS of the smearing, or 0. */
  readonly heat: number;
  /** A metal has neither. */
  readonly valenceTopEv?: number;
  readonly conductionBottomEv?: number;
  readonly symmetryOperations?: number;
  readonly thcRank?: number;
  /** The result's `method`. Its other keys are not checked. */
  readonly method: Readonly<Record<string, unknown>> & {
    readonly functional: string;
    readonly jk: string;
    readonly basis: string;
    readonly auxBasis: string;
    readonly kmesh: Vec3;
  };
}

const readText: Reader<string> = (value, path) => {
  if (typeof value !== 'string') throw wrongValue(value, path, 'a text');
  return value;
};

function readList(value: unknown, path: string, length?: number): readonly unknown[] {
  if (isList(value) && value.length > 0 && value.length === (length ?? value.length)) return value;
  throw wrongValue(value, path, length === undefined ? 'a list' : `a list of ${length}`);
}

const readTriple: Reader<Vec3> = (value, path) =>
  triple((axis) => readNumber(readList(value, path, 3)[axis], path));

const readPosition: Reader<Vec3> = (value, path) =>
  scale(readTriple(value, path), 1 / BOHR_IN_ANGSTROM);

const readLattice: Reader<Mat3> = (value, path) => {
  const lattice = triple((row) => readPosition(readList(value, path, 3)[row], path));
  if (Math.abs(determinant(lattice)) < 1) throw new InputError(`${path} has no volume.`);
  return lattice;
};

function readKeys(document: unknown, name: string): SavedCrystal {
  const at = (path: string) => valueAt(document, path.split('.'));
  const get = <T>(path: string, read: Reader<T>): T => read(at(path), path);
  const optional = (path: string) => (at(path) === undefined ? undefined : get(path, readNumber));
  const rows = get('system.atoms', readList);
  const potentials = readList(at('sitePotentials'), 'sitePotentials', rows.length);
  const energy = get('energy.total', readNumber);
  return {
    name,
    lattice: get('system.lattice', readLattice),
    atoms: rows.map((row, index) => {
      const path = `atom ${index + 1} of system.atoms`;
      const [label, ...position] = readList(row, path, 4);
      return {
        ...readAtomName(label, path),
        position: readPosition(position, path),
        potential: readNumber(potentials[index], `entry ${index + 1} of sitePotentials`),
      };
    }),
    charge: get('system.charge', readNumber),
    energy,
    heat: energy - (optional('energy.free') ?? energy),
    valenceTopEv: optional('valenceTopEv'),
    conductionBottomEv: optional('conductionBottomEv'),
    symmetryOperations: optional('symmetry.operations'),
    thcRank: optional('numerics.thc.rank'),
    method: {
      ...(at('method') as object),
      functional: get('method.functional', readText),
      jk: get('method.jk', readText),
      basis: get('method.basis', readText),
      auxBasis: get('method.auxBasis', readText),
      kmesh: get('method.kmesh', readTriple),
    },
  };
}

function refusalOf(document: unknown): string | undefined {
  const at = (...path: string[]) => valueAt(document, path);
  if (!isMapping(document) || !('schemaVersion' in document && 'converged' in document))
    return 'is not a result. Name the STEM.json that "blochwork run" wrote.';
  if (document.schemaVersion !== SCHEMA_VERSION)
    return 'has a format that this version cannot read. Use the version that wrote it, or run its job again.';
  if (document.converged !== true)
    return 'did not converge, so it has no energy. Finish its job with --resume.';
  if (at('system', 'lattice') === undefined)
    return 'is of a molecule, but must be of a bulk crystal. Give its job a lattice.';
  if (at('system', 'boundary') === 'slab')
    return 'is of a slab, but must be of a bulk crystal. If it is one, give its job "system.boundary: bulk".';
  const lacking = [
    ...(at('sitePotentials') === undefined ? ['sitePotentials'] : []),
    ...(at('system', 'boundary') === undefined ? ['system.boundary'] : []),
  ];
  return lacking.length > 0
    ? `has no ${lacking.join(' and no ')}, as an earlier version wrote it. Run its job again.`
    : undefined;
}

/** From a result as `runJob` gives it, or as its JSON is parsed. */
export function savedCrystal(document: unknown, name: string): SavedCrystal {
  const refusal = refusalOf(document);
  if (refusal !== undefined) throw new InputError(`${name} ${refusal}`);
  try {
    return readKeys(document, name);
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(`${name} is damaged: ${cause.message} Run its job again.`, { cause });
  }
}

function isThere(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function readResultFile(fileOrStem: string): SavedCrystal {
  const file = [fileOrStem, `${fileOrStem}.json`].find(isThere) ?? fileOrStem;
  const text = readTextFile(file, RESULT_FILE);
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (cause) {
    throw new InputError(
      `${file} is not JSON, or is cut short. Name the STEM.json that "blochwork run" wrote.`,
      { cause },
    );
  }
  return savedCrystal(document, file);
}

/** In ångström. Rounding in a structure file, and snapping to its symmetry, move a vector by less. */
const SAME_VECTOR = 1e-3;

/** The most that a lattice vector differs by, in ångström, or zero if they are the same cell. */
export function cellMismatch(a: Mat3, b: Mat3): number {
  const apart =
    BOHR_IN_ANGSTROM * Math.max(...a.map((vector, at) => norm(subtract(vector, b[at]))));
  return apart > SAME_VECTOR ? apart : 0;
}
