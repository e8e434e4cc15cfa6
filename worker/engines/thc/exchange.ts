/**
 * This worker's part of exchange by tensor hypercontraction: its tiles of the three-centre
 * integrals, and its own points' rows of the fit.
 */
import { native } from '../../../native/index.js';
import { THC } from '../../../proto/engines/thc.js';
import type { Request } from '../../../proto/service.js';
import { concatenate, linearCombination, range } from '../../../runtime/arrays.js';
import { answering, summing } from '../../handler.js';
import type { Session } from '../../session.js';
import { together } from '../../together.js';
import { findContraction, saveContraction } from './saving.js';

/** Work that has been given up stops after a round. */
const SLOPE_ROUNDS = 8;

/** This worker's tiles in one round. */
const tilesOf = ({ share: { index, count } }: Session, round: number, rounds: number) => ({
  index: index + count * round,
  count: count * rounds,
});

async function contract(
  session: Session,
  { metricRidge, gramRidge, probes, forSlopes, stage }: Request<typeof THC.contractPoints>,
  isBlank: boolean,
) {
  const task = {
    points: session.handles.get('points'),
    metricRidge,
    gramRidge,
    probes,
    forSlopes,
    isBlank,
  };
  const contraction = await together(session, stage, (peers) =>
    native().contractPoints({ ...task, peers }),
  );
  session.handles.set('contraction', '', contraction);
  await native().trimMemory({});
  return contraction;
}

export const EXCHANGE_HANDLERS = [
  answering(THC.placePoints, async ({ system, share, handles }, placing) => {
    const kernels = placing.kernels.map(({ split, metricSplit, weight }) => ({
      split,
      weight,
      metric: { split: metricSplit },
    }));
    handles.set('points', '', await native().placePoints({ ...placing, kernels, system, share }));
    return {};
  }),
  answering(THC.findContraction, async (session, fit) => ({
    found: await findContraction(session, fit, () => contract(session, fit, true)),
  })),
  answering(THC.projectOnPoints, async (session, { kernel, slice, round, rounds, stage }) => {
    const step = { points: session.handles.get('points'), kernel, slice };
    await native().projectOnPoints({ ...step, share: tilesOf(session, round, rounds) });
    if (round + 1 < rounds) return {};
    await together(session, stage, (peers) => native().dealProjection({ ...step, peers }));
    await native().trimMemory({});
    return {};
  }),
  answering(THC.contractPoints, async (session, fit) => {
    const contraction = await contract(session, fit, false);
    if (fit.key) saveContraction(session, contraction);
    return {};
  }),
  answering(THC.exchange, async (session, { arrays }) => {
    const { handles, load, store } = session;
    const orbitals = await session.spread(arrays);
    const task = { contraction: handles.get('contraction'), orbitals, byRows: load.byRows };
    const parts = await together(session, arrays.stage, (peers) =>
      native().contractedExchange({ ...task, peers }),
    );
    if (!load.byRows) return { values: await session.sum(arrays, concatenate(parts)) };
    arrays.kept.forEach((stored, spin) => store.set(stored, parts[spin]));
    return { values: new Uint8Array(0) };
  }),
  summing(THC.probedExchange, async (session, orbitals, _, stage) => {
    const contraction = session.handles.get('contraction');
    return Float64Array.of(
      await together(session, `${stage} probes`, (peers) =>
        native().probedExchange({ contraction, orbitals, peers }),
      ),
    );
  }),
  summing(THC.exchangeSlopes, async (session, orbitals, { factor, kernels, slices }, stage) => {
    const { handles } = session;
    const contraction = handles.get('contraction');
    const parts = [
      await together(session, `${stage} fit`, (peers) =>
        native().contractionSlopes({ contraction, orbitals, factor, peers }),
      ),
    ];
    handles.release('contraction');
    await native().trimMemory({});
    const rounds = Math.ceil(SLOPE_ROUNDS / slices);
    for (const at of range(kernels * slices)) {
      const step = () => ({
        points: handles.get('points'),
        kernel: Math.floor(at / slices),
        slice: at % slices,
      });
      await together(session, `${stage} weights ${at}`, (peers) =>
        native().gatherWeights({ ...step(), peers }),
      );
      for (const round of range(rounds))
        parts.push(
          await native().pointSlopes({ ...step(), share: tilesOf(session, round, rounds) }),
        );
    }
    parts.push(await native().finishPointSlopes({ points: handles.get('points') }));
    return linearCombination(parts);
  }),
];
