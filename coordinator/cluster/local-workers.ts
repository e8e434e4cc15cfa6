/** Workers that the coordinator starts on its own machine: a process each, or one mpirun for all. */
import { formatAddress, type Address } from '../../runtime/address.js';
import { WorkerError, WorkerLostError } from '../../runtime/errors.js';
import { allowedMemory } from '../../runtime/machine.js';
import { range } from '../../runtime/arrays.js';
import type { Member } from './member.js';
import { AS_ANY_USER, ON_ONE_HOST, mpirunPath, onThisHost } from './mpirun.js';
import type { ClusterSettings } from './options.js';
import { WORKER_COMMAND, startProcess, startWorker, type Started } from './worker-process.js';

/** How much of what a worker wrote to standard error goes into the report of its death. */
const LAST_WORDS = 500;

/** mpirun is given this long to clear up after its ranks. */
const GRACE_MS = 8000;

interface Child {
  readonly process: Started;
  readonly ended: Promise<unknown>;
}

export class LocalWorkers {
  /** By slot; with MPI, the one launcher. */
  private readonly children = new Map<number, Child>();

  constructor(
    private readonly settings: ClusterSettings,
    private readonly coordinator: { address: Address; secret: string },
    /** A process has ended without being asked to. */
    private readonly onDeath: (error: WorkerError, slot: number, pid?: number) => void,
  ) {}

  /** Where a worker belongs, unless its process has been given up. */
  slotOf({ offer }: Member): number | undefined {
    if (this.settings.transport === 'mpi') return this.children.has(0) ? offer.rank : undefined;
    return [...this.children].find(([, child]) => child.process.pid === offer.pid)?.[0];
  }

  /** Ends whatever is left in these slots. */
  async vacate(
    slots: readonly number[] = range(this.settings.workers),
    gently = false,
  ): Promise<void> {
    await Promise.all(slots.map((slot) => this.end(slot, gently)));
  }

  start(slots: readonly number[]): void {
    const { transport, workers, threads, scratch, credentialsFolder } = this.settings;
    const flags = [
      `--coordinator=${formatAddress(this.coordinator.address)}`,
      `--threads=${threads}`,
      `--transport=${transport}`,
      // The plan holds each to its own budget, which may be any part of this.
      `--memory=${allowedMemory()}`,
      ...(scratch === undefined ? [] : [`--scratch=${scratch}`]),
      ...(credentialsFolder === undefined ? [] : [`--credentials=${credentialsFolder}`]),
    ];
    const { secret } = this.coordinator;
    if (transport === 'grpc') {
      for (const slot of slots) this.watch(slot, startWorker({ flags, secret }));
      return;
    }
    const command = [mpirunPath(), ...onThisHost(workers), ...WORKER_COMMAND, ...flags];
    this.watch(0, startProcess(command, secret, { ...AS_ANY_USER, ...ON_ONE_HOST }));
  }

  private watch(slot: number, started: Started): void {
    const isMpi = this.settings.transport === 'mpi';
    const name = isMpi ? 'The MPI group' : `Worker ${slot + 1}`;
    let said = '';
    started.stderr.on(
      'data',
      (text: Buffer) => (said = (said + text.toString()).slice(-LAST_WORDS)),
    );
    const ended = new Promise<WorkerError>((resolve) => {
      started.once('error', ({ message }) => {
        resolve(new WorkerError(`${name} could not be started: ${message}. Try fewer workers.`));
      });
      started.once('close', (status, signal) => {
        const how = signal ? `was ended by ${signal}` : `exited with status ${status ?? 'unknown'}`;
        const words = said
          .replace(/^(Joined .*|-+)$/gm, '')
          .trim()
          .replace(/\s+/g, ' ');
        const remedy =
          signal === 'SIGKILL'
            ? 'If nobody killed it, the machine ran out of memory: lower --memory.'
            : words;
        // A worker reports a signal that it has caught, and mpirun one that ended a rank, from 128 on.
        const Failure = signal || (status ?? 0) > 128 ? WorkerLostError : WorkerError;
        resolve(new Failure(`${name} ${how}. ${remedy}`.trim()));
      });
    }).then((error) => {
      if (this.children.get(slot)?.process === started) this.onDeath(error, slot, started.pid);
    });
    this.children.set(slot, { process: started, ended });
  }

  /** Killing mpirun outright would leave its ranks and its files, so that is the last resort. */
  private async end(slot: number, gently: boolean): Promise<void> {
    const child = this.children.get(slot);
    if (!child) return;
    this.children.delete(slot);
    if (this.settings.transport === 'grpc') child.process.kill('SIGKILL');
    else if (!gently) child.process.kill('SIGTERM');
    const timers = (['SIGTERM', 'SIGKILL'] as const).map((signal, at) =>
      setTimeout(
        () => {
          child.process.kill(signal);
          if (signal === 'SIGKILL') child.process.stderr.destroy();
        },
        ((at + 1) * GRACE_MS) / 2,
      ),
    );
    await child.ended;
    timers.forEach(clearTimeout);
  }
}
