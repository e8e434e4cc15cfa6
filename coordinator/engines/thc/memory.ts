/** What `jk: thc` adds to a worker's memory. Sizes follow the kernels' own arrays. */
import type { PairCounts } from '../../../native/index.js';
import { sumOf } from '../../../runtime/arrays.js';
import { thcAccuracyOf } from '../../model/accuracy.js';
import { hasSlopes } from '../../model/derivatives.js';
import { hasExactExchange } from '../../model/kernels.js';
import { functionCount } from '../../model/shells.js';
import type { System } from '../../model/system.js';
import { channelsOf, type EngineBytes } from '../../plan/memory.js';
import { DOUBLE } from '../../plan/molecule-memory.js';
import { filledOrbitals } from '../../plan/time.js';
import type { Resources } from '../../plan/resources.js';
import { exchangeKernels, planesOf, seenColumns, tilingOf, transfersOf } from './layout.js';
import { pointCount, probeCount } from './points.js';
import { slicesOf, widestOf } from './slices.js';

/** The cells that a tile's lattice sum has rows for, on a mesh. */
const NEAR_CELLS = 30;

/** Measured on MgO and silicon: the lattice sum of each orbital function, and a product's record. */
const NEAR_BYTES_PER_FUNCTION = 0.3e6;
const BYTES_PER_UNFOLDED_COLUMN = 12;

/** The ladder of grids, in points of the finest: two kinds, twice for the coarser ones, and padding. */
const LADDER = 5;

/** As in native/kernels/integrals/metric_factors.cpp: two copies of this many numbers for each row. */
const METRIC_CHUNK = 512;

interface Layout {
  readonly system: System;
  readonly pairs: PairCounts;
  readonly resources: Resources;
  readonly slices: number;
}

/** The rows of a block, as in native/kernels/math/peers.hpp. */
const blockOf = (rows: number, workers: number) =>
  Math.min(workers > 1 ? Math.max(rows / (4 * workers), 16) : rows, 480);

/** A worker's part of a lower triangle, in whole blocks. */
const triangleBytes = (rows: number, workers: number) =>
  (DOUBLE * rows * (rows + blockOf(rows, workers))) / 2 / workers;

function coulombBytes({ system, pairs, resources: { workers } }: Layout, threads: number) {
  const { eta, compactTolerance } = system.splits.onGrids;
  const finest =
    system.volume * ((2.1 * eta * Math.sqrt(-Math.log(compactTolerance))) / Math.PI) ** 3;
  const share = pairs.orbits / pairs.blocks / workers.length;
  const metric = triangleBytes(system.fittingFunctions, workers.length);
  return {
    kept:
      share *
        (NEAR_BYTES_PER_FUNCTION * system.orbitalFunctions +
          BYTES_PER_UNFOLDED_COLUMN * pairs.unfoldedColumns) +
      metric +
      2 * DOUBLE * finest,
    metric: metric + 2 * DOUBLE * METRIC_CHUNK * system.fittingFunctions,
    pass: DOUBLE * finest * (LADDER * threads + 6),
  };
}

/** A strip of points is about this wide, in bohr. */
const STRIP_SPREAD = 0.5;

/** Of y, which a strip of points has for the atoms that reach it. */
function stripBytes(system: System): number {
  const { spec, mesh, volume } = system;
  const cells = mesh.irreducibleOf.length;
  const reached = spec.species.map(({ orbital }) => {
    const loosest = Math.min(...orbital.flatMap(({ exponents }) => exponents));
    const reach = Math.sqrt(-Math.log(thcAccuracyOf(system).threshold) / loosest) + STRIP_SPREAD;
    return functionCount(orbital) * Math.min(((4 / 3) * Math.PI * reach ** 3) / volume, cells);
  });
  const functions = sumOf(spec.atoms.map(({ species }) => reached[species]));
  const perPoint = ((mesh.timeReversal ? 1 : 2) * DOUBLE + 4 / 6) * functions;
  return pointCount(system) * (perPoint + (8 / 6) * cells * spec.atoms.length);
}

