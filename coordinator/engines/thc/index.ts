/**
 * `jk: thc`: a crystal's fitted J without a stored tensor, and its K by tensor hypercontraction.
 * docs/large-cells.md has the method.
 */
import { THC } from '../../../proto/engines/thc.js';
import { linearCombination } from '../../../runtime/arrays.js';
import { memoised } from '../../../runtime/memoised.js';
import { METRIC_RIDGE } from '../../model/accuracy.js';
import { hasExactExchange } from '../../model/kernels.js';
import { layOut } from '../../plan/plan.js';
import { totalOf, type Density } from '../../ports/density.js';
import type { Events } from '../../ports/events.js';
import type { JkEngine, Workbench } from '../../ports/jk-engine.js';
import { coulombPart } from '../coulomb.js';
import { madelungSlopes } from '../exchange.js';
import { fittedGradient } from '../fitted-gradient.js';
import { exchangeSlopes, prepareExchange } from './exchange.js';
import type { ThcPlan } from './layout.js';
import { thcBytes } from './memory.js';
import { sliceCounts } from './slices.js';
import { thcWork } from './time.js';

async function prepareCoulomb({ system, remote, matrices }: Workbench, events: Events) {
  const { onGrids: split, coulombMetric: metricSplit } = system.splits;
  await events.stage('Coulomb integrals', () =>
    remote.together(THC.prepareCoulomb, (_, { stage }) => ({
      split,
      metricSplit,
      ridge: METRIC_RIDGE,
      stage,
    })),
  );
  return coulombPart(matrices, THC.coulomb);
}

async function slopesOf(bench: Workbench, plan: ThcPlan, density: Density): Promise<Float64Array> {
  const { system, remote, matrices } = bench;
  const fields = { metricSplit: system.splits.fittedCharge };
  const parts = [
    await matrices.sum(THC.coulombSlopes, [totalOf(matrices, density, 'onPairs')], fields),
  ];
  if (hasExactExchange(system.problem.functional)) {
    parts.push(await madelungSlopes(bench, density));
    // The workers give up J, and then K, to make room for the slopes of exchange.
    await remote.each(THC.releaseCoulomb, () => ({}));
    await matrices.tidy();
    parts.push(await exchangeSlopes(bench, plan, density));
  }
  return linearCombination(parts);
}

export const thcEngine: JkEngine<ThcPlan> = {
  traits: {
    title: 'fitted with no stored tensor (THC)',
    serves: ['bulk'],
    fitted: true,
    derivatives: 1,
    forLargeCells: true,
  },
  plan(system, pairs, resources) {
    const planWith = ([slices, ...more]: number[]): ThcPlan => {
      const bytesOf = memoised((threads: number) =>
        thcBytes({ system, pairs, resources, slices }, threads),
      );
      const plan = layOut(system, pairs, resources, (at) => bytesOf(resources.workers[at].threads));
      return plan.fits || more.length === 0 ? { ...plan, slices } : planWith(more);
    };
    return planWith(sliceCounts(system, resources));
  },
  work: thcWork,
  async prepare(bench, plan, events) {
    // Exchange needs the most room while it is set up, and so goes first.
    const isHybrid = hasExactExchange(bench.system.problem.functional);
    const exchange = isHybrid ? await prepareExchange(bench, plan, events) : undefined;
    const coulomb = await prepareCoulomb(bench, events);
    const term = {
      parts: exchange ? [coulomb, exchange.part] : [coulomb],
      derivatives: fittedGradient(bench, (density) => slopesOf(bench, plan, density)),
      models: { rough: [coulomb], close: null },
    };
    return { term, droppedFromMetric: [], assess: exchange?.assess };
  },
};
