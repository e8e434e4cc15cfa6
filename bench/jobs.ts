/** The crystals of the benchmarks, and the ways to run them. */
import { join } from 'node:path';
import { readJobFile, type Job } from '../coordinator/input/index.js';
import { plural } from '../runtime/format.js';
import { PACKAGE_ROOT } from '../native/package-root.js';
import type { BlochworkRun, GemmRun, PyscfRun } from './measurement.js';
import { rockSaltCell, type CellSize } from './supercells.js';

export interface NamedJob {
  readonly name: string;
  readonly job: Job;
}

export const example = (file: string) => readJobFile(join(PACKAGE_ROOT, 'examples', file)) as Job;

function named(system: string, job: Job): NamedJob {
  const method = String(job.functional).toUpperCase();
  const mesh = [job.kmesh].flat().join('×');
  return {
    name: `${system} ${method} ${mesh}${job.symmetry === false ? ', no symmetry' : ''}`,
    job,
  };
}

/** The main job, with some keys changed. */
export const mgo = (changes: Partial<Job> = {}): NamedJob =>
  named('MgO', { ...example('mgo-pw1pw.yaml'), ...changes });

export const mgoOnMesh = (side: number, changes: Partial<Job> = {}): NamedJob =>
  mgo({ kmesh: [side, side, side], ...changes });

export const mgoSupercell = (size: CellSize): NamedJob =>
  named(`MgO (${size} atoms)`, mgoOnMesh(1, { system: rockSaltCell(size), symmetry: false }).job);

export const silicon = (): NamedJob =>
  named('silicon', {
    system: {
      lattice: [
        [0, 2.7155, 2.7155],
        [2.7155, 0, 2.7155],
        [2.7155, 2.7155, 0],
      ],
      fractional: true,
      atoms: [
        ['Si', 0, 0, 0],
        ['Si', 0.25, 0.25, 0.25],
      ],
    },
    basis: 'pob-tzvp',
    functional: 'hse06',
    kmesh: [4, 4, 4],
  });

export const rutile = (): NamedJob => named('rutile', example('rutile-pw1pw.yaml'));

export const inBlochwork = ({ name, job }: NamedJob, workers: number): BlochworkRun => ({
  program: 'blochwork',
  name: `${name}, ${plural(workers, 'worker')}`,
  job,
  workers,
});

export const withFlags = (run: BlochworkRun, ...flags: string[]): BlochworkRun => ({
  ...run,
  name: `${run.name}, ${flags.join(' ')}`,
  flags,
});

/** As a user gets it by default. */
export const onThreads = (job: NamedJob, threads: number): BlochworkRun =>
  withFlags(inBlochwork(job, 1), `--threads=${threads}`);

export const inPyscf = ({ name, job }: NamedJob, threads: number, symmetry: boolean): PyscfRun => ({
  program: 'pyscf',
  name: `${name}, PySCF ${symmetry ? 'with' : 'without'} k-symmetry`,
  job,
  threads,
  symmetry,
});

export const GEMM: GemmRun = { program: 'gemm', name: 'GEMM on one core' };
