/** A worker's gRPC server: how calls reach the session, and how errors go back. */
import { randomBytes } from 'node:crypto';
import {
  Metadata,
  status,
  type ServerWritableStream,
  type UntypedServiceImplementation,
  type sendUnaryData,
} from '@grpc/grpc-js';
import { native } from '../native/index.js';
import { peakRssBytes } from '../native/peak-memory.js';
import { serve } from '../proto/server.js';
import { PEER_KEY, type Request } from '../proto/service.js';
import { WORKER } from '../proto/worker.js';
import type { Address } from '../runtime/address.js';
import { OutputError } from '../runtime/errors.js';
import { messageOf } from '../runtime/flags.js';
import type { Monitor } from '../runtime/monitor.js';
import { cpuSeconds } from '../runtime/machine.js';
import { CallClock } from './call-clock.js';
import { tidy } from './garbage.js';
import type { Load } from './load.js';
import { Meter, type Usage } from './meter.js';
import { Saved } from './saved.js';
import { HANDLERS } from './services.js';
import { Session, type Surroundings } from './session.js';
import { GrpcTransport } from './transport/grpc.js';
import { PeerLostError } from './transport/transport.js';

/** A TypeError is a message of the wrong shape, from us or from the addon's checks. */
function toStatus(error: unknown) {
  const details = messageOf(error);
  if (error instanceof PeerLostError) {
    const metadata = new Metadata();
    metadata.set(PEER_KEY, String(error.peer));
    return { code: status.ABORTED, details, metadata };
  }
  if (error instanceof OutputError) return { code: status.DATA_LOSS, details };
  return { code: error instanceof TypeError ? status.INVALID_ARGUMENT : status.INTERNAL, details };
}

type Call = ServerWritableStream<unknown, unknown>;

/** By name. */
export const METHODS = {
  ...WORKER,
  ...Object.fromEntries(HANDLERS.map(({ method }) => [method.name, method])),
};

const newToken = () => randomBytes(32).toString('hex');

const pulse = () => ({ peakRssBytes: peakRssBytes(), cpuSeconds: cpuSeconds() });

export class WorkerServer {
  /** Only the coordinator that it is given to, and the peers that it tells, can call. */
  token = newToken();
  session?: Session;
  private sentBytes = 0;
  /** A load may be followed by the next, or by the end of the run, before it is done. */
  private loading: Promise<unknown> = Promise.resolve();
  private readonly surroundings: Surroundings;
  private readonly meter = new Meter();
  private readonly clock = new CallClock();

  constructor(
    surroundings: Omit<Surroundings, 'countSent' | 'saved'>,
    private readonly monitor?: Monitor,
  ) {
    const countSent = (bytes: number) => {
      this.sentBytes += bytes;
      monitor?.countBytes('peers', bytes);
    };
    this.surroundings = {
      ...surroundings,
      countSent,
      saved: new Saved(surroundings.scratch, surroundings.memoryBytes),
    };
  }

  listen(address: Address): ReturnType<typeof serve> {
    const door = { address, credentials: this.surroundings.credentials, token: () => this.token };
    return serve(METHODS, this.implementation(), door);
  }

  /** Drops the job, and shuts out whoever gave it. */
  async forget(): Promise<void> {
    this.token = newToken();
    await this.loading;
    await this.session?.end();
    this.session = undefined;
  }

  private loaded(): Session {
    if (!this.session) throw new TypeError('No job has been loaded.');
    return this.session;
  }

  private load(request: Load): Promise<object> {
    const loaded = this.loading.then(async () => {
      const reading = this.session && this.usage();
      const onLoaded = this.meter.begin(request.attempt, reading);
      this.session = await Session.open(request, this.surroundings, this.session);
      onLoaded();
      return { columns: this.session.columns };
    });
    this.loading = loaded.catch(() => undefined);
    return loaded;
  }

  private async timed<T>(task: string, work: () => T | Promise<T>): Promise<T> {
    const started = performance.now();
    tidy();
    if (task === 'ping' || task === 'collect') return work();
    const value = await this.clock.charge(task, work);
    this.monitor?.countTask(task, (performance.now() - started) / 1000);
    return value;
  }

  /** Since the process started. */
  private usage(): Usage {
    return {
      ...this.loaded().usage(),
      ...pulse(),
      sentBytes: this.sentBytes,
      kernels: native().kernelUsage({}),
      calls: this.clock.read(),
    };
  }

  private implementation(): UntypedServiceImplementation {
    const answers: Record<string, (call: Call) => unknown> = {
      load: ({ request }) => this.load(request as Load),
      usage: () => this.meter.read(this.usage()),
      ping: pulse,
      removeSaved: () => {
        this.loaded().surroundings.saved.remove();
        return {};
      },
      collect: (call) => {
        const { transport } = this.loaded();
        if (!(transport instanceof GrpcTransport)) throw new TypeError('This worker uses MPI.');
        return transport.serve(call.request as Request<typeof WORKER.collect>, call);
      },
    };
    for (const { method, answer } of HANDLERS) {
      answers[method.name] = (call) =>
        answer(this.loaded(), call.request as never, (reply) => call.write(reply));
    }
    // A streaming call has no `done`.
    const serving = (name: string) => (call: Call, done?: sendUnaryData<unknown>) => {
      this.timed(name, () => answers[name](call)).then(
        (reply) => {
          if (done) done(null, reply);
          else call.end();
        },
        (error: unknown) => {
          if (done) done(toStatus(error));
          else call.emit('error', toStatus(error));
        },
      );
    };
    return Object.fromEntries(Object.keys(answers).map((name) => [name, serving(name)]));
  }
}
