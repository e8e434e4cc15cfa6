import { endEarly, startEarly } from '../coordinator/cluster/worker-process.js';

const LINGER_MS = 500;

/** Such a run has no use for an early worker. */
const OTHER_WORKERS = /^(--listen|(--transport=)?mpi$)/;

/** The `blochwork` command. A process is a worker or a coordinator, and loads only that side. */
export async function main(args: readonly string[]): Promise<number> {
  if (args[0] === 'help' && args[1] === 'worker') return main(['worker', '--help']);
  if (args[0] === 'worker') return (await import('../worker/main.js')).main(args.slice(1));
  if (args[0] === 'run' && !args.some((arg) => OTHER_WORKERS.test(arg))) startEarly();
  const status = await (await import('../coordinator/cli/main.js')).main(args).finally(endEarly);
  // A TLS link to a frozen worker never finishes closing, and would keep the process alive.
  setTimeout(() => process.stdout.write('', () => process.exit(status)), LINGER_MS).unref();
  return status;
}
