/**
 * `jk: direct`: a molecule's J and K from exact integrals, which are kept if they are few. Where a
 * fitted tensor has room in memory, it hastens the starting guess and preconditions the SCF.
 */
import type { PairCounts } from '../../../native/index.js';
import type { System } from '../../model/system.js';
import { DOUBLE, moleculeSizes } from '../../plan/molecule-memory.js';
import { planUnstored, type Plan } from '../../plan/plan.js';
import type { Resources } from '../../plan/resources.js';
import type { Earlier, JkEngine, Workbench } from '../../ports/jk-engine.js';
import { fittedParts } from '../tensor/index.js';
import { planTensor, storedIn, type TensorPlan } from '../tensor/plan.js';
import { prepareTensor } from '../tensor/prepare.js';
import { tensorWork } from '../tensor/time.js';
import { directTerm } from './term.js';

/** In a pass, as plan/time.ts counts them. General contractions take longer. */
const SECONDS_PER_PAIR_OF_COLUMNS = 3e-9;

/** What computing each integral once costs, in passes. */
const KEPT_PASSES = 4;

/** Over all workers. In a larger molecule, screening by the density saves most of what keeping would. */
const MOST_KEPT_BYTES = 1.5e9;

export interface DirectPlan extends Plan {
  readonly tensor?: TensorPlan;
  readonly keepsIntegrals: boolean;
}

/** The integrals, and a record for each quartet of shells. */
const keptBytes = ({ kernels }: System, { columns, blocks }: PairCounts) =>
  (kernels.length * (DOUBLE * columns ** 2 + 9 * blocks ** 2)) / 2;

function planWith(
  system: System,
  pairs: PairCounts,
  resources: Resources,
  keepsIntegrals: boolean,
  before?: Earlier<TensorPlan>,
): DirectPlan {
  const kept = keepsIntegrals ? keptBytes(system, pairs) / resources.workers.length : 0;
  const beside = (threads: number) => {
    const { lists, sums } = moleculeSizes(system, pairs, threads);
    return { iteration: system.kernels.length * lists + sums + kept };
  };
  const tensor = planTensor({ system, pairs, resources, beside }, before);
  const inMemory = tensor.fits && tensor.workers.every(({ spilledBytes }) => spilledBytes === 0);
  const plan = inMemory ? { ...tensor, tensor } : planUnstored(system, pairs, resources, beside);
  return { ...plan, keepsIntegrals };
}

export const directEngine: JkEngine<DirectPlan> = {
  traits: { title: 'exact', serves: ['molecule'], fitted: false, derivatives: 2 },
  plan(system, pairs, resources, earlier) {
    const before = earlier?.plan.tensor && { ...earlier, plan: earlier.plan.tensor };
    const planned = (keeps: boolean) => planWith(system, pairs, resources, keeps, before);
    const keeping = keptBytes(system, pairs) <= MOST_KEPT_BYTES ? planned(true) : undefined;
    return keeping?.fits ? keeping : planned(false);
  },
  work(system, { pairs, tensor, keepsIntegrals }) {
    const seconds = SECONDS_PER_PAIR_OF_COLUMNS * system.kernels.length * pairs.columns ** 2;
    return [
      keepsIntegrals
        ? { when: 'once', seconds: KEPT_PASSES * seconds }
        : { when: 'eachPass', seconds },
      { when: 'forForces', seconds: 12 * seconds },
      ...(tensor ? tensorWork(system, tensor).filter(({ when }) => when !== 'forForces') : []),
    ];
  },
  stored: (system, { tensor }) => tensor && storedIn(system, tensor),
  async prepare(bench, { tensor, keepsIntegrals }, events) {
    const term = directTerm(bench, keepsIntegrals);
    const exchangeOf = (other: Workbench) => directTerm(other, keepsIntegrals).parts[1];
    if (!tensor)
      return {
        term: { ...term, models: { rough: null, close: null } },
        droppedFromMetric: [],
        exchangeOf,
      };
    const droppedFromMetric = await prepareTensor(bench.remote, bench.system, tensor, events);
    const close = fittedParts(bench);
    return {
      term: { ...term, models: { rough: [close[0]], close } },
      droppedFromMetric,
      exchangeOf,
    };
  },
};
