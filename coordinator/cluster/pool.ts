/** The workers of one attempt. If one is lost, every call fails rather than hangs. */
import { setTimeout as sleep } from 'node:timers/promises';
import { status, type ServiceError } from '@grpc/grpc-js';
import type { Connection } from '../../proto/client.js';
import { toBytes, toDoubles } from '../../proto/doubles.js';
import { PEER_KEY, type Method, type SumMethod } from '../../proto/service.js';
import { concatenate, range } from '../../runtime/arrays.js';
import { NumericalError, OutputError, WorkerError } from '../../runtime/errors.js';
import type { Remote, Round } from '../ports/remote.js';
import { DEATH_NOTICE_MS, type Member } from './member.js';
import type { ClusterSettings } from './options.js';

type Ask<T> = (client: Connection, index: number) => Promise<T>;

export class Pool implements Remote {
  private readonly failed = new AbortController();
  private rounds = 0;
  private tasksUnderWay = 0;
  private wasInterrupted = false;
  private lastRound: Promise<unknown> = Promise.resolve();

  constructor(
    readonly members: readonly Member[],
    readonly settings: ClusterSettings,
    /** No other pool of these workers has the same. */
    readonly attempt: number,
    private readonly onTask: (task: string, seconds: number) => void,
  ) {}

  get count(): number {
    return this.members.length;
  }

  /** Every worker is there, and none has been left in the middle of a call. */
  get isSound(): boolean {
    return !this.wasInterrupted && this.members.every(({ loss }) => !loss);
  }

  /** Only the first call counts: by the next, the workers may serve another pool. */
  fail(reason: unknown): void {
    if (this.failed.signal.aborted) return;
    this.failed.abort(reason);
    if (this.tasksUnderWay === 0) return;
    this.wasInterrupted = true;
    for (const { connection } of this.members) connection.cancelCalls();
  }

  async one<In, Out>(index: number, method: Method<In, Out>, request: In): Promise<Out> {
    return (await this.ask(method.name, (client) => client.call(method, request), [index]))[0];
  }

  each<In, Out>(method: Method<In, Out>, requestOf: (index: number) => In): Promise<Out[]> {
    return this.ask(method.name, (client, index) => client.call(method, requestOf(index)));
  }

  together<In, Out>(
    method: Method<In, Out>,
    requestOf: (index: number, round: Round) => In,
  ): Promise<Out[]> {
    return this.inTurn(method, (round) => this.each(method, (index) => requestOf(index, round)));
  }

  async stream<In, Out>(
    method: Method<In, Out>,
    request: In,
    receive: (index: number, reply: Out) => void,
  ): Promise<void> {
    await this.inTurn(method, () =>
      this.ask(method.name, (client, index) =>
        client.stream(method, request, (reply) => {
          receive(index, reply);
        }),
      ),
    );
  }

  async sum<In>(
    method: SumMethod<In>,
    arrays: readonly Float64Array[],
    fields: Omit<In, 'arrays'>,
  ): Promise<Float64Array> {
    const [{ values }] = await this.together(method, (index, round) => ({
      ...(fields as In),
      arrays: round.spread(arrays, index),
    }));
    return toDoubles(values);
  }

  private async ask<T>(task: string, ask: Ask<T>, indices = range(this.count)): Promise<T[]> {
    const { signal } = this.failed;
    signal.throwIfAborted();
    const started = performance.now();
    this.tasksUnderWay++;
    const replies = await Promise.all(
      indices.map((index) =>
        ask(this.members[index].connection, index).catch(async (cause: unknown) => {
          await sleep(2 * DEATH_NOTICE_MS, undefined, { signal }).catch(() => undefined);
          if (!signal.aborted) this.fail(this.explain(cause, index));
          throw signal.reason;
        }),
      ),
    );
    this.tasksUnderWay--;
    this.onTask(task, (performance.now() - started) / 1000);
    return replies;
  }

  /** MPI's collectives match by their order, so there all such calls take turns. */
  private inTurn<T>(
    { isInStep }: { isInStep: boolean },
    work: (round: Round) => Promise<T>,
  ): Promise<T> {
    const stage = `${this.attempt} ${++this.rounds}`;
    const round: Round = {
      stage,
      spread: (arrays, index) => ({
        stage,
        lengths: arrays.map(({ length }) => length),
        values: toBytes(concatenate(index === 0 ? arrays : [])),
        given: [],
        kept: [],
      }),
    };
    const start = () => work(round);
    if (this.settings.transport !== 'mpi' && !(isInStep && this.count > 1)) return start();
    const replies = this.lastRound.then(start);
    this.lastRound = replies.catch(() => undefined);
    return replies;
  }

  private explain(cause: unknown, index: number): unknown {
    const { code, details = '', metadata } = cause as Partial<ServiceError>;
    if (typeof code !== 'number') return cause;
    const member = this.members[index];
    const peer = code === status.ABORTED && this.members.at(Number(metadata?.get(PEER_KEY).join()));
    if (peer) {
      // A worker that cannot reach a second peer either is more likely at fault itself.
      const [dropped, other] = member.hasAccused ? [member, peer] : [peer, member];
      member.hasAccused = true;
      return dropped.lose(
        `is cut off from another (${other.name}). Check that the workers can reach ${peer.offer.address}.`,
      );
    }
    // A broken stream is INTERNAL too, but gRPC's own words for it say so.
    const broken =
      [status.UNAVAILABLE, status.CANCELLED, status.UNAUTHENTICATED].includes(code) ||
      /RST_STREAM|Write error/.test(details);
    if (broken)
      return member.lose(
        `cannot be reached at ${member.offer.address}. Check the network, and its --advertise.`,
      );
    const Failure =
      code === status.DATA_LOSS
        ? OutputError
        : code === status.INTERNAL
          ? NumericalError
          : WorkerError;
    return new Failure(`Worker ${index + 1} (${member.name}) failed: ${details}`, { cause });
  }
}
