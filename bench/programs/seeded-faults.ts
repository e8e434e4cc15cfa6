/**
 * Kills or freezes a worker in each of many small runs, and prints as JSON how far each has ended
 * from the undisturbed one. The faults take the jobs, the transports and the stages in turn.
 */
import { createHash } from 'node:crypto';
import { runJob, type Job, type Progress, type RunOptions } from '../../coordinator/index.js';
import { range } from '../../runtime/arrays.js';
import { messageOf } from '../../runtime/flags.js';
import type { Fault } from '../measurement.js';
import { workersOf } from '../processes.js';

/** A frozen worker costs a timeout, so most are killed. */
const FROZEN_SHARE = 0.15;

const CRYSTAL: Job = {
  system: {
    lattice: ['0 2.1 2.1', '2.1 0 2.1', '2.1 2.1 0'],
    fractional: true,
    atoms: ['Li 0 0 0', 'H 0.51 0.51 0.51'],
  },
  basis: 'sto-3g',
  auxBasis: 'pob-tzvp',
  functional: 'pbe0',
  grid: 'coarse',
  kmesh: 2,
  scf: { energyTolerance: 1e-10, gradientTolerance: 1e-6 },
};

const JOBS: readonly (readonly [string, Job])[] = [
  ['df with forces', { ...CRYSTAL, jk: 'df', task: 'gradient' }],
  ['thc with forces', { ...CRYSTAL, jk: 'thc', task: 'gradient' }],
  ['a relaxation', { ...CRYSTAL, task: 'optimize', optimize: { cell: 'fixed' } }],
];

/** From 0 to 1, and the same in every run. */
const draw = (...seed: (string | number)[]) =>
  createHash('sha256').update(seed.join()).digest().readUInt32LE() / 2 ** 32;
const pick = <T>(from: readonly T[], ...seed: (string | number)[]) =>
  from[Math.floor(draw(...seed) * from.length)];

/** Of an event that the workers' work follows. */
function stageOf(progress: Progress): string | undefined {
  if (progress.kind === 'iteration') return 'an iteration';
  return progress.kind === 'stage' && progress.done < 1 && progress.name !== 'Starting workers'
    ? progress.name
    : undefined;
}

/** Runs it undisturbed. Its moments are the numbers of its events, by stage. */
async function rehearse(name: string, job: Job, transport: RunOptions['transport']) {
  // So small a job's workers share the rows of their matrices only if they are told to.
  const eigensolver = transport === 'mpi' && job.jk === 'thc' ? 'scalapack' : 'auto';
  const options = { workers: 2, threads: 1, workerTimeout: 2, transport, eigensolver } as const;
  const moments = new Map<string, number[]>();
  let events = 0;
  const onProgress = (progress: Progress) => {
    const stage = stageOf(progress);
    if (stage === undefined) return;
    moments.set(stage, [...(moments.get(stage) ?? []), events++]);
  };
  const result = await runJob(job, { ...options, onProgress });
  return { name: `${name}, ${String(transport)}`, job, options, moments: [...moments], result };
}

async function disturb(play: Awaited<ReturnType<typeof rehearse>>, turn: number): Promise<Fault> {
  const { name, job, options, moments, result: expected } = play;
  const [stage, own] = moments[turn % moments.length];
  const signal = draw(name, turn, 'signal') < FROZEN_SHARE ? 'SIGSTOP' : 'SIGKILL';
  let eventsLeft = pick(own, name, turn, 'moment');
  const onProgress = (progress: Progress) => {
    if (stageOf(progress) !== undefined && eventsLeft-- === 0)
      process.kill(pick(workersOf(process.pid), name, turn, 'victim'), signal);
  };
  const what = `${name}: ${signal} in ${stage}`;
  try {
    const { energy, resources } = await runJob(job, { ...options, onProgress });
    return {
      what,
      recoveries: resources.recoveries,
      error: Math.abs(energy.total - expected.energy.total),
    };
  } catch (error) {
    return { what, failure: messageOf(error) };
  }
}

const plays = [];
for (const [name, job] of JOBS)
  for (const transport of ['grpc', 'mpi'] as const)
    plays.push(await rehearse(name, job, transport));
const faults: Fault[] = [];
for (const at of range(Number(process.argv[2])))
  faults.push(await disturb(plays[at % plays.length], Math.floor(at / plays.length)));
process.stdout.write(`${JSON.stringify({ faults })}\n`);
