/**
 * Everything that the addon exports. Units are atomic, wave vectors are fractional, and `Flat`
 * vectors and matrices go row by row. docs/method.md defines the two kinds of array:
 *
 * - *on pairs*: one number for each column of the pair list;
 * - *at points*: [k][mu][nu], each Hermitian matrix packed as Re + Im.
 *
 * Orbitals are [k][orbital][mu][re, im]. A function that returns a promise runs off the event loop,
 * and reads or fills its arrays until then.
 */
import type {
  Flat,
  Handle,
  MeshSpec,
  OnSystem,
  Rows,
  Shared,
  ShellSpec,
  SolvedMetric,
  SplitSpec,
  Together,
  XcPart,
} from './basics.js';
import type { CorePotentialSpec, CoreTask, DispersionTask } from './corrections.js';
import type { CubesAddon } from './cubes.js';
import type { ForcesAddon } from './forces.js';
import type { MoleculeAddon } from './molecule.js';
import type { UnstoredAddon } from './unstored.js';

export interface AtomSpec {
  readonly position: Flat;
  readonly species: number;
  readonly charge: number;
}

/** See kernels/integrals/coulomb_kernel.hpp. */
interface InSlab {
  /** Empty unless the cell is a slab's box. */
  readonly across: Flat;
  readonly blur: number;
}

export interface SystemSpec extends InSlab {
  /** Empty for a molecule, which has one operation and periods of 1. */
  readonly lattice: Flat;
  readonly species: readonly { orbital: readonly ShellSpec[]; fitting: readonly ShellSpec[] }[];
  readonly atoms: readonly AtomSpec[];
  /** A group, identity first. Each takes atom a to `atoms[a]`, in the cell `shifts[a]`. */
  readonly operations: readonly { rotation: Flat; atoms: Flat; shifts: Flat }[];
  /** Cells this far apart along each axis are folded together; 0 does not fold. */
  readonly periods: Flat;
  /** 1 where one period changes the sign. */
  readonly flips: Flat;
  readonly pairThreshold: number;
}

export interface PairCounts {
  readonly columns: number;
  readonly unfoldedColumns: number;
  /** Blocks of shell pairs, and their orbits under the space group. */
  readonly blocks: number;
  readonly orbits: number;
}

/** See kernels/bands/band_model.hpp. */
export interface MeshOperator {
  readonly mesh: MeshSpec;
  readonly counts: Flat;
  readonly matrices: Float64Array;
  readonly blur: number;
  readonly orthonormal: boolean;
}

/** See kernels/xc/grid.hpp. */
export interface GridSpec {
  readonly species: readonly {
    spheres: readonly { radius: number; weight: number }[];
  }[];
  readonly zones: readonly { start: number; order: number }[];
  readonly atoms: readonly {
    atom: number;
    copies: number;
    bond: number;
    frame: Flat;
    rotations: readonly { rotation: Flat }[];
  }[];
  readonly reach: number;
  /** A product of two functions is dropped from a batch where its integral is below this. */
  readonly threshold: number;
}

/** Row by row; a complex element is its real and its imaginary part. */
export interface Dense {
  readonly rows: number;
  readonly columns: number;
  readonly complex: boolean;
  readonly values: Float64Array;
}

/** See kernels/xc/b97m.hpp. A term has the powers of w and u. */
export interface B97mSeries extends Record<
  'exchange' | 'sameSpin' | 'oppositeSpin',
  readonly { coefficient: number; w: number; u: number }[]
> {
  readonly omega: number;
}

export interface XcResult {
  readonly energy: number;
  readonly electrons: number;
  /** On pairs, by spin. */
  readonly potentials: Float64Array[];
}

interface WithSlopes {
  readonly energy: number;
  readonly slopes: Float64Array;
}

export interface KernelUsage {
  readonly name: string;
  /** Summed over threads. */
  readonly seconds: number;
  /** Zero unless the kernel is a matrix product. */
  readonly flops: number;
}

/** With peers, a worker takes and gives its own rows of each matrix. See kernels/math/dealt.hpp. */
export interface ByRows extends Partial<Together> {
  /** Of all the peers, to diagonalise with ScaLAPACK. */
  readonly team?: Handle<'team'>;
}
export interface AtPoints extends ByRows {
  readonly kpoints: Handle<'kpoints'>;
  /** With peers: how many orbitals they have together at a point. */
  readonly orbitalCount?: number;
}
/** With a team, its other members must be assisting: see mpi.ts. */
interface Diagonalising {
  readonly team?: Handle<'team'>;
}
/** Eigenvalues up to `cut` are dropped, unless `held` has a number to drop for each matrix. */
interface Cut {
  readonly cut: number;
  readonly held?: Flat;
}
type OfDensity = OnSystem & Shared & { split: SplitSpec; density: Float64Array };
type Triple<T> = [T, T, T];

