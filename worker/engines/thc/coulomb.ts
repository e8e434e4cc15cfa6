/** This worker's share of a crystal's J without a stored tensor. */
import { native } from '../../../native/index.js';
import { THC } from '../../../proto/engines/thc.js';
import { linearCombination } from '../../../runtime/arrays.js';
import { answering, summing } from '../../handler.js';
import type { Holding, Session } from '../../session.js';
import { together } from '../../together.js';

/** The lattice sum belongs to a handle, and this reports its size. */
class NearIntegrals implements Holding {
  bytes = 0;

  release(): void {
    this.bytes = 0;
  }

  usage() {
    return { lpqBytes: this.bytes, spilledBytes: 0, assistedMatrices: 0 };
  }
}

/** With the coefficients of the whole density. */
async function fitted(session: Session, density: Float64Array, stage: string) {
  const [coupling, factor] = [session.handles.get('coupling'), session.handles.get('factor')];
  const values = await together(session, `${stage} project`, (peers) =>
    native().projectOnSources({ coupling, density, peers }),
  );
  await session.sumForAll(`${stage} projections`, values);
  await together(session, `${stage} solve`, (peers) =>
    native().solveMetric({ factor, values, peers }),
  );
  return { coupling, coefficients: await session.sumForAll(`${stage} coefficients`, values) };
}

export const COULOMB_HANDLERS = [
  answering(THC.prepareCoulomb, async (session, { split, metricSplit, ridge, stage }) => {
    const { system, share, handles } = session;
    const factor = await together(session, stage, (peers) =>
      native().factorMetric({ system, peers, split: metricSplit, ridge }),
    );
    handles.set('factor', '', factor);
    await native().trimMemory({});
    const { handle, storedBytes } = await native().createCoupling({ system, share, split });
    handles.set('coupling', '', handle);
    session.holding(NearIntegrals).bytes = storedBytes;
    return {};
  }),
  summing(THC.coulomb, async (session, [density], _, stage) => {
    const fit = await fitted(session, density, stage);
    return together(session, `${stage} expand`, (peers) =>
      native().expandSources({ ...fit, peers }),
    );
  }),
  summing(THC.coulombSlopes, async (session, [density], { metricSplit: split }, stage) => {
    const fit = await fitted(session, density, stage);
    const { system, share } = session;
    return linearCombination([
      await together(session, `${stage} slopes`, (peers) =>
        native().couplingSlopes({ ...fit, density, peers }),
      ),
      await native().fittedSlopes({ ...fit, system, share, split }),
    ]);
  }),
  answering(THC.releaseCoulomb, async ({ handles }) => {
    for (const kind of ['coupling', 'factor']) handles.release(kind);
    await native().trimMemory({});
    return {};
  }),
];
