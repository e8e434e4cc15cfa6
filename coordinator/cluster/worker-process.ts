/**
 * The processes of local workers. The command starts one early, before it has read the job, so that the
 * two load their code at the same time. That one gets its flags later, on standard input.
 */
import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { PACKAGE_ROOT } from '../../native/package-root.js';
import { FLAGS_FOLLOW, SECRET_VARIABLE, type LateFlags } from '../../proto/launch.js';

export type Started = ChildProcessByStdio<Writable, null, Readable>;

export const WORKER_COMMAND = [
  process.execPath,
  join(PACKAGE_ROOT, 'dist', 'bin', 'blochwork.js'),
  'worker',
];

/**
 * Variables through which a launcher around the coordinator would mislead our own processes, and
 * certificates that a worker would take long to read and never use.
 */
const NOT_INHERITED = /^(PMIX?_|OMPI_COMM_WORLD_|SLURM_|NODE_EXTRA_CA_CERTS$)/;

export function startProcess(
  [command, ...args]: readonly string[],
  secret = '',
  defaults = {},
): Started {
  const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name));
  const env = { ...defaults, ...Object.fromEntries(inherited), [SECRET_VARIABLE]: secret };
  const started = spawn(command, args, { env, stdio: ['pipe', 'ignore', 'pipe'] });
  // A death is told by the process's own events.
  started.stdin.on('error', () => undefined);
  return started;
}

let early: Started | undefined;

export function startEarly(): void {
  const started = (early = startProcess([...WORKER_COMMAND, FLAGS_FOLLOW]));
  for (const event of ['error', 'exit']) started.once(event, () => (early = undefined));
}

/** Ends the early one, unless it has become a worker. */
export function endEarly(): void {
  early?.kill('SIGKILL');
  early = undefined;
}

export function startWorker({ flags, secret }: LateFlags): Started {
  const started = early;
  early = undefined;
  started?.stdin.end(JSON.stringify({ flags, secret }));
  return started ?? startProcess([...WORKER_COMMAND, ...flags], secret);
}
