/** Matrices that stay on the workers. */
import { expect, test } from 'vitest';
import { storedOf } from '../../coordinator/cluster/handles.js';
import { PIECE } from '../../coordinator/cluster/step-queue.js';
import { resolveJob } from '../../coordinator/input/index.js';
import { MATRICES, StepKind } from '../../proto/matrices.js';
import { range, sumOf, weightedDot } from '../../runtime/arrays.js';
import { expectAllWithin, expectWithin } from '../support/compare.js';
import { byRows, withHamiltonian } from '../support/hamiltonian.js';
import { TRICLINIC, smallJob } from '../support/jobs.js';
import { runWarm } from '../support/warm-workers.js';

const problemOf = (kmesh) => resolveJob(smallJob(TRICLINIC, { kmesh }));
const SHARED = { workers: 3, threads: 1 };

const madeUp = (length, seed) => new Float64Array(length).map((_, at) => Math.sin(seed * at + 1));

test.each([
  ['one point', 1, undefined],
  ['fewer points than workers', [3, 1, 1], undefined],
  ['more', [3, 3, 1], undefined],
  ['the rows of one point shared', 1, byRows],
  ['the rows of several shared', [3, 1, 1], byRows],
])('their algebra is that of plain arrays, with %s', (_, kmesh, replan) =>
  withHamiltonian(problemOf(kmesh), { ...SHARED, replan }, async ({ matrices, system }) => {
    const { orbitalFunctions: n, weights } = system;
    const [a, b] = [2, 3].map((seed) => madeUp(weights.length * n * n, seed));
    const [first, second] = [matrices.put(a), matrices.put(b)];
    const difference = a.map((value, at) => 2 * value - b[at]);
    const combined = matrices.combine([first, second], [2, -1]);
    expectAllWithin(await matrices.fetch(combined), difference, 1e-15);
    expect(await matrices.largest(combined)).toBe(Math.max(...difference.map(Math.abs)));
    expectWithin(await matrices.dot(first, second), weightedDot(a, b, weights), 1e-12);
    expectWithin(
      sumOf(await matrices.dotByFunction(first, second)),
      weightedDot(a, b, weights),
      1e-12,
    );

    const orbitals = madeUp(2 * a.length, 5);
    const electrons = Float64Array.from(
      weights.flatMap((_, k) => range(n).map((i) => (i < 2 ? k + i : 0))),
    );
    const wanted = [...orbitals.keys()]
      .filter((at) => Math.floor(at / (2 * n)) % n < 2)
      .map((at) => orbitals[at] * Math.sqrt(electrons[Math.floor(at / (2 * n))]));
    expectAllWithin(
      await matrices.fetch(matrices.occupy(matrices.put(orbitals), electrons)),
      wanted,
      1e-15,
    );
  }),
);

test('a large one travels in pieces, and is let go once its handle has gone', () => {
  const system = { ...TRICLINIC, supercell: [2, 2, 2] };
  const job = smallJob(system, {
    functional: 'lda',
    basis: 'pob-tzvp',
    jk: 'thc',
    kmesh: [5, 5, 1],
  });
  return withHamiltonian(
    resolveJob({ ...job, grid: { radial: 10, lebedev: 5 } }),
    SHARED,
    async ({ matrices, system: { weights, orbitalFunctions: n }, pool }) => {
      const values = madeUp(4 * weights.length * n * n, 7);
      expect(values.length).toBeGreaterThan(2 * PIECE);
      const kept = matrices.put(values);
      const ids = range(4).map((at) => storedOf(matrices.combine([kept], [at + 2])).id);
      await matrices.tidy();
      expect(
        Buffer.from((await matrices.fetch(kept)).buffer).equals(Buffer.from(values.buffer)),
      ).toBe(true);
      for (const id of ids) {
        const steps = [{ kind: StepKind.LARGEST, given: [id] }];
        await expect(
          pool.members[0].connection.call(MATRICES.takeSteps, { steps }),
        ).rejects.toThrow(/no matrix/);
      }
    },
  );
});

test('no matrix passes through the coordinator in an iteration, but for the checkpoint', async () => {
  const job = smallJob(TRICLINIC, {
    functional: 'pbe0',
    basis: 'pob-tzvp',
    kmesh: [5, 3, 3],
    grid: 'coarse',
  });
  const { counts, resources } = await runWarm(job, { workers: 1 });
  const { coordinatorBytes, checkpointBytes } = resources.perIteration;
  const matrixBytes = 8 * counts.irreducibleKpoints * counts.orbitalFunctions ** 2;
  expect(checkpointBytes).toBeGreaterThan(matrixBytes);
  expect(coordinatorBytes - checkpointBytes).toBeLessThan(matrixBytes / 2);
});
