/** The planner shares out all of the work, once, evenly and repeatably. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { makePlan } from '../../coordinator/calculator/job-plan.js';
import { dealShards } from '../../coordinator/engines/tensor/shards.js';
import { planJob } from '../../coordinator/index.js';
import { resolveJob } from '../../coordinator/input/index.js';
import { describeSystem } from '../../coordinator/model/system.js';
import { findRemedies } from '../../coordinator/plan/remedies.js';
import { solvesInTeam } from '../../coordinator/plan/plan.js';
import { range, sumOf } from '../../runtime/arrays.js';
import { MGO } from '../support/jobs.js';
import { forAll, threeOf } from '../support/properties.js';

const JOB = { system: MGO, basis: 'pob-tzvp', functional: 'pw1pw' };
const PAIRS = { columns: 20_000, unfoldedColumns: 23_500, blocks: 3_000, orbits: 200 };

const count = (min, max) => fc.integer({ min, max });
const crystals = fc
  .record({
    kmesh: fc.oneof(threeOf(count(1, 5)), count(1, 6)),
    kshift: fc.constantFrom(0, 0.5, 0.3),
    symmetry: fc.boolean(),
  })
  .map((changes) => ({
    changes,
    system: () => describeSystem(resolveJob({ ...JOB, ...changes })),
  }));
const SETUP = { transport: 'grpc', eigensolver: 'auto', machineBytes: 2 ** 34 };
const ROOMY = { threads: 1, memoryBytes: 2 ** 34, scratchBytes: 0 };

/** Takes a number of roomy workers, or how each differs from one. */
function planFor(system, workers, setup = {}, earlier = undefined) {
  const changes = Array.isArray(workers) ? workers : range(workers).map(() => ({}));
  const resources = {
    ...SETUP,
    ...setup,
    workers: changes.map((change) => ({ ...ROOMY, ...change })),
  };
  return makePlan({ system, pairs: PAIRS }, resources, earlier);
}
const onMesh = (kmesh, changes) => describeSystem(resolveJob({ ...JOB, kmesh, ...changes }));

test('every row of every slice has one owner, who has no other shard of that slice', () => {
  const transfer = fc.record({ planes: fc.constantFrom(1, 2), starSize: fc.constantFrom(1, 2, 6) });
  const transfers = fc.array(transfer, { minLength: 1, maxLength: 40, size: 'max' });
  const weights = fc
    .array(fc.constantFrom(0, 1, 1, 1, 7), { maxLength: 40, size: 'max' })
    .map((rest) => [...rest, 1]);
  forAll(transfers, count(1, 700), weights, (slices, rows, parts) => {
    const workers = parts.length;
    const dealt = dealShards(
      slices,
      rows,
      parts.map((part) => part / sumOf(parts)),
    );
    expect(dealt).toHaveLength(slices.length);
    for (const shards of dealt) {
      const owned = shards.flatMap(({ firstRow, rowCount }) =>
        range(rowCount).map((i) => firstRow + i),
      );
      expect(owned.join()).toBe(range(rows).join());
      expect(new Set(shards.map(({ worker }) => worker)).size).toBe(shards.length);
      expect(shards.every(({ worker, rowCount }) => worker < workers && rowCount > 0)).toBe(true);
    }
  });
});

test('the workers hold the whole tensor, and none more than 1.15/N of it', () => {
  forAll(crystals, count(1, 16), (job, workers) => {
    const system = job.system();
    const held = planFor(system, workers).workers.map(({ lpqBytes }) => lpqBytes);
    const planes = sumOf(system.transfers.map((transfer) => transfer.planes));
    const whole = 8 * planes * system.fittingFunctions * PAIRS.columns;
    expect(sumOf(held)).toBe(whole);
    expect(Math.max(...held)).toBeLessThanOrEqual((1.15 * whole) / workers);
  });
});

test('every k-point has one owner, and the same inputs give the same plan', () => {
  forAll(crystals, count(1, 16), (job, workers) => {
    const system = job.system();
    const plan = planFor(system, workers);
    const owned = plan.workers.flatMap(({ kpoints: { first, end } }) =>
      range(end - first).map((i) => first + i),
    );
    expect(owned).toEqual(range(system.kpoints.length));
    expect(planFor(job.system(), workers)).toEqual(plan);
  });
});

const allowances = fc.array(
  fc.record({
    threads: count(1, 4),
    memoryBytes: count(200, 1200).map((size) => 1e6 * size),
    scratchBytes: fc.constantFrom(0, 0, 2e8, 1e11),
  }),
  { minLength: 1, maxLength: 6 },
);

