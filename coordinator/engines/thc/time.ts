/** The work of `jk: thc`, as plan/time.ts counts it. */
import { sumOf } from '../../../runtime/arrays.js';
import { hasExactExchange } from '../../model/kernels.js';
import type { System } from '../../model/system.js';
import { channelsOf } from '../../plan/memory.js';
import { DOUBLE } from '../../plan/molecule-memory.js';
import { SECONDS_PER_FLOP, filledOrbitals, type Work } from '../../plan/time.js';
import { integralSeconds, sliceSeconds } from '../tensor/build-cost.js';
import { exchangeKernels, planesOf, seenColumns, transfersOf, type ThcPlan } from './layout.js';
import { pointCount } from './points.js';

/** Of J, for a product of two functions in a pass. */
const SECONDS_PER_PRODUCT = 2.7e-6;
const SECONDS_PER_METRIC_ELEMENT = 4e-7;
/** The transforms over the mesh take as long as this many flops for each element of Z. */
const TRANSFORM_FLOPS = 200;

const metricSeconds = (rows: number) =>
  SECONDS_PER_METRIC_ELEMENT * rows ** 2 + (SECONDS_PER_FLOP * rows ** 3) / 3;

/** How often all of the tensor at the points passes through each of several workers. */
const PASSED = { once: 4, forForces: 7 };

function exchangeWork(system: System, { pairs, resources }: ThcPlan): Work[] {
  const { fittingFunctions: rows, orbitalFunctions: n, mesh } = system;
  const [points, transfers] = [pointCount(system), transfersOf(system)];
  const count = exchangeKernels(system).length;
  const waves = sumOf(
    transfers.map(({ planes, star }) =>
      sliceSeconds(system, pairs, { planes, starSize: star.length }, 0),
    ),
  );
  const seen = seenColumns(system, pairs);
  const products = 2 * points * seen * rows * sumOf(transfers.map(({ planes }) => planes ** 2));
  const tensor = count * (integralSeconds(system, pairs) + waves + SECONDS_PER_FLOP * products);
  const fit = sumOf(
    transfers.map(
      ({ planes }) =>
        count * metricSeconds(planes * rows) +
        SECONDS_PER_FLOP * (planes * points) ** 2 * ((planes * points) / 3 + 3 * count * rows),
    ),
  );
  const pass =
    SECONDS_PER_FLOP *
    channelsOf(system) *
    mesh.irreducibleOf.length *
    points ** 2 *
    (n + filledOrbitals(system) + TRANSFORM_FLOPS);
  const bytes =
    resources.workers.length > 1 ? DOUBLE * count * planesOf(system) * points * rows : 0;
  return [
    ...(['once', 'forForces'] as const).map((when) => ({
      when,
      seconds: 0,
      bytes: PASSED[when] * bytes,
    })),
    { when: 'once', seconds: tensor },
    { when: 'once', seconds: fit },
    { when: 'eachPass', seconds: pass },
    { when: 'forForces', seconds: 2 * tensor },
    { when: 'forForces', seconds: 2 * fit },
  ];
}

export function thcWork(system: System, plan: ThcPlan): Work[] {
  const { unfoldedColumns, orbits, blocks } = plan.pairs;
  const coulomb = (SECONDS_PER_PRODUCT * unfoldedColumns * orbits) / blocks;
  return [
    { when: 'once', seconds: metricSeconds(system.fittingFunctions) },
    { when: 'once', seconds: 2 * coulomb },
    { when: 'eachPass', seconds: coulomb },
    { when: 'forForces', seconds: 3 * coulomb },
    ...(hasExactExchange(system.problem.functional) ? exchangeWork(system, plan) : []),
  ];
}
