import type { Damping, DispersionSpec } from '../../native/index.js';
import type { EngineName } from '../engines/index.js';
import type {
  BOUNDARIES,
  CubeName,
  GridChoice,
  Problem,
  ScfSettings,
  Smearing,
} from '../model/problem.js';
import type { CELL_FREEDOMS, Convergence, Task, VolumeScan } from '../model/task.js';

/** A number, or its text, such as `'1/3'`. */
type Real = number | string;

/** A shipped set's name or a file, or one for each element. */
type BasisChoice = string | Readonly<Record<string, string>>;

/** A job as a library user writes it. docs/job.md describes each key. */
export interface Job {
  readonly system: {
    /** A CIF, POSCAR, XYZ or CRYSTAL input, in place of `atoms` and `lattice`. */
    readonly file?: string;
    /** One of the file's structures: its number from 1, a block's name, or `'last'`. */
    readonly select?: string | number;
    /** Whether the file's cell is reduced to a primitive one. */
    readonly primitive?: boolean;
    /** Three counts, one for all axes, `'2x2x2'`, or three rows of whole numbers. */
    readonly supercell?: readonly number[] | readonly (readonly number[])[] | number | string;
    /** Atoms that become ghosts, numbered from 1 after any `supercell`: `[1, '4-7']`. */
    readonly ghosts?: readonly (number | string)[] | number | string;
    /** A slab repeats only in its plane. `auto` takes a cell with a vacuum for one. */
    readonly boundary?: (typeof BOUNDARIES)[number];
    /** Rows of `[element, x, y, z]` or `'element x y z'`. */
    readonly atoms?: readonly (readonly Real[] | string)[];
    /** Three row vectors. Without them the system is a molecule. */
    readonly lattice?: readonly (readonly Real[] | string)[];
    readonly fractional?: boolean;
    readonly units?: 'angstrom' | 'bohr';
    readonly charge?: number;
    readonly multiplicity?: number;
    /** A starting spin moment for each atom. */
    readonly moments?: readonly number[];
  };
  /** A composite method brings its own. */
  readonly basis?: BasisChoice;
  readonly auxBasis?: BasisChoice;
  /** An alias, libxc names or ids, or a weighted sum. */
  readonly functional?: string | number;
  readonly method?: 'rhf' | 'uhf' | 'rks' | 'uks' | 'mp2' | 'scs-mp2' | 'sos-mp2';
  /** With the functional's parameters, unless they are given. */
  readonly dispersion?:
    DispersionSpec['model'] | (Pick<DispersionSpec, 'model'> & Partial<Damping>);
  readonly jk?: EngineName | 'auto';
  readonly thc?: Partial<Problem['thc']>;
  /** Leaves the core orbitals out of the second-order energy. */
  readonly frozenCore?: boolean;
  readonly grid?: GridChoice;
  /** Three counts, one for all axes, or `'4x4x4'`. */
  readonly kmesh?: readonly number[] | number | string;
  /** In mesh steps: three shifts, or one for all axes. */
  readonly kshift?: readonly Real[] | Real;
  readonly symmetry?: boolean | { readonly toleranceAngstrom: number };
  readonly smearing?: Pick<Smearing, 'width'> & Partial<Smearing>;
  readonly scf?: Partial<ScfSettings>;
  /** The stem of a run that has kept its orbitals. */
  readonly startFrom?: string;
  /** The result of the perfect crystal, for a defect in it. */
  readonly host?: string;
  /** Names of fields, and orbitals' numbers from 1. */
  readonly cubes?: readonly CubeName[] | string;
  readonly task?: Task['kind'];
  readonly optimize?: {
    readonly maxSteps?: number;
    readonly convergence?: Convergence;
    /** Atom numbers from 1, or runs such as `'4-7'`. */
    readonly frozen?: readonly (number | string)[] | string;
    /** What may change of a crystal's cell. */
    readonly cell?: (typeof CELL_FREEDOMS)[number] | readonly ('a' | 'b' | 'c')[];
    readonly pressureGpa?: number;
    /** A Hessian follows at the minimum. */
    readonly frequencies?: boolean;
  };
  readonly derivatives?: 'auto' | 'finite-differences';
  /** In kelvin and atmospheres. */
  readonly thermochemistry?: {
    readonly temperature?: number;
    readonly pressure?: number;
    readonly symmetryNumber?: number;
  };
  readonly eos?: Partial<VolumeScan>;
  /** docs/bands.md describes each key. */
  readonly bands?: {
    readonly path?: string | readonly string[];
    readonly points?: Readonly<Record<string, readonly Real[] | string>>;
    readonly spacing?: number;
    readonly dosMesh?: readonly number[] | number | string;
    /** Named groups for the density of states: of atoms' numbers or elements, and of s, p, d, f or g. */
    readonly project?: Readonly<
      Record<string, Partial<Record<'atoms' | 'l', readonly Real[] | Real>>>
    >;
    readonly window?: readonly [number, number];
    readonly exchange?: 'auto' | 'interpolated' | 'outright';
  };
}
