/** What a worker holds for one job, from one `Load` to the next. */
import { native, type Handle } from '../native/index.js';
import { MOST_SPREAD_ARRAYS, toBytes, toDoubles } from '../proto/doubles.js';
import { mpi } from '../native/mpi.js';
import type { Spread } from '../proto/service.js';
import { cutInto, sumOf } from '../runtime/arrays.js';
import { parseAddress } from '../runtime/address.js';
import type { Credentials } from '../runtime/credentials.js';
import { Handles } from './handles.js';
import { checkLoad, functionsOf, type Load } from './load.js';
import { Store } from './matrices/store.js';
import type { Usage } from './meter.js';
import type { Saved } from './saved.js';
import { GrpcTransport } from './transport/grpc.js';
import { MpiTransport, type World } from './transport/mpi.js';
import type { CountSent, Transport } from './transport/transport.js';

/** What the process brings to every job. */
export interface Surroundings {
  readonly credentials?: Credentials;
  readonly scratch?: string;
  readonly saved: Saved;
  readonly memoryBytes: number;
  /** Absent without MPI. */
  readonly world?: World;
  readonly countSent: CountSent;
}

function openTransport(job: Load, { world, credentials, countSent }: Surroundings): Transport {
  if (world) return new MpiTransport(world, countSent);
  const { patienceSeconds } = job;
  const peers = job.workers.map(({ address, token }) => ({
    address: parseAddress(address, "A peer's address"),
    role: 'worker' as const,
    token,
    credentials,
    patienceSeconds,
  }));
  return new GrpcTransport(peers, job.index, countSent);
}

type Held = Pick<Usage, 'lpqBytes' | 'spilledBytes' | 'assistedMatrices'>;

/** What a service keeps between its calls, beyond native handles. */
export interface Holding {
  release(): void | Promise<void>;
  /** In place of that, if the next `Load` goes on with the same system. Without it nothing is kept. */
  suspend?(): Promise<void>;
  usage?(): Held;
}

type Delivery = Pick<Spread, 'stage' | 'kept'>;

type Holdings = Map<unknown, Holding>;

export class Session {
  readonly share: { index: number; count: number };
  readonly transport: Transport;
  readonly handles = new Handles();
  readonly store: Store;
  private readonly ending = new AbortController();
  /** Work that is under way stops on it. */
  readonly givenUp = this.ending.signal;
  /** How many matrices it has helped ScaLAPACK with, in `team`. */
  assistedMatrices = 0;
  /** No array of an iteration is longer. */
  private readonly longestArray: number;

  private constructor(
    readonly load: Load,
    readonly surroundings: Surroundings,
    readonly system: Handle<'system'>,
    /** Of the pair list. */
    readonly columns: number,
    /** All workers, if they diagonalise with ScaLAPACK. */
    readonly team: Handle<'team'> | undefined,
    readonly holdings: Holdings,
  ) {
    this.share = { index: load.index, count: load.workers.length };
    this.transport = openTransport(load, surroundings);
    const { pointCount, byRows } = load;
    const functions = functionsOf(load.system, 'orbital');
    // The orbitals of a guess are never more than those of two spins.
    const orbitals = 4 * pointCount * functions ** 2;
    this.longestArray = Math.max(columns, orbitals);
    this.store = new Store(
      { share: this.share, pointCount, rowLength: byRows ? functions : 0 },
      this.longestArray,
    );
  }

  /** The earlier session ends, and hands over what is to be kept. */
  static async open(load: Load, surroundings: Surroundings, earlier?: Session): Promise<Session> {
    checkLoad(load, surroundings.world?.size);
    const kept = (await earlier?.end(load.keep)) ?? new Map<unknown, Holding>();
    // What is kept belongs to the system that it was made with.
    const same = load.keep ? earlier : undefined;
    if (earlier && !same) native().release({ handle: earlier.system });
    const { handle, columns } = same
      ? { handle: same.system, columns: same.columns }
      : await native().createSystem(load.system);
    const team = load.scalapack ? await mpi().createTeam({ number: 0 }) : undefined;
    return new Session(load, surroundings, handle, columns, team, kept);
  }

