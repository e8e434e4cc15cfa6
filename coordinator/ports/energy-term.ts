/** What the energy is made of. */
import type { Wanted } from '../../native/index.js';
import { InputError } from '../../runtime/errors.js';
import type { System } from '../model/system.js';
import type { DerivativeOrder } from '../model/task.js';
import type { Change, Density } from './density.js';
import type { Matrix } from './matrices.js';

/** dE/dD for one channel: the sum of an operator on pairs and one at the k-points. */
export interface Potential {
  readonly onPairs?: Matrix;
  readonly atPoints?: Matrix;
}

export interface PartValue {
  /** Hartree per cell. */
  readonly energy: number;
  /** By channel. */
  readonly potentials: readonly Potential[];
  /** The electrons that a grid counted, which shows its quality. */
  readonly electronsOnGrid?: number;
}

/** What the SCF sums: a function of the density, with its potential. */
export interface EnergyPart {
  /** Its key among the parts of the energy in a result. */
  readonly name: string;
  evaluate(density: Density): Promise<PartValue>;
  /**
   * The potentials' derivatives along some changes, by change and channel. Without it they are
   * taken by differences, which is exact enough for a part that screens nothing by the density.
   */
  respond?(density: Density, changes: readonly Change[]): Promise<(readonly Potential[])[]>;
  /** A better value of its energy, which is too dear to find for any but the converged density. */
  finalEnergy?(density: Density, energy: number): Promise<number>;
}

/**
 * By the positions of the atoms, at a fixed density matrix. An empty array is zero. In a crystal they
 * are the slopes of native/forces.ts, which go on with the derivatives by the strain.
 */
export type Differentiate = (density: Density, wanted: Wanted) => Promise<Float64Array>;

/**
 * The starting guess relaxes under a `rough` model of the energy, and then under a `close` one, which
 * is a molecule's preconditioner too.
 */
export type Model = 'rough' | 'close';

/** The parts of the energy whose derivatives are computed together. Most terms have one. */
export interface EnergyTerm {
  readonly parts: readonly EnergyPart[];
  /** It gives them, or refuses by name: see `derivativesUpTo`. */
  readonly derivatives: Differentiate;
  /** What stands for it in a model, where that is not its own parts. Null rules the model out. */
  readonly models?: Partial<Record<Model, readonly EnergyPart[] | null>>;
}

export const GRADIENT: Wanted = { order: 1, firstAtom: 0, endAtom: 0 };
export const HESSIAN: Wanted = { ...GRADIENT, order: 2 };

/** Those of a molecule up to the highest order, a crystal's first if there are any, and a refusal of all others. */
export function derivativesUpTo(
  highest: DerivativeOrder,
  title: string,
  { boundary }: System,
  ofMolecule: Differentiate,
  ofCrystal?: Differentiate,
): Differentiate {
  return (density, wanted) => {
    // Order 0 is the derivative of the potential, which only a Hessian needs.
    const order = wanted.order === 1 ? 1 : 2;
    if (boundary === 'molecule' && order <= highest) return ofMolecule(density, wanted);
    if (boundary !== 'molecule' && order === 1 && ofCrystal) return ofCrystal(density, wanted);
    const what = `There is no analytic ${['gradient', 'Hessian'][order - 1]} of ${title}`;
    return Promise.reject(
      new InputError(
        boundary === 'molecule'
          ? `${what}. Set "derivatives: finite-differences".`
          : `${what} in a crystal.`,
      ),
    );
  };
}

/** For a part whose potential does not change with the density. */
export const noResponse: NonNullable<EnergyPart['respond']> = (_, changes) =>
  Promise.resolve(changes.map((change) => change.map(() => ({}))));
