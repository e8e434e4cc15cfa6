/**
 * The part of the addon for a crystal's J and K without a stored tensor. surface.ts gives the
 * conventions, and forces.ts those of slopes.
 */
import type {
  Flat,
  Handle,
  MeshSpec,
  OnSystem,
  Shared,
  ShellSpec,
  SplitSpec,
  Together,
} from './basics.js';

interface OnCoupling extends Together {
  readonly coupling: Handle<'coupling'>;
}

interface OnPoints {
  readonly points: Handle<'points'>;
}

/** One slice of one kernel's three-centre integrals. A share is of its tiles. */
interface Step extends OnPoints {
  readonly kernel: number;
  readonly slice: number;
}

interface OnContraction {
  readonly contraction: Handle<'contraction'>;
  /** By spin. */
  readonly orbitals: readonly Float64Array[];
}

export interface PointTable {
  /** Over the atom's functions, flat. */
  readonly weight: Flat;
  /** Best first. Gains compare between elements. */
  readonly points: readonly { offset: [number, number, number]; gain: number }[];
}

/** See kernels/multigrid/coupling.hpp for J, and kernels/thc/contraction.hpp for K. */
export interface UnstoredAddon {
  createCoupling(
    task: OnSystem & Shared & { split: SplitSpec },
  ): Promise<{ handle: Handle<'coupling'>; storedBytes: number }>;
  projectOnSources(task: OnCoupling & { density: Float64Array }): Promise<Float64Array>;
  expandSources(task: OnCoupling & { coefficients: Float64Array }): Promise<Float64Array>;
  couplingSlopes(
    task: OnCoupling & { coefficients: Float64Array; density: Float64Array },
  ): Promise<Float64Array>;
  /** At q = 0. */
  factorMetric(
    task: OnSystem & Together & { split: SplitSpec; ridge: number },
  ): Promise<Handle<'factor'>>;
  /** Turns projections into this worker's part of the coefficients, in place. */
  solveMetric(task: Together & { factor: Handle<'factor'>; values: Float64Array }): Promise<void>;
  /** The metric's part of the slopes. */
  fittedSlopes(
    task: OnSystem & Shared & { split: SplitSpec; coefficients: Float64Array },
  ): Promise<Float64Array>;

  /** For one element. Each of its orbitals weighs half its occupation, and the floor. */
  tabulatePoints(task: {
    shells: readonly ShellSpec[];
    subshells: readonly { l: number; electrons: number; coefficients: Flat }[];
    floor: number;
  }): Promise<PointTable>;
  /** Each point is at an offset from an atom. The weights are by species. */
  placePoints(
    task: OnSystem &
      Shared & {
        mesh: MeshSpec;
        /** The mesh's counts. */
        periods: Flat;
        /** One q of each, and how many it stands for. */
        stars: readonly { q: Flat; count: number }[];
        atoms: Flat;
        offsets: Flat;
        weights: readonly { values: Flat }[];
        threshold: number;
        leastProduct: number;
        kernels: readonly { split: SplitSpec; metric: { split: SplitSpec }; weight: number }[];
        /** On whole orbits of atoms: by species, the fitting shells from `firsts` up to `ends`. */
        slices: readonly { atoms: Flat; firsts: Flat; ends: Flat }[];
        tileColumns: number;
        threadColumns: number;
      },
  ): Promise<Handle<'points'>>;
  /** All shares of a slice, and then the second, before the next slice. */
  projectOnPoints(task: Step & Shared): Promise<void>;
  dealProjection(task: Step & Together): Promise<void>;
  /** Unless `forSlopes`, the points are used up. */
  contractPoints(
    task: OnPoints &
      Together & {
        metricRidge: number;
        gramRidge: number;
        /** Places among the points. */
        probes: Flat;
        forSlopes: boolean;
        /** It fits nothing, and is to be filled by `copyContraction`. */
        isBlank: boolean;
      },
  ): Promise<Handle<'contraction'>>;
  /** One of its pieces that are as long as `values`. Gives how many numbers that has, and zero beyond the last. */
  copyContraction(task: {
    contraction: Handle<'contraction'>;
    piece: number;
    values: Float64Array;
    isInward: boolean;
  }): number;
  /** From here on each gives this worker's part of a sum. K at points, by spin, without the Madelung term: `byRows`, its own rows of the sum. */
  contractedExchange(task: OnContraction & Together & { byRows: boolean }): Promise<Float64Array[]>;
  /** What the probes add to Σ_spin Σ_k w_k tr(D K), each beyond the points before it. */
  probedExchange(task: OnContraction & Together): Promise<number>;
  /** Of `factor`·Σ_spin Σ_k w_k tr(D K), but for the three-centre integrals. After it there is no K. */
  contractionSlopes(task: OnContraction & Together & { factor: number }): Promise<Float64Array>;
  /** The integrals' part: for each slice the first, and all shares of the second, and at last the third. */
  gatherWeights(task: Step & Together): Promise<void>;
  pointSlopes(task: Step & Shared): Promise<Float64Array>;
  finishPointSlopes(task: OnPoints): Promise<Float64Array>;
}
