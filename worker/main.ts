/** `blochwork worker`: its flags. */
import { text } from 'node:stream/consumers';
import { FLAGS_FOLLOW, SECRET_VARIABLE, type LateFlags } from '../proto/launch.js';
import {
  newProgram,
  runProgram,
  transportOption,
  wholeNumber,
  withClusterOptions,
} from '../runtime/flags.js';
import { openLog } from '../runtime/log.js';
import { live } from './life.js';
import { resolveSettings, type WorkerFlags } from './settings.js';

/** Resolves to the exit status if the flags are wrong. Otherwise it ends the process itself. */
export async function main(args: readonly string[]): Promise<number> {
  if (args[0] === FLAGS_FOLLOW) {
    const told = await text(process.stdin);
    // Its coordinator has gone.
    if (told === '') return 0;
    const { flags, secret } = JSON.parse(told) as LateFlags;
    process.env[SECRET_VARIABLE] = secret;
    return main(flags);
  }
  const command = newProgram('blochwork worker')
    .description('Join a coordinator that was started with --listen, and work until its job ends.')
    .requiredOption('--coordinator <host:port>', 'where it listens')
    .option('--threads <n>', 'threads (default: the cores that are allowed)', wholeNumber)
    .option('--memory <size>', 'the most that it may hold (default: the cgroup or Slurm limit)')
    .option('--scratch <dir>', 'where shards may spill, and the integrals are saved for --resume')
    .option('--scratch-size <size>', 'the most that it may write there (default: the free space)')
    .addOption(transportOption())
    .option(
      '--listen <host:port>',
      'its own address (default: a free port towards the coordinator)',
    )
    .option('--advertise <host>', 'how the others reach it, if not by that address');
  withClusterOptions(command, 'the coordinator').action(async (flags: WorkerFlags) => {
    await live(resolveSettings(flags), await openLog(flags.logFormat, 'worker'));
  });
  return runProgram(command, args);
}