function exchangeBytes({ system, pairs, resources, slices }: Layout, threads: number) {
  const { fittingFunctions: rows, orbitalFunctions: n, mesh } = system;
  const [cells, points, planes] = [mesh.irreducibleOf.length, pointCount(system), planesOf(system)];
  const workers = resources.workers.length;
  const count = exchangeKernels(system).length;
  const transfers = transfersOf(system);
  const widest = Math.max(...transfers.map((one) => one.planes));
  const atOnce = transfers.length < 2 * threads ? 1 : threads;
  const layers = (mesh.timeReversal ? 1 : 2) * cells;
  const values = (DOUBLE * layers * points * n) / workers;
  const strips = stripBytes(system);
  // Every worker has the filled orbitals as they come and unpacked, and in an iteration by mode too.
  const filled = DOUBLE * n * filledOrbitals(system);
  const orbitals = 4 * channelsOf(system) * system.kpoints.length * filled;
  const column = DOUBLE * planes * points;
  const integrals = (count * column * rows) / workers;
  const sources = widestOf(slicesOf(system, slices));
  const block = blockOf(points, workers) / points;
  // Several workers hold a slice at all points, and pass a block at a time.
  const [slice, passed] =
    workers > 1 ? [column * sources * (1 + block), column * rows * block] : [0, 0];
  const { tileColumns, threadColumns } = tilingOf(system, pairs, resources, slices);
  // A column's products at the points that see it, in a tile that has twice the mean.
  const form =
    DOUBLE * widest ** 2 * points * Math.min((2 * seenColumns(system, pairs)) / pairs.columns, 1);
  const tile =
    tileColumns *
    (DOUBLE * sources * (Math.min(cells, NEAR_CELLS) + widest * atOnce) + atOnce * form);
  const ownTiles =
    threadColumns *
    threads *
    (DOUBLE * sources * (2 * widest + planes + Math.min(cells, NEAR_CELLS)) + form);
  /** The factors at all q of a Hermitian matrix, in its real form. */
  const factorsOf = (order: number) =>
    sumOf(transfers.map((one) => triangleBytes(one.planes * order, workers)));
  // As in native/kernels/thc/panels.cpp.
  const tallest = Math.max(Math.min(Math.max(4e6 / points, 480) / cells, points / 16, 480), 16);
  const height = Math.min(tallest, block * points);
  const z = (DOUBLE * cells * points * (points + height)) / 2 / workers;
  const inHand =
    DOUBLE * cells * points * (workers > 1 ? block * (threads * height + 2 * n) : threads * height);
  const metrics = count * factorsOf(rows);
  const fitted = column * rows * Math.max(1 / Math.max(workers, 8), block) + passed;
  const metricWeights = (DOUBLE * (planes + widest * atOnce) * rows ** 2) / workers;
  const probes = column * probeCount(points);
  const forSlopes = hasSlopes(system) ? integrals + metrics : 0;
  const gram = factorsOf(points) + values;
  const fitting = Math.max(gram + inHand, metrics + z + fitted + 2 * probes);
  const ofFit =
    integrals + values + 2 * inHand + Math.max(Math.max(gram, z + passed) - metrics, metricWeights);
  return {
    kept: values + z + (2 * probes) / workers + forSlopes,
    setUp: integrals + Math.max(strips + slice + tile, values + (3 * probes) / workers + fitting),
    iteration: values + orbitals + 3 * layers * filled + inHand,
    forces:
      Math.max(slice + 2 * strips + Math.max(tile, ownTiles) - metrics - values, ofFit + orbitals) -
      z,
  };
}

export function thcBytes(layout: Layout, threads: number): EngineBytes {
  const { system } = layout;
  const coulomb = coulombBytes(layout, threads);
  const exchange = hasExactExchange(system.problem.functional)
    ? exchangeBytes(layout, threads)
    : { kept: 0, setUp: 0, iteration: 0, forces: 0 };
  return {
    resident: Math.round(coulomb.kept + exchange.kept),
    setUp: Math.max(exchange.setUp, exchange.kept + coulomb.metric),
    dealsRows: true,
    iteration: Math.max(coulomb.pass, exchange.iteration),
    forces: hasSlopes(system) ? exchange.forces - coulomb.kept : 0,
  };
}
