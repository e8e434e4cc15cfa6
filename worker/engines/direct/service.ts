/** This worker's share of a molecule's four-centre integrals. */
import { native } from '../../../native/index.js';
import { DIRECT } from '../../../proto/engines/direct.js';
import type { Request } from '../../../proto/service.js';
import { concatenate } from '../../../runtime/arrays.js';
import { summing } from '../../handler.js';
import type { Session } from '../../session.js';

async function taskOf(
  { system, share, handles }: Session,
  arrays: readonly Float64Array[],
  {
    omega,
    threshold,
    keptLeast,
  }: Pick<Request<typeof DIRECT.direct>, 'omega' | 'threshold' | 'keptLeast'>,
) {
  const make = () => native().createQuartets({ system, omega, keptLeast });
  const quartets = await handles.made('quartets', String(omega), make);
  return { quartets, share, threshold, densities: concatenate(arrays) };
}

export const DIRECT_HANDLERS = [
  summing(DIRECT.direct, async (session, arrays, request) => {
    const { coulomb, exchange } = request;
    return native().directMatrices({
      ...(await taskOf(session, arrays, request)),
      coulomb,
      exchange,
    });
  }),
  summing(DIRECT.directDerivatives, async (session, arrays, request) => {
    const { coulomb, exchange, wanted } = request;
    const task = await taskOf(session, arrays, request);
    return native().directDerivatives({ ...task, coulomb, exchange, wanted });
  }),
];