export interface LibxcInfo {
  /** Lower case, without `XC_`, such as `gga_x_pbe`. */
  readonly name: string;
  readonly description: string;
  readonly family: 'lda' | 'gga' | 'mgga' | 'other';
  readonly kind: 'exchange' | 'correlation' | 'exchange-correlation' | 'kinetic';
  readonly hasEnergy: boolean;
  readonly threeDimensional: boolean;
  readonly needsLaplacian: boolean;
  readonly needsVv10: boolean;
  /** The range is separated by a Yukawa function, not by erf. */
  readonly yukawa: boolean;
  /** Exact exchange is weighted by alpha + beta·erf(omega·r). */
  readonly alpha: number;
  readonly beta: number;
  readonly omega: number;
  readonly vv10B: number;
  readonly vv10C: number;
  readonly papers: readonly { text: string; doi: string; bibtex: string }[];
}

export interface Addon extends MoleculeAddon, ForcesAddon, UnstoredAddon, CubesAddon {
  libxcNames(none: object): { readonly id: number; readonly name: string }[];
  libxcInfo(which: { id: number }): LibxcInfo;

  /** The three shortest vectors of the same lattice, shortest first. It may be flat. */
  shortVectors(cell: { lattice: Flat }): Triple<Triple<number>>;
  /** Undefined if spglib finds no consistent group. The tolerance is a distance. */
  findSpaceGroup(cell: { lattice: Flat; fractional: Flat; types: Flat; tolerance: number }):
    | {
        number: number;
        symbol: string;
        rotations: Triple<Triple<number>>[];
        translations: Triple<number>[];
      }
    | undefined;
  solveFreeAtom(atom: {
    charge: number;
    electronsByL: Flat;
    shells: readonly ShellSpec[];
    core?: CorePotentialSpec;
  }): { l: number; electrons: number; coefficients: number[] }[];
  /** forces.ts describes slopes. A molecule's are its gradient. */
  ewaldEnergy(
    cell: Partial<InSlab> & { lattice: Flat; atoms: readonly AtomSpec[] },
  ): Promise<WithSlopes & { potentials: Float64Array }>;
  /** Its slopes are by the strain alone. */
  madelungConstant(mesh: Partial<InSlab> & { supercell: Flat; omega: number }): WithSlopes;

  createSystem(spec: SystemSpec): Promise<PairCounts & { handle: Handle<'system'> }>;
  /** Frees an object now, rather than when it is collected. */
  release(which: { handle: Handle }): void;
  oneElectron(
    task: OnSystem & Shared & { split: SplitSpec },
  ): Promise<{ overlap: Float64Array; kinetic: Float64Array; nuclear: Float64Array }>;
  /** See kernels/integrals/electrostatics.hpp. */
  sitePotentials(task: OfDensity): Promise<Float64Array>;
  profileTransform(task: OfDensity): Promise<Float64Array>;

  /** Each (J^q)^(−1/2), packed, for some q of a mesh with these periods. Its eigensystem is empty unless asked for. */
  inverseMetricRoots(
    task: OnSystem &
      Diagonalising &
      Cut & { split: SplitSpec; periods: Flat; qs: Flat; withVectors?: boolean },
  ): Promise<(SolvedMetric & { matrix: Float64Array })[]>;
  createShard(shard: OnSystem & Rows & { q: Flat }): Handle<'shard'>;
  createTiling(task: OnSystem & { count: number }): {
    handle: Handle<'tiling'>;
    columns: number[];
  };
  /** Computes what serves every q of a mesh with these periods. */
  prepareTile(task: {
    tiling: Handle<'tiling'>;
    tile: number;
    split: SplitSpec;
    periods: Flat;
  }): Promise<Handle<'tile'>>;
  /** A parcel holds planes × rows × the tile's columns, and may be cut at every eighth row. */
  fillTile(task: {
    tile: Handle<'tile'>;
    q: Flat;
    inverseRoot: Float64Array;
    shards: readonly { shard: Handle<'shard'> }[];
    parcels: readonly (Rows & { values: Float64Array })[];
  }): Promise<void>;
  storeParcel(
    parcel: Rows & {
      tiling: Handle<'tiling'>;
      tile: number;
      shard: Handle<'shard'>;
      values: Uint8Array;
    },
  ): void;
  coulomb(task: { shard: Handle<'shard'>; density: Float64Array }): Promise<Float64Array>;
  /** Visits are rows of [k, k', forward weight, backward weight]. Gives K at points, by spin. */
  exchange(
    task: OnSystem & {
      mesh: MeshSpec;
      orbitals: readonly Float64Array[];
      work: readonly { shard: Handle<'shard'>; visits: Float64Array }[];
    },
  ): Promise<Float64Array[]>;

