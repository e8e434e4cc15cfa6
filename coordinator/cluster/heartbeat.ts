/** Noticing a worker that is alive but does not answer. */
import type { ClusterSettings } from './options.js';

/** To all workers, as far as the patience allows. Each costs the coordinator a millisecond. */
const PINGS_PER_SECOND = 2;

/**
 * Keeps one ping under way, and calls `onSilence` when it has gone unanswered for too long. Time is
 * counted in ticks, so a spell in which this process was suspended too does not count. Gives the
 * function that stops it.
 */
export function watchHeartbeat(
  ping: () => Promise<unknown>,
  { patienceSeconds, workers }: Pick<ClusterSettings, 'patienceSeconds' | 'workers'>,
  onSilence: () => void,
): () => void {
  const tickSeconds = Math.min(patienceSeconds / 8, Math.max(workers / PINGS_PER_SECOND, 1));
  let waiting = false;
  let ticks = 0;
  const timer = setInterval(() => {
    if (ticks++ * tickSeconds > patienceSeconds) onSilence();
    if (waiting) return;
    waiting = true;
    ping().then(
      () => ([waiting, ticks] = [false, 0]),
      () => (waiting = false),
    );
  }, 1000 * tickSeconds).unref();
  return () => {
    clearInterval(timer);
  };
}
