/** Exact exchange by tensor hypercontraction: its set-up on the workers, its K and its slopes. */
import { THC } from '../../../proto/engines/thc.js';
import { range } from '../../../runtime/arrays.js';
import { METRIC_RIDGE, thcAccuracyOf } from '../../model/accuracy.js';
import { hasSlopes } from '../../model/derivatives.js';
import { capacityOf, formOf, type Density } from '../../ports/density.js';
import type { Events } from '../../ports/events.js';
import type { Jk, Workbench } from '../../ports/jk-engine.js';
import type { Matrix } from '../../ports/matrices.js';
import { exchangePart } from '../exchange.js';
import { keyOf } from '../saving.js';
import { exchangeKernels, tilingOf, transfersOf, type ThcPlan } from './layout.js';
import { choosePoints } from './points.js';
import { checkRank } from './rank.js';
import { slicesOf } from './slices.js';

type ChosenPoints = Awaited<ReturnType<typeof choosePoints>>;

async function contract(
  { system, remote }: Workbench,
  plan: ThcPlan,
  { probes, ...points }: Omit<ChosenPoints, 'pointsOfProbe'>,
  events: Events,
) {
  const { threshold, leastProduct, loosening, ridge } = thcAccuracyOf(system);
  const { rounds, ...tiling } = tilingOf(system, plan.pairs, plan.resources, plan.slices);
  const kernels = exchangeKernels(system).map(({ exchange, splits }) => ({
    weight: exchange,
    split: { ...splits.onPoints, smoothTolerance: loosening * splits.onPoints.smoothTolerance },
    metricSplit: splits.metric,
  }));
  const placing = {
    ...points,
    mesh: system.mesh,
    periods: system.problem.kmesh,
    stars: transfersOf(system).map(({ q, star }) => ({ q, count: star.length })),
    kernels,
    threshold,
    leastProduct,
  };
  const fit = { metricRidge: METRIC_RIDGE, gramRidge: ridge, forSlopes: hasSlopes(system), probes };
  const saves = plan.resources.workers.every(
    ({ scratchBytes }, at) => scratchBytes > plan.workers[at].lpqBytes,
  );
  const key = saves ? keyOf(system, [placing, fit]) : '';
  const slices = slicesOf(system, plan.slices);
  const place = () => remote.each(THC.placePoints, () => ({ ...placing, ...tiling, slices }));
  if (saves) {
    const [{ found }] = await events.stage('Reading the scratch disk', async () => {
      await place();
      return remote.together(THC.findContraction, (_, { stage }) => ({ ...fit, key, stage }));
    });
    if (found) {
      events.notice('The scratch disk has the fit at the THC points.');
      return;
    }
  }
  await events.stage('Tensor at the THC points', async (report) => {
    if (!saves) await place();
    const steps = range(kernels.length).flatMap((kernel) =>
      range(slices.length).flatMap((slice) =>
        range(rounds).map((round) => ({ kernel, slice, round, rounds })),
      ),
    );
    for (const [at, step] of steps.entries()) {
      await remote.together(THC.projectOnPoints, (_, { stage }) => ({ ...step, stage }));
      report((at + 1) / (steps.length + 1));
    }
  });
  await events.stage('Fit at the THC points', () =>
    remote.together(THC.contractPoints, (_, { stage }) => ({ ...fit, key, stage })),
  );
}

export async function prepareExchange(bench: Workbench, plan: ThcPlan, events: Events) {
  const { system, matrices } = bench;
  const { rank } = thcAccuracyOf(system);
  const { pointsOfProbe, ...points } = await events.stage('THC points', () => choosePoints(system));
  await contract(bench, plan, points, events);
  const matricesOf = async (orbitals: readonly Matrix[]) =>
    (
      await matrices.build(
        THC.exchange,
        orbitals,
        {},
        orbitals.map(() => 'atPoints'),
      )
    ).built;
  const assess: Jk['assess'] = async (density) => {
    const [probed] = await matrices.sum(THC.probedExchange, formOf(density, 'orbitals'), {});
    // The points that were left out would bring about as much as the last ones that were taken.
    const ofLast = (probed / (2 * capacityOf(density))) * pointsOfProbe;
    const thc = { rank, points: points.atoms.length, estimatedError: Math.abs(ofLast) };
    checkRank(system, thc);
    return { thc };
  };
  return { part: exchangePart(bench, [{ weight: 1, matricesOf }]), assess };
}

/** Without the Madelung term. */
export const exchangeSlopes = (
  { system, matrices }: Workbench,
  { slices }: ThcPlan,
  density: Density,
): Promise<Float64Array> =>
  matrices.sum(THC.exchangeSlopes, formOf(density, 'orbitals'), {
    factor: -1 / (2 * capacityOf(density)),
    kernels: exchangeKernels(system).length,
    slices,
  });