  createGrid(
    task: OnSystem & Shared & GridSpec,
  ): Promise<{ handle: Handle<'grid'>; points: number }>;
  /** Remembers one grid's last density, so that only its change need be computed. */
  createXcIncrements(none: object): Handle<'increments'>;
  integrateXc(task: {
    grid: Handle<'grid'>;
    increments?: Handle<'increments'>;
    parts: readonly XcPart[];
    densities: readonly Float64Array[];
  }): Promise<XcResult>;
  /** These two give the energy alone. */
  xcEnergy(task: {
    grid: Handle<'grid'>;
    parts: readonly XcPart[];
    densities: readonly Float64Array[];
  }): Promise<number>;
  integrateB97m(
    task: B97mSeries & { grid: Handle<'grid'>; densities: readonly Float64Array[] },
  ): Promise<number>;
  /** The potentials' derivatives along some changes of the densities: [change][spin], on pairs. */
  xcResponse(task: {
    grid: Handle<'grid'>;
    parts: readonly XcPart[];
    densities: readonly Float64Array[];
    changes: readonly Float64Array[];
  }): Promise<Float64Array[]>;

  createKPoints(
    task: OnSystem & ByRows & Cut & { points: Flat; overlap: Float64Array },
  ): Promise<{ handle: Handle<'kpoints'>; dropped: number[]; lowestOverlaps: number[] }>;
  /** `atPoints` may be empty. The errors are FDS − SDF in Löwdin's basis. */
  assembleFock(
    task: AtPoints & { onPairs: Float64Array; atPoints: Float64Array; orbitals: Float64Array },
  ): Promise<{ matrices: Float64Array; errors: Float64Array }>;
  /** As many levels and orbitals as functions; those that were dropped are Infinity and zero. */
  solveFock(
    task: AtPoints & { matrices: Float64Array },
  ): Promise<{ levels: Float64Array; orbitals: Float64Array }>;
  buildDensity(
    task: AtPoints & { orbitals: Float64Array; weights: Flat },
  ): Promise<{ onPairs: Float64Array; matrices: Float64Array }>;
  /** See KPoints::weigh and KPoints::carry in kernels/scf/kpoints.hpp. */
  weighDensity(
    task: AtPoints & { matrices: Float64Array; orbitals: Float64Array; weights: Flat },
  ): Promise<{ onPairs: Float64Array; matrices: Float64Array }>;
  carryOrbitals(
    task: AtPoints & { earlier: readonly Float64Array[]; factors: Flat },
  ): Promise<Float64Array>;
  /** From the irreducible points to all of the mesh, by spin. */
  unfoldOrbitals(
    task: OnSystem & { mesh: MeshSpec; orbitals: readonly Float64Array[] },
  ): Promise<Float64Array[]>;
  /** S D S. */
  projectDensity(task: AtPoints & { orbitals: Float64Array }): Promise<Float64Array>;

  /** Both are real, or both complex. */
  multiply(task: { a: Dense; b: Dense; adjointA: boolean; adjointB: boolean }): Dense;
  /** Of a Hermitian matrix. The values ascend, and the vectors are columns. */
  diagonalise(matrix: Dense): { values: Float64Array; vectors: Dense };

  /** The core potentials, on pairs. */
  coreOperator(task: OnSystem & Shared & CoreTask): Promise<Float64Array>;
  /** Their slopes, or their gradient in a molecule, for the density of both spins on pairs. */
  coreGradient(
    task: OnSystem & Shared & CoreTask & { density: Float64Array },
  ): Promise<Float64Array>;
  /** The gradient is [atom][axis], and the virial dE/d(strain). Both are empty unless asked for. */
  dispersion(
    task: DispersionTask,
  ): Promise<{ energy: number; gradient: Float64Array; virial: Float64Array }>;

  /** One spin's Fock operator at any wave vector. The crystal must be unfolded. */
  createBandModel(
    task: OnSystem & {
      overlap: Float64Array;
      onPairs: Float64Array;
      cut: number;
      onMesh?: MeshOperator;
    },
  ): Promise<Handle<'bandModel'>>;
  /**
   * The lowest `count` levels, and Löwdin's share of each part in them, as [k][level][part].
   * `atPoints`, unless it is empty, takes the place of the mesh's operator.
   */
  solveBands(task: {
    model: Handle<'bandModel'>;
    points: Flat;
    atPoints: Float64Array;
    count: number;
    /** By shell, the part that it is in. Without them there are no shares. */
    parts: Flat;
    withOrbitals: boolean;
  }): Promise<{ levels: Float64Array; shares: Float64Array; orbitals: Float64Array }>;

  kernelUsage(none: object): KernelUsage[];
  /** The flop rate of one square matrix product. */
  gemmRate(matrix: { order: number }): number;

  /** Gives the system the memory that kernels have freed, once those under way are done. */
  trimMemory(none: object): Promise<void>;
  /** An ordinary exit would unload the libraries under a kernel that is running. */
  exitAtOnce(how: { status: number }): never;
}
