/** Exact integrals that share the primitives of general contractions, and those that are kept. */
import { expect, test } from 'vitest';
import { planJob } from '../../coordinator/index.js';
import { resolveJob } from '../../coordinator/input/index.js';
import { describeSystem } from '../../coordinator/model/system.js';
import { native } from '../../native/index.js';
import { linearCombination, range } from '../../runtime/arrays.js';
import { expectAllWithin, expectWithin } from '../support/compare.js';
import { BENT_WATER } from '../support/molecules.js';
import { runWarm } from '../support/warm-workers.js';

/** Four s functions on five primitives, one of them alone, and three p on four. */
const family = (l, exponents, count) =>
  range(count).map((at) => ({
    l,
    exponents,
    coefficients: exponents.map((_, i) => Math.sin(1 + i + 3 * at * (i + 1))),
  }));
const SHELLS = [
  ...family(0, [40, 9, 2.5, 0.8, 0.3], 3),
  { l: 2, exponents: [1.4, 0.5], coefficients: [0.3, 0.2] },
  { l: 0, exponents: [0.3], coefficients: [0.4] },
  ...family(1, [5, 1.3, 0.4], 3),
];

const water = describeSystem(resolveJob({ system: BENT_WATER, basis: 'sto-3g', method: 'rhf' }));
const { spec } = water;
const n = 18 + 2 * 4;
const densities = new Float64Array(n * n).map((_, at) =>
  Math.cos((1 + (at % n)) * (1 + Math.floor(at / n))),
);

/** With `apart`, no two shells have quite the same exponents, so none are shared. */
async function systemOf(apart) {
  const nudged = SHELLS.map((shell, at) => ({
    ...shell,
    exponents: shell.exponents.map((exponent) => exponent * (1 + Number(apart) * at * 1e-15)),
  }));
  const [heavy, light] = [nudged, nudged.filter(({ l }) => l === 0)];
  const species = spec.species.map((own, at) => ({
    ...own,
    orbital: at === spec.atoms[0].species ? heavy : light,
  }));
  return (await native().createSystem({ ...spec, species })).handle;
}

const quartetsOf = async ({ apart = false, keptLeast = 0, omega = 0 }) =>
  native().createQuartets({ system: await systemOf(apart), omega, keptLeast });

const inShares = async (compute) =>
  linearCombination(await Promise.all(range(3).map((index) => compute({ index, count: 3 }))));

const matricesOf = (quartets) =>
  inShares((share) =>
    native().directMatrices({
      quartets,
      share,
      densities,
      coulomb: true,
      exchange: true,
      threshold: 1e-14,
    }),
  );

test.each([0, 0.4])(
  'J and K are those of separate shells, kept or not, with ω = %d',
  async (omega) => {
    const wanted = await matricesOf(await quartetsOf({ apart: true, omega }));
    const kept = await quartetsOf({ keptLeast: 1e-15, omega });
    for (const quartets of [await quartetsOf({ omega }), kept, kept])
      expectAllWithin(await matricesOf(quartets), wanted, 1e-9);
  },
);

test.each([0, 1, 2])('so are their derivatives, of order %i', async (order) => {
  const task = {
    densities,
    coulomb: 1,
    exchange: 0.5,
    threshold: 1e-14,
    wanted: { order, firstAtom: 0, endAtom: 3 },
  };
  const [shared, apart] = await Promise.all(
    [false, true].map(async (isApart) => {
      const quartets = await quartetsOf({ apart: isApart });
      return inShares((share) => native().directDerivatives({ ...task, quartets, share }));
    }),
  );
  expect(Math.max(...apart.map(Math.abs))).toBeGreaterThan(0.1);
  expectAllWithin(shared, apart, 1e-8);
});

test.each([0, 0.4])('and the three-centre integrals, with ω = %d', async (omega) => {
  const { splits, fittingFunctions: rows } = water;
  const inverseRoot = new Float64Array(rows * rows).map((_, at) => Number(at % (rows + 1) === 0));
  const [shared, apart] = await Promise.all(
    [false, true].map(async (isApart) => {
      const { handle: tiling, columns } = native().createTiling({
        system: await systemOf(isApart),
        count: 2,
      });
      const split = { ...splits.tensor, eta: 1, omega };
      const tile = await native().prepareTile({ tiling, tile: 0, split, periods: [1, 1, 1] });
      const parcel = { firstRow: 0, rowCount: rows, values: new Float64Array(rows * columns[0]) };
      await native().fillTile({ tile, q: [0, 0, 0], inverseRoot, shards: [], parcels: [parcel] });
      return parcel.values;
    }),
  );
  expect(apart.some((value) => Math.abs(value) > 0.1)).toBe(true);
  expectAllWithin(shared, apart, 1e-11);
});

test('Cr₂ in cc-pVDZ has the energy that PySCF 2.14 gives', async () => {
  const job = { system: { atoms: ['Cr 0 0 0', 'Cr 0 0 1.6788'] }, basis: 'cc-pvdz', method: 'rhf' };
  expectWithin((await runWarm(job, { workers: 2, threads: 1 })).energy.total, -2085.91834, 1e-6);
});

test('the integrals are kept only where the budget has room', async () => {
  const job = { system: BENT_WATER, basis: 'cc-pvqz', method: 'rhf' };
  const [roomy, tight] = await Promise.all(
    ['4GB', '300MB'].map((memory) => planJob(job, { workers: 1, threads: 1, memory })),
  );
  expect(tight.fits).toBe(true);
  expect(roomy.workers[0].peakBytes - tight.workers[0].peakBytes).toBeGreaterThan(115 ** 4);
});
