/**
 * The part of the addon that only molecules use. surface.ts gives the conventions. Here a *matrix*
 * is real and symmetric, over the basis, and real orbitals are [orbital][mu].
 */
import type { Handle, OnSystem, Shared, ShellSpec, Together, XcPart } from './basics.js';

interface OnGrid {
  readonly grid: Handle<'grid'>;
}
interface OnFit {
  readonly fit: Handle<'fit'>;
}
/** A term is skipped if its integral's bound times its weight is below the threshold. */
interface Screened extends Shared {
  readonly threshold: number;
}

/**
 * A derivative by the atoms' positions, at a fixed density matrix. At order 1 it is the energy's
 * gradient [atom][axis], and at order 2 its Hessian over those coordinates. At order 0 it is the
 * operator's own, for a range of atoms, as matrices [atom][axis][spin].
 */
export interface Wanted {
  readonly order: number;
  readonly firstAtom: number;
  readonly endAtom: number;
}

/** The weights in E = coulomb/2·D·J[D] − exchange/2·Σ_spin D·K[D]. */
export interface Repulsion {
  readonly coulomb: number;
  readonly exchange: number;
}

export interface LevelSet {
  readonly orbitals: Float64Array;
  readonly levels: Float64Array;
}

/** Some filled orbitals of one spin, and all of its empty ones. */
export interface Excitations {
  readonly filled: LevelSet;
  readonly empty: LevelSet;
}

/** See kernels/molecule/second_order.hpp. */
export interface PairSums {
  readonly direct: number;
  readonly exchange: number;
}

interface Nonlocal extends OnGrid {
  readonly b: number;
  readonly c: number;
  /** Of both spins, on pairs. */
  readonly density: Float64Array;
}

type Values = Promise<Float64Array>;

export interface MoleculeAddon {
  /** The four-centre integrals of erf(omega·r)/r, or of 1/r at zero. */
  createQuartets(
    task: OnSystem & { omega: number; keptLeast: number },
  ): Promise<Handle<'quartets'>>;
  /** The densities are matrices, end to end. Gives J for each, and then K for each. */
  directMatrices(
    task: Screened & {
      quartets: Handle<'quartets'>;
      densities: Float64Array;
      coulomb: boolean;
      exchange: boolean;
    },
  ): Values;

  /** Fitting with no stored tensor, for erfc(omega·r)/r, or 1/r at zero. */
  createFit(
    task: OnSystem & {
      species: readonly { fitting: readonly ShellSpec[] }[];
      omega: number;
      cut: number;
    },
  ): Promise<Handle<'fit'>>;
  projectOnFit(task: OnFit & Screened & { density: Float64Array }): Values;
  solveFit(task: OnFit & { projections: Float64Array }): Values;
  expandFit(task: OnFit & Screened & { coefficients: Float64Array }): Values;
  pairSums(
    task: OnFit & Together & { sets: readonly Excitations[]; sameSpin: boolean },
  ): Promise<PairSums>;

  createHermiteProducts(task: OnSystem): Promise<Handle<'products'>>;
  /** K for each density, not symmetrised, with the kernel (alpha + beta·erf(omega·r))/r. */
  seminumericalExchange(
    task: OnGrid & {
      products: Handle<'products'>;
      densities: Float64Array;
      alpha: number;
      beta: number;
      omega: number;
      threshold: number;
    },
  ): Values;
  /** What the fit with these coefficients misses of a matrix's Coulomb energy. */
  fitError(
    task: OnGrid &
      OnFit & { products: Handle<'products'>; density: Float64Array; coefficients: Float64Array },
  ): Promise<number>;
  overlapOnGrid(task: OnGrid): Values;

  /** The three passes of kernels/xc/nonlocal.hpp. A point and its sums take as many numbers. */
  nonlocalPoints(task: Nonlocal): Values;
  nonlocalSums(task: Shared & { points: Float64Array; gradient: boolean }): Values;
  /** The gradient, or else the potential on pairs followed by the energy. */
  finishNonlocal(task: Nonlocal & { sums: Float64Array; gradient: boolean }): Values;

  /** The operator is `overlap`, `kinetic` or `nuclear`. Its own derivatives have one spin. */
  oneElectronDerivatives(
    task: OnSystem &
      Shared & {
        operator: 'overlap' | 'kinetic' | 'nuclear';
        density: Float64Array;
        wanted: Wanted;
      },
  ): Values;
  directDerivatives(
    task: Repulsion &
      Screened & { quartets: Handle<'quartets'>; densities: Float64Array; wanted: Wanted },
  ): Values;
  /** The densities are on pairs. At order 1 it gives a crystal's slopes too. */
  xcDerivatives(
    task: OnGrid & { parts: readonly XcPart[]; densities: readonly Float64Array[]; wanted: Wanted },
  ): Values;
  /** Gives this share's projections; and given the sum of those, its part of the gradient. */
  fittedGradient(
    task: OnFit &
      Repulsion &
      Screened & { orbitals: readonly Float64Array[]; projections?: Float64Array },
  ): Values;

  /** The matrices of x, y and z. */
  positionMatrices(task: OnSystem): Values;
  /** [atom][axis][x, y, z]: the derivatives of their traces with a matrix. */
  positionSlopes(task: OnSystem & { density: Float64Array }): Values;
}
