/** Different ways to the same energy of a molecule. */
import { describe, expect, test } from 'vitest';
import { planJob } from '../../coordinator/index.js';
import { planPairTasks } from '../../coordinator/plan/pair-tasks.js';
import { expectWithin } from '../support/compare.js';
import { BENT_WATER, RADICAL, diatomic } from '../support/molecules.js';
import { runWarm } from '../support/warm-workers.js';

const ALONE = { workers: 1, threads: 1 };
const totalOf = async (job, options = ALONE) => (await runWarm(job, options)).energy.total;

describe('RIJCOSX is close to the exact integrals', () => {
  test.each([
    ['with f shells', { system: BENT_WATER, basis: 'def2-tzvp', functional: 'b3lyp' }],
    ['with two spins and a range', { system: RADICAL, basis: 'def2-svp', functional: 'wb97x' }],
    ['with no exchange', { system: BENT_WATER, basis: 'def2-svp', functional: 'pbe' }],
  ])('%s', async (_, keys) => {
    const job = { ...keys, grid: 'coarse' };
    const result = await runWarm({ ...job, jk: 'rijcosx' }, { workers: 2, threads: 1 });
    expectWithin(result.energy.total, await totalOf(job), 2e-5);
    expect(result.resources.workers.map(({ lpqBytes }) => lpqBytes)).toEqual([0, 0]);
  });

  test('and says that its gradient is the fitted one', async () => {
    const job = {
      system: BENT_WATER,
      basis: '6-31g',
      functional: 'cam-b3lyp',
      grid: 'coarse',
      task: 'gradient',
    };
    const result = await runWarm({ ...job, jk: 'rijcosx' }, ALONE);
    expect(result.warnings.join()).toMatch(/gradient is that of fitted J and K/);
    expectWithin(result.gradient[1][1], (await runWarm(job, ALONE)).gradient[1][1], 1e-4);
  });
});

test('a direct job with no room for the tensor of its guess does without', async () => {
  const job = { system: BENT_WATER, basis: 'def2-tzvp', auxBasis: 'auto', method: 'rhf' };
  const [{ neededBytes }] = (await planJob(job, ALONE)).workers;
  let memory = neededBytes;
  while ((await planJob(job, { ...ALONE, memory })).counts.storedTransfers > 0) memory -= 5e5;
  const result = await runWarm(job, { ...ALONE, memory });
  expect(result.resources.workers[0].lpqBytes).toBe(0);
  expectWithin(result.energy.total, await totalOf(job), 1e-8);
});

test('a job with no tensor runs over MPI, even where ScaLAPACK is asked for', async () => {
  const job = {
    system: BENT_WATER,
    basis: '6-31g',
    functional: 'wb97x-v',
    jk: 'rijcosx',
    grid: 'coarse',
  };
  const options = { workers: 2, threads: 1, transport: 'mpi', eigensolver: 'scalapack' };
  expectWithin(await totalOf(job, options), await totalOf(job), 1e-7);
});

test('H₂ in a box of 30 Å is the free molecule', async () => {
  const job = { basis: 'def2-svp', functional: 'pbe', jk: 'df' };
  const lattice = ['30 0 0', '0 30 0', '0 0 30'];
  expectWithin(
    await totalOf({ ...job, system: diatomic('H', 'H', 0.74, { lattice }) }),
    await totalOf({ ...job, system: diatomic('H', 'H', 0.74) }),
    2e-6,
  );
});

describe('the second-order energy', () => {
  const job = { system: BENT_WATER, basis: 'cc-pvdz', method: 'mp2' };

  test('is the same with two spins, on three workers', async () => {
    const { energy } = await runWarm(job, ALONE);
    const system = { ...BENT_WATER, moments: [0, 0, 0] };
    const split = await runWarm({ ...job, system }, { workers: 3, threads: 1 });
    expectWithin(split.energy.oppositeSpin, energy.oppositeSpin, 1e-7);
    expectWithin(split.energy.sameSpin, energy.sameSpin, 1e-7);
  });

  test('leaves out a frozen core', async () => {
    const { energy, method } = await runWarm({ ...job, frozenCore: true }, ALONE);
    expect(method.frozenOrbitals).toBe(1);
    // PySCF 2.14's DFMP2 with frozen=1 and cc-pVDZ-rifit, on exact Hartree-Fock.
    expectWithin(energy.correlation, -0.2023786696, 1e-7);
  });

  test('of one electron is zero', async () => {
    const { energy } = await runWarm({ ...job, system: { atoms: ['H 0 0 0'] } }, ALONE);
    expectWithin(energy.correlation, 0, 1e-14);
  });

  test.each([2, 5, 100])(
    'is cut into tasks that cover each pair once, with room for %i',
    (room) => {
      const tasks = planPairTasks([11, 8], room);
      const named = ({ channel, first, end }) =>
        Array.from({ length: end - first }, (_, at) => 100 * channel + first + at);
      const pairs = tasks.flatMap((blocks) => {
        const [a, b = a] = blocks.map(named);
        expect(blocks.flatMap(named).length).toBeLessThanOrEqual(room);
        return a.flatMap((i) => b.filter((j) => j <= i).map((j) => `${i} ${j}`));
      });
      expect([pairs.length, new Set(pairs).size]).toEqual([190, 190]);
    },
  );
});
