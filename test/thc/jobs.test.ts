/** Which jobs get `jk: thc`, and whole runs with it. */
import { expect, onTestFinished, test } from 'vitest';
import { planJob, runJob } from '../../coordinator/index.js';
import { resolveJob } from '../../coordinator/input/index.js';
import { THC_ACCURACY } from '../../coordinator/model/accuracy.js';
import { folderWith } from '../support/command-line.js';
import { expectAllWithin, expectSameCrystal, expectWithin } from '../support/compare.js';
import { CUBIC_BN, LIH, MGO, smallJob } from '../support/jobs.js';
import { WATER } from '../support/molecules.js';
import { workersOf } from '../support/processes.js';
import { runWarm } from '../support/warm-workers.js';

const magnesia = (supercell, keys) => ({
  system: { ...MGO, supercell },
  basis: 'pob-tzvp',
  kmesh: 1,
  ...keys,
});

test.each([
  ['df', 2, { functional: 'pbe', kmesh: 4 }],
  ['thc', [2, 2, 3], { functional: 'pbe', kshift: 0.25 }],
  ['df', [2, 2, 4], { functional: 'hse06' }],
  ['thc', 3, { functional: 'hse06', kshift: 0.5, jk: 'Auto' }],
  ['df', 3, { functional: 'pbe', jk: 'df' }],
  ['df', 2, { functional: 'pbe0', kmesh: 2 }],
  ['thc', 2, { functional: 'pbe0', kmesh: 3 }],
  ['df', 1, { functional: 'pbe0', kmesh: 12 }],
])('the engine is %s for the supercell %j with %j', (jk, supercell, keys) => {
  expect(resolveJob(magnesia(supercell, keys)).jk).toBe(jk);
});

test('a molecule is refused, and a key that does nothing gets a warning', () => {
  expect(() => resolveJob({ system: WATER, basis: 'sto-3g', method: 'rhf', jk: 'thc' })).toThrow(
    /for crystals. Use direct or df or rijcosx/,
  );
  expect(resolveJob(smallJob(LIH, { thc: { accuracy: 'tight' } })).warnings).toEqual([
    'The key thc is not used, since jk is df.',
  ]);
});

test('it plans a small part of the memory for a large cell', async () => {
  const [stored, own] = await Promise.all(
    ['df', 'auto'].map((jk) =>
      planJob(magnesia(3, { functional: 'pbe', symmetry: false, jk }), { threads: 2 }),
    ),
  );
  expect(own.method.jk).toBe('thc');
  expect(own.totalBytes).toBeLessThan(stored.totalBytes / 5);
});

test('a symmetric crystal keeps its symmetry, though the points have none', async () => {
  const job = smallJob(
    { ...CUBIC_BN, atoms: CUBIC_BN.atoms.with(1, ['N', 0.26, 0.26, 0.26]) },
    { kmesh: 2, task: 'gradient' },
  );
  const [stored, own] = [
    await runWarm(job),
    await runWarm({ ...job, jk: 'thc', thc: { accuracy: 'tight' } }),
  ];
  expectSameCrystal(own, stored, 2e-5);
  expectAllWithin(own.gradient.flat(), stored.gradient.flat(), 1e-4);
  expectWithin(own.gradient[0][0], own.gradient[0][2], 1e-12);
});

test('it estimates its error, and raises a rank that is too low', async () => {
  const job = smallJob(MGO, { basis: 'pob-tzvp', functional: 'pbe0', kmesh: 2 });
  const { rank } = THC_ACCURACY.normal;
  onTestFinished(() => Object.assign(THC_ACCURACY.normal, { rank }));
  THC_ACCURACY.normal.rank = 4;
  const notices = [];
  const own = await runWarm(
    { ...job, jk: 'thc' },
    { onProgress: ({ message }) => notices.push(message) },
  );
  expect(notices).toContainEqual(
    expect.stringMatching(/THC points leave an error .* with the rank 8/),
  );
  expect(own.numerics.thc.rank).toBeGreaterThan(4);
  expect(own.numerics.thc.estimatedError).toBeLessThan(2e-5);
  expectWithin(own.energy.total, (await runWarm(job)).energy.total, 4e-5);
});

test('the many faint products of a diffuse basis are not screened away', async () => {
  const system = {
    lattice: '2.9 0.1 0; 1.2 2.7 0.2; 1.5 0.7 2.6',
    atoms: 'Li 0.1 0 0.05; H 2.7 1.9 1.3',
  };
  const job = { system, basis: 'sto-3g', auxBasis: 'pob-tzvp', method: 'rhf', kmesh: [2, 2, 1] };
  const own = await runWarm({ ...job, jk: 'thc' });
  expect(own.numerics.thc.rank).toBe(12);
  expectWithin(own.energy.total, (await runWarm(job)).energy.total, 5e-6);
});

test("a worker that is lost costs only time, though the grid's increments start anew", async () => {
  const system = { ...LIH, atoms: ['Li 0 0 0', 'H 0.51 0.51 0.51'] };
  const job = smallJob(system, { functional: 'pbe0', grid: 'coarse', kmesh: 2, jk: 'thc' });
  let struck = false;
  const onProgress = ({ kind, gradient }) => {
    if (struck || kind !== 'iteration' || gradient > 1e-4) return;
    struck = true;
    process.kill(workersOf(process.pid).at(-1), 'SIGKILL');
  };
  const disturbed = await runJob(job, { workers: 2, threads: 1, onProgress });
  expect(disturbed.resources.recoveries).toBe(1);
  expectWithin(disturbed.energy.total, (await runWarm(job)).energy.total, 1e-9);
});

test('a campaign says that it mixes engines', async () => {
  const systems = [{ name: 'stored' }, { name: 'unstored', jk: 'thc' }];
  const folder = folderWith({ 'table.yaml': { defaults: smallJob(LIH, { kmesh: 1 }), systems } });
  const { stdout } = await folder.run(
    'campaign',
    'table.yaml',
    '--json',
    '--workers=1',
    '--threads=1',
  );
  expect(JSON.parse(stdout).warnings).toEqual([
    expect.stringMatching(/"jk: df" and some from "jk: thc"/),
  ]);
});
