/** The workers share the rows of the metric and of the fit, and that changes no answer. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { thcEngine } from '../../coordinator/engines/thc/index.js';
import { slicesOf } from '../../coordinator/engines/thc/slices.js';
import { planJob } from '../../coordinator/index.js';
import { resolveJob } from '../../coordinator/input/index.js';
import { describeSystem } from '../../coordinator/model/system.js';
import { sumOf } from '../../runtime/arrays.js';
import { expectAllWithin, expectWithin } from '../support/compare.js';
import { CUBIC_BN, MGO, TRICLINIC, smallJob } from '../support/jobs.js';
import { runWarm } from '../support/warm-workers.js';

function planWith(slices) {
  const plan = thcEngine.plan;
  const spy = vi.spyOn(thcEngine, 'plan');
  spy.mockImplementation((...given) => ({ ...plan(...given), slices }));
  onTestFinished(() => spy.mockRestore());
}

test.each([
  [{ kmesh: 1 }, { workers: 3 }, 3],
  [{ kmesh: [3, 1, 1], kshift: 0.2 }, { workers: 3 }, 1],
  [
    { kmesh: [3, 1, 1], functional: 'cam-b3lyp', grid: 'coarse', method: 'uks' },
    { workers: 2, transport: 'mpi' },
    2,
  ],
])('%j on %j, in %i slices', async (keys, cluster, slices) => {
  const job = smallJob(TRICLINIC, { jk: 'thc', task: 'gradient', ...keys });
  const alone = await runWarm(job);
  planWith(slices);
  const shared = await runWarm(job, cluster);
  expectWithin(shared.energy.total, alone.energy.total, 1e-8);
  expectAllWithin(shared.gradient.flat(), alone.gradient.flat(), 1e-6);
  expectAllWithin(shared.stress.flat(), alone.stress.flat(), 1e-6);
  expectWithin(shared.numerics.thc.estimatedError, alone.numerics.thc.estimatedError, 1e-8);
  const fit = shared.resources.calls.find(({ name }) => name === 'contractPoints');
  expect(fit.slowestSeconds).toBeLessThan(fit.seconds);
  expect(fit.slowestSeconds).toBeGreaterThanOrEqual(fit.seconds / cluster.workers);
});

const magnesia = (symmetry) =>
  describeSystem(
    resolveJob({
      system: { ...MGO, supercell: 2 },
      basis: 'pob-tzvp',
      functional: 'pbe0',
      kmesh: 1,
      symmetry,
    }),
  );
const widthsOf = (system, count) =>
  slicesOf(system, count).map(({ atoms, functions }) => [atoms.length, functions]);

test('slices take whole atoms where symmetry allows, and otherwise shells', () => {
  const [plain, cubic] = [false, true].map(magnesia);
  // Mg has 112 fitting functions, and O has 77.
  expect(widthsOf(plain, 3)).toEqual([
    [4, 448],
    [5, 525],
    [7, 539],
  ]);
  const tied = widthsOf(cubic, 3);
  expect(tied.map(([atoms]) => atoms)).toEqual([16, 16, 16]);
  expect(sumOf(tied.map(([, functions]) => functions))).toBe(cubic.fittingFunctions);
});

test('slices of orbits and shells at once keep a symmetric crystal as it is', async () => {
  const job = smallJob(CUBIC_BN, { kmesh: 2, jk: 'thc', task: 'gradient' });
  const slices = slicesOf(describeSystem(resolveJob(job)), 4);
  expect(slices.map(({ atoms }) => atoms)).toEqual([[0], [0], [1], [1]]);
  const alone = await runWarm(job);
  planWith(4);
  const shared = await runWarm(job, { workers: 3 });
  expectWithin(shared.energy.total, alone.energy.total, 1e-8);
  expectAllWithin(shared.stress.flat(), alone.stress.flat(), 1e-6);
});

test('more workers need less memory each, and less still under a tight budget', async () => {
  const system = { ...MGO, supercell: 3 };
  const job = { system, basis: 'pob-tzvp', functional: 'hse06', kmesh: 1, task: 'gradient' };
  const needed = async (options) => {
    const { workers } = await planJob(job, { threads: 1, ...options });
    return Math.max(...workers.map(({ peakBytes }) => peakBytes));
  };
  const alone = await needed({ workers: 1, memory: '100GB' });
  const ample = await needed({ workers: 8, memory: '100GB' });
  const tight = await needed({ workers: 8, memory: '1GB' });
  expect(ample).toBeLessThan(alone);
  expect(tight).toBeLessThan(Math.min(ample, alone / 2));
});