test('a plan that fits keeps to every allowance, and for one that does not each remedy holds', () => {
  const outcomes = new Set();
  forAll(crystals, allowances, (job, workers) => {
    const system = job.system();
    const plan = planFor(system, workers);
    outcomes.add(
      plan.fits && plan.workers.some(({ spilledBytes }) => spilledBytes > 0) ? 'spills' : plan.fits,
    );
    if (plan.fits) {
      plan.workers.forEach(({ peakBytes, lpqBytes, spilledBytes }, at) => {
        expect(peakBytes).toBeLessThan(workers[at].memoryBytes);
        expect(peakBytes).toBeGreaterThan(lpqBytes - spilledBytes);
        expect(spilledBytes).toBeLessThanOrEqual(workers[at].scratchBytes);
      });
      return;
    }
    const { memoryBytes, scratchBytes } = findRemedies(plan, (resources) =>
      makePlan({ system, pairs: PAIRS }, resources),
    );
    for (const change of [{ memoryBytes }, ...(scratchBytes ? [{ scratchBytes }] : [])]) {
      expect(
        planFor(
          system,
          workers.map((own) => ({ ...own, ...change })),
        ).fits,
      ).toBe(true);
    }
  });
  expect(outcomes).toEqual(new Set([true, false, 'spills']));
});

test('unequal workers are filled nearly to the brim before a job is refused', () => {
  const system = onMesh(6, { symmetry: false });
  const workers = (scale) => [1, 2, 5].map((size) => ({ memoryBytes: size * scale }));
  const { lpqBytes } = planFor(system, 1).workers[0];
  expect(planFor(system, workers((lpqBytes + 3 * 300e6) / 8)).fits).toBe(true);
  expect(planFor(system, workers(lpqBytes / 8)).fits).toBe(false);
});

test('kept slices stay where they are, and a new worker gets the rest', () => {
  const system = onMesh(6, { symmetry: false });
  const before = planFor(system, 3);
  const kept = new Map(
    before.slices
      .map(({ shards }, slice) => [slice, shards])
      .filter(([, shards]) => shards.every(({ worker }) => worker !== 1)),
  );
  const after = planFor(system, 3, {}, { plan: before, isPrepared: true, places: [0, -1, 2] });
  for (const [slice, shards] of kept)
    expect(after.slices[slice]).toMatchObject({ kept: true, shards });
  expect(after.slices.filter((slice) => slice.kept)).toHaveLength(kept.size);
  after.workers.forEach(({ lpqBytes }, at) =>
    expect(lpqBytes / before.workers[at].lpqBytes).toBeCloseTo(1, 1),
  );
});

describe('ScaLAPACK is chosen', () => {
  const MPI = { transport: 'mpi' };
  const large = (kmesh) => ({ ...onMesh(kmesh), fittingFunctions: 12_000, orbitalFunctions: 1200 });

  test('for large matrices when workers would be idle, in a team for each metric', () => {
    const plan = planFor(large(2), 7, MPI);
    expect(solvesInTeam(plan)).toBe(true);
    expect(plan.metricTeams).toEqual([0, 0, 1, 1, 2, 2, 2]);
    expect(plan.slices.map(({ metricWorker }) => plan.metricTeams[metricWorker])).toEqual([
      0, 1, 2,
    ]);
  });

  test('for a metric that is too large for one worker', () => {
    const system = { ...onMesh(1), fittingFunctions: 12_000 };
    const needed = Math.max(...planFor(system, 8).workers.map(({ neededBytes }) => neededBytes));
    const tight = range(8).map(() => ({ memoryBytes: 0.95 * needed }));
    expect(planFor(system, tight, { ...MPI, eigensolver: 'lapack' }).fits).toBe(false);
    expect(planFor(system, tight, MPI)).toMatchObject({
      fits: true,
      metricTeams: tight.map(() => 0),
    });
  });

  test('never for small ones, nor without MPI', () => {
    for (const plan of [planFor(onMesh(1), 4, MPI), planFor(large(1), 4)]) {
      expect([plan.metricTeams, solvesInTeam(plan)]).toEqual([[], false]);
    }
  });
});

test('a hybrid stores the irreducible q, and a pure functional only q = 0', async () => {
  const stored = async (changes) =>
    (await planJob({ ...JOB, kmesh: 4, ...changes })).counts.storedTransfers;
  expect(await stored({})).toBe(8);
  expect(await stored({ symmetry: false })).toBe(36);
  expect(await stored({ functional: 'pbe' })).toBe(1);
});
