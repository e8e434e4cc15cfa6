/** Kernels that all workers run at once, and that move their own arrays among them. */
import type { Together } from '../native/basics.js';
import type { Session } from './session.js';

/** How many numbers one sum or broadcast takes. */
const SENT_AT_ONCE = 2 ** 20;

/** Such kernels take turns, so one array serves a session. */
const rooms = new WeakMap<Session['transport'], Float64Array>();

/** A failure of the transport comes out as it is, so that it still names the peer. */
export async function together<T>(
  { transport, share }: Pick<Session, 'transport' | 'share'>,
  stage: string,
  kernel: (peers: Together['peers']) => Promise<T>,
): Promise<T> {
  const room = rooms.get(transport) ?? new Float64Array(share.count > 1 ? SENT_AT_ONCE : 0);
  rooms.set(transport, room);
  let [turn, failure]: [number, unknown?] = [0];
  const move: Together['peers']['move'] = ({ isSum, root, count }, done) => {
    transport[isSum ? 'sum' : 'broadcast'](
      `${stage} ${turn++}`,
      room.subarray(0, count),
      root,
    ).then(
      () => {
        done(true);
      },
      (error: unknown) => {
        failure = error;
        done(false);
      },
    );
  };
  try {
    return await kernel({ share, room, move });
  } catch (error) {
    throw failure ?? error;
  }
}