  /** Stops the work under way, and frees all but what it gives. */
  async end(keep = false): Promise<Holdings> {
    this.ending.abort();
    this.transport.close();
    const kept: Holdings = new Map();
    for (const [kind, holding] of this.holdings) {
      if (keep && holding.suspend) kept.set(kind, holding);
      await (keep && holding.suspend ? holding.suspend() : holding.release());
    }
    this.handles.release();
    this.store.free();
    await native().trimMemory({});
    return kept;
  }

  usage(): Held {
    const held = [...this.holdings.values()].flatMap((holding) => holding.usage?.() ?? []);
    const total = (key: keyof Held) => sumOf(held.map((own) => own[key]));
    return {
      lpqBytes: total('lpqBytes'),
      spilledBytes: total('spilledBytes'),
      assistedMatrices: total('assistedMatrices') + this.assistedMatrices,
    };
  }

  /** The one of its kind, made on first use. */
  holding<T extends Holding>(Kind: new () => T): T {
    // It may belong to the next session by now.
    this.givenUp.throwIfAborted();
    const held = (this.holdings.get(Kind) as T | undefined) ?? new Kind();
    this.holdings.set(Kind, held);
    return held;
  }

  /** The whole of each kept array, for the first worker alone. */
  async gather(message: Spread | null): Promise<Float64Array[]> {
    if (!message) throw new TypeError('The arrays of a call are missing.');
    const all = [];
    for (const [at, id] of message.given.entries()) {
      const { stored, portion, values } = this.store.get(id);
      const isApart = stored.shared && this.share.count > 1;
      const whole = this.share.index === 0 && !isApart ? values : new Float64Array(stored.length);
      if (isApart) {
        portion.place(values, whole);
        await this.transport.sum(`${message.stage} gather ${at}`, whole);
      }
      all.push(whole);
    }
    return all;
  }

  /** The arrays of a call, for every worker. They are not to be changed. */
  async spread(message: Spread | null): Promise<Float64Array[]> {
    if (!message?.lengths.length) {
      const all = await this.gather(message);
      for (const [at, whole] of all.entries())
        await this.transport.broadcast(`${message?.stage ?? ''} out ${at}`, whole);
      return all;
    }
    const { stage, lengths, values } = message;
    const total = sumOf(lengths);
    const given = this.share.index === 0 ? total : 0;
    const sound = lengths.length <= MOST_SPREAD_ARRAYS && Math.max(...lengths) <= this.longestArray;
    if (!sound || values.length !== 8 * given) {
      throw new TypeError('The arrays of a broadcast are misshapen.');
    }
    const all = this.share.index === 0 ? toDoubles(values) : new Float64Array(total);
    await this.transport.broadcast(`${stage} out`, all);
    return cutInto(all, lengths);
  }

  /** Turns every worker's part into the sum of all. */
  async sumForAll(stage: string, part: Float64Array): Promise<Float64Array> {
    await this.transport.sum(`${stage} in`, part);
    await this.transport.broadcast(`${stage} out`, part);
    return part;
  }

  /** Delivers the sum of every worker's part. */
  async sum(message: Delivery, part: Float64Array): Promise<Uint8Array> {
    await this.transport.sum(`${message.stage} in`, part);
    return this.deliver(message, this.share.index === 0 ? part : undefined);
  }

  /** Keeps what is to be kept of the first worker's values, and gives the rest for its reply. */
  async deliver({ stage, kept }: Delivery, values?: Float64Array): Promise<Uint8Array> {
    let end = 0;
    for (const [at, stored] of kept.entries()) {
      const whole = values?.subarray(end, (end += stored.length));
      if (!stored.shared || this.share.count === 1) {
        this.store.set(stored, whole);
        continue;
      }
      if (stored.length > this.longestArray) throw new TypeError('A matrix is misshapen.');
      const sent = whole ?? new Float64Array(stored.length);
      await this.transport.broadcast(`${stage} keep ${at}`, sent);
      this.store.set(stored, this.store.portionOf(stored).take(sent));
    }
    return toBytes(values?.subarray(end) ?? new Float64Array(0));
  }
}
