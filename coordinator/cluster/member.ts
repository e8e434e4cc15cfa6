/** A worker that has joined. It is present until it is dropped or dismissed, and never again. */
import type { ServerWritableStream } from '@grpc/grpc-js';
import { Connection, type Link } from '../../proto/client.js';
import { NoticeKind, type Notice, type Offer } from '../../proto/coordinator.js';
import { WORKER } from '../../proto/worker.js';
import { WorkerLostError, type WorkerError } from '../../runtime/errors.js';
import type { Allowance } from '../results/job-plan.js';
import { watchHeartbeat } from './heartbeat.js';
import type { ClusterSettings } from './options.js';

/** It lasts for as long as the worker belongs to the run. */
export type JoinCall = ServerWritableStream<Offer, Notice>;

/** A link breaks a moment before the death that broke it is known, which says more. */
export const DEATH_NOTICE_MS = 200;

const PULSES_IN_A_LOAD = 4;

export function endStay(call: JoinCall, notice: Notice): void {
  if (call.cancelled) return;
  call.write(notice);
  call.end();
}

export class Member {
  readonly offer: Offer;
  readonly name: string;
  readonly connection: Connection;
  /** As of the last ping. */
  peakRssBytes = 0;
  /** The share of its threads' time that it has used in the last few seconds. */
  load = 0;
  /** What the plan of its latest job allows it. */
  budgetBytes?: number;
  /** Between it and the coordinator, both ways. */
  movedBytes = 0;
  /** Why it was dropped. */
  loss?: WorkerError;
  /** It has reported a peer as out of reach. */
  hasAccused = false;
  private readonly stopWatching: () => void;
  private present = true;
  /** The last few, oldest first. */
  private pulses: { seconds: number; cpuSeconds: number }[] = [];

  constructor(
    private readonly call: JoinCall,
    link: Link,
    { patienceSeconds, workers }: Pick<ClusterSettings, 'patienceSeconds' | 'workers'>,
    private readonly onLoss: (member: Member, error: WorkerError) => void,
  ) {
    const offer = (this.offer = call.request);
    this.name = `process ${offer.pid} on ${offer.host}`;
    this.connection = new Connection({
      ...link,
      onBytes: (bytes) => {
        this.movedBytes += bytes;
        link.onBytes?.(bytes);
      },
    });
    call.write({ kind: NoticeKind.ADMITTED, reason: '' });
    call.once('cancelled', () => {
      setTimeout(() => {
        this.lose('has gone. If nobody ended it, it may have run out of memory.');
      }, DEATH_NOTICE_MS).unref();
    });
    this.stopWatching = watchHeartbeat(
      () => this.ping(),
      { patienceSeconds, workers },
      () => {
        this.lose(
          `did not answer at ${offer.address} for ${patienceSeconds} s. If it is only slow, raise --worker-timeout.`,
        );
      },
    );
  }

  get allowance(): Allowance {
    const { threads, memoryBytes, scratchBytes } = this.offer;
    return { threads, memoryBytes, scratchBytes };
  }

  /** `fate` ends a sentence about it. */
  lose(fate: string): WorkerLostError {
    const error = new WorkerLostError(`A worker (${this.name}) ${fate}`);
    this.drop(error);
    return error;
  }

  drop(error: WorkerError): void {
    this.loss ??= error;
    if (this.leave({ kind: NoticeKind.DROPPED, reason: error.message })) this.onLoss(this, error);
  }

  /** Whether it was present until now. */
  leave(notice: Notice): boolean {
    if (!this.present) return false;
    this.present = false;
    this.stopWatching();
    this.connection.close();
    endStay(this.call, notice);
    return true;
  }

  private async ping(): Promise<void> {
    const { peakRssBytes, cpuSeconds } = await this.connection.call(WORKER.ping, {});
    const [first, seconds] = [this.pulses.at(0), performance.now() / 1000];
    this.peakRssBytes = peakRssBytes;
    if (first)
      this.load = (cpuSeconds - first.cpuSeconds) / (seconds - first.seconds) / this.offer.threads;
    this.pulses = [...this.pulses, { seconds, cpuSeconds }].slice(-PULSES_IN_A_LOAD);
  }
}
