/** A molecule's fitted integrals, computed as they are used. */
import { native, type Handle, type LevelSet } from '../../native/index.js';
import { toDoubles } from '../../proto/doubles.js';
import { FITTING } from '../../proto/fitting.js';
import type { Request } from '../../proto/service.js';
import { answering, summing } from '../handler.js';
import type { Session } from '../session.js';
import { together } from '../together.js';

type Task = Request<typeof FITTING.pairSums>;

/** Its metric is large, so the one before is let go. */
export function fitOf(
  { system, handles }: Session,
  { name, species, omega, cut }: Task['fit'],
): Promise<Handle<'fit'>> {
  const key = `${name} ${omega}`;
  handles.release('fit', key);
  return handles.made('fit', key, () => native().createFit({ system, species, omega, cut }));
}

const levelSet = ({ orbitals, levels }: Task['sets'][number]['filled']): LevelSet => ({
  orbitals: toDoubles(orbitals),
  levels: toDoubles(levels),
});

export const FITTING_HANDLERS = [
  summing(FITTING.fittedGradient, async (session, orbitals, request, stage) => {
    const { coulomb, exchange, threshold } = request;
    const fit = await fitOf(session, request.fit);
    const task = { coulomb, exchange, threshold, share: session.share, fit, orbitals };
    const projections = await session.sumForAll(
      `${stage} fit`,
      await native().fittedGradient(task),
    );
    return native().fittedGradient({ ...task, projections });
  }),
  answering(FITTING.pairSums, async (session, { fit, sets, sameSpin, stage }) => {
    const task = {
      fit: await fitOf(session, fit),
      sets: sets.map(({ filled, empty }) => ({ filled: levelSet(filled), empty: levelSet(empty) })),
      sameSpin,
    };
    const sums = await together(session, stage, (peers) => native().pairSums({ ...task, peers }));
    await native().trimMemory({});
    return sums;
  }),
];
