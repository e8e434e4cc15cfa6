/** The coordinator's service, where workers join. */
import { randomBytes } from 'node:crypto';
import type { Server } from '@grpc/grpc-js';
import { buildId } from '../../proto/build-id.js';
import { COORDINATOR, NoticeKind } from '../../proto/coordinator.js';
import { serve } from '../../proto/server.js';
import { parseAddress, type Address } from '../../runtime/address.js';
import type { WorkerError } from '../../runtime/errors.js';
import { refusalOf } from './admission.js';
import { Member, endStay, type JoinCall } from './member.js';
import type { ClusterSettings } from './options.js';

const MOST_JOIN_BYTES = 4096;

/** A worker that is frozen would never acknowledge its dismissal. */
const FAREWELL_MS = 1000;

export interface LobbyEvents {
  onJoin(member: Member): void;
  onLoss(member: Member, error: WorkerError): void;
  onRefusal(message: string): void;
  onBytes(bytes: number): void;
}

export class Lobby {
  /** In the order of their arrival. */
  readonly members = new Set<Member>();
  /** Workers that are started here must show it. Those that join by themselves show none. */
  readonly secret: string;
  private readonly version = buildId();
  private server?: Server;

  constructor(
    private readonly settings: ClusterSettings,
    private readonly events: LobbyEvents,
  ) {
    this.secret = settings.listen ? '' : randomBytes(32).toString('hex');
  }

  async open(): Promise<Address> {
    const { listen: address = { host: '127.0.0.1', port: 0 }, credentials } = this.settings;
    const join = (call: JoinCall) => {
      this.admit(call);
    };
    const door = {
      address,
      credentials,
      token: () => this.secret,
      mostMessageBytes: MOST_JOIN_BYTES,
    };
    const { server, port } = await serve(COORDINATOR, { join }, door);
    this.server = server;
    return { ...address, port };
  }

  /** Workers that are not dismissed wait for a coordinator that resumes. */
  async close(dismiss: boolean): Promise<void> {
    const kind = dismiss ? NoticeKind.DISMISSED : NoticeKind.DROPPED;
    for (const member of this.members) member.leave({ kind, reason: 'it was stopped.' });
    this.members.clear();
    const { server } = this;
    if (!server) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, FAREWELL_MS);
      server.tryShutdown(() => {
        clearTimeout(timer);
        resolve();
      });
    });
    server.forceShutdown();
  }

  private admit(call: JoinCall): void {
    const { settings, events } = this;
    const offer = call.request;
    const reason = refusalOf(offer, settings, this.version);
    if (reason !== undefined) {
      endStay(call, { kind: NoticeKind.REFUSED, reason });
      events.onRefusal(
        `A worker (process ${offer.pid} on ${offer.host}) was turned away. ${reason}`,
      );
      return;
    }
    const link = {
      address: parseAddress(offer.address, 'Its address'),
      role: 'worker' as const,
      token: offer.token,
      credentials: settings.credentials,
      onBytes: (bytes: number) => {
        events.onBytes(bytes);
      },
    };
    const member = new Member(call, link, settings, (lost, error) => {
      this.members.delete(lost);
      events.onLoss(lost, error);
    });
    this.members.add(member);
    events.onJoin(member);
  }
}
