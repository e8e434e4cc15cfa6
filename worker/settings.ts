/** From a worker's flags to what it may use and whom it joins. */
import { SECRET_VARIABLE } from '../proto/launch.js';
import { parseAddress, type Address } from '../runtime/address.js';
import {
  readCredentials,
  requireTlsOffLoopback,
  type Credentials,
} from '../runtime/credentials.js';
import { DEFAULT_WAIT_SECONDS, type TransportName } from '../runtime/flags.js';
import type { LogFormat } from '../runtime/log.js';
import { allowedCores, allowedMemory, checkCount, tasksOnNode } from '../runtime/machine.js';
import { USABLE_DISK_SHARE, scratchRoom } from '../runtime/scratch.js';
import { parseSize } from '../runtime/sizes.js';

export interface WorkerFlags {
  readonly coordinator: string;
  readonly threads?: number;
  readonly memory?: string;
  readonly scratch?: string;
  readonly scratchSize?: string;
  readonly transport: TransportName;
  readonly listen?: string;
  readonly advertise?: string;
  readonly credentials?: string;
  readonly wait?: number;
  readonly metrics?: string;
  readonly logFormat: LogFormat;
}

export interface Settings {
  readonly coordinator: Address;
  readonly listen?: Address;
  readonly advertise?: string;
  readonly metrics?: Address;
  readonly credentials?: Credentials;
  /** Only a worker that its coordinator has started has one. It lives no longer than that does. */
  readonly secret?: string;
  readonly waitSeconds: number;
  readonly transport: TransportName;
  readonly scratch?: string;
  readonly offer: {
    readonly threads: number;
    readonly memoryBytes: number;
    readonly scratchBytes: number;
  };
}

/** Slurm says what a task has. Otherwise the tasks of a node share what they all may use. */
function defaultThreads(): number {
  const own = Number(process.env.SLURM_CPUS_PER_TASK) || Math.floor(allowedCores() / tasksOnNode());
  return Math.max(Math.min(own, allowedCores()), 1);
}

export function resolveSettings(flags: WorkerFlags): Settings {
  checkCount('threads', flags.threads);
  const optional = (text: string | undefined, flag: string) =>
    text === undefined ? undefined : parseAddress(text, flag);
  const coordinator = parseAddress(flags.coordinator, '--coordinator');
  const listen = optional(flags.listen, '--listen');
  const host = flags.advertise?.replace(/^[\da-f]*:[\da-f:.]*:[\da-f.]*$/i, '[$&]');
  const advertised = optional(host && `${host}:0`, '--advertise, with a port after it,');
  const credentials = readCredentials(flags.credentials, 'worker');
  for (const address of [coordinator, listen, advertised]) {
    if (address) requireTlsOffLoopback(address, credentials);
  }
  const mostWritten =
    flags.scratchSize === undefined
      ? Infinity
      : USABLE_DISK_SHARE * parseSize(flags.scratchSize, '--scratch-size');
  return {
    coordinator,
    listen,
    advertise: advertised?.host,
    metrics: optional(flags.metrics, '--metrics'),
    credentials,
    secret: process.env[SECRET_VARIABLE],
    waitSeconds: flags.wait ?? DEFAULT_WAIT_SECONDS,
    transport: flags.transport,
    scratch: flags.scratch,
    offer: {
      threads: flags.threads ?? defaultThreads(),
      memoryBytes:
        flags.memory === undefined
          ? Math.floor(allowedMemory() / tasksOnNode())
          : parseSize(flags.memory, '--memory'),
      scratchBytes: Math.floor(Math.min(scratchRoom(flags.scratch) / tasksOnNode(), mostWritten)),
    },
  };
}
