/** What this machine, its control groups and Slurm let a process use. */
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from './errors.js';

/** Far above the cores of any one machine; more is a typing error. */
const MOST_THREADS = 1024;

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** A file of this process's control group and of each above it. Slurm sets limits further up. */
function cgroupFiles(name: string): string[] {
  const texts: string[] = [];
  let path = /^0::(\/.*)$/m.exec(readOrEmpty('/proc/self/cgroup'))?.[1] ?? '/';
  for (; ; path = dirname(path)) {
    texts.push(readOrEmpty(join('/sys/fs/cgroup', path, name)));
    if (path === '/') return texts;
  }
}

/** Whatever is not a positive number sets no limit. */
const least = (...limits: number[]) => Math.min(...limits.filter((limit) => limit > 0));

export function allowedCores(): number {
  const quotas = cgroupFiles('cpu.max').map((text) => {
    const [time, period] = text.split(' ').map(Number);
    return Math.ceil(time / period);
  });
  return least(availableParallelism(), ...quotas);
}

export function allowedMemory(variables = process.env): number {
  const { SLURM_MEM_PER_NODE, SLURM_MEM_PER_CPU, SLURM_CPUS_ON_NODE } = variables;
  return least(
    totalmem(),
    process.constrainedMemory(),
    ...cgroupFiles('memory.max').map(Number),
    2 ** 20 * Number(SLURM_MEM_PER_NODE),
    2 ** 20 * Number(SLURM_MEM_PER_CPU) * Number(SLURM_CPUS_ON_NODE),
  );
}

/** How many processes mpirun or srun has started on this node, this one included. */
export function tasksOnNode(variables = process.env): number {
  const { OMPI_COMM_WORLD_LOCAL_SIZE, SLURM_STEP_TASKS_PER_NODE = '', SLURM_NODEID } = variables;
  // "2(x3),1" is two tasks on each of three nodes, and one on the fourth.
  const byNode = [...SLURM_STEP_TASKS_PER_NODE.matchAll(/(\d+)(?:\(x(\d+)\))?/g)].flatMap((run) =>
    new Array<number>(Number(run.at(2) ?? 1)).fill(Number(run[1])),
  );
  return Number(OMPI_COMM_WORLD_LOCAL_SIZE) || byNode[Number(SLURM_NODEID)] || 1;
}

export function checkCount(name: string, value: number | undefined, most = MOST_THREADS): void {
  if (value === undefined || (Number.isInteger(value) && value >= 1 && value <= most)) return;
  throw new InputError(
    `The number of ${name} is ${value}. Give a whole number from 1 to ${most}, ` +
      'or leave it out to use the cores that are allowed.',
  );
}

/** Of this process so far. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
