/** `jk: thc`: cells of tens and hundreds of atoms beside CP2K, and meshes beside the stored tensor. */
import { sumOf } from '../../runtime/arrays.js';
import { formatBytes, formatSeconds } from '../../runtime/format.js';
import { GEMM, inBlochwork, mgoOnMesh, rutile, type NamedJob } from '../jobs.js';
import { rattledCell, zirconia } from '../large-jobs.js';
import type { BlochworkRun, Cp2kRun, Figures, Run } from '../measurement.js';
import { growthExponent } from './cells.js';
import { energyOf, fasterThan, formatRatio, memoryUnder, timeOf } from './checks.js';
import { kernelsRow } from './kernels.js';
import type { Check, Row } from './row.js';

/** It has lost once it has taken `factor` times our time. */
const inCp2k = (
  against: BlochworkRun,
  threads: number,
  factor: number,
  allElectrons = true,
): Cp2kRun => ({
  program: 'cp2k',
  name: `${against.name}, CP2K with ${allElectrons ? 'all electrons' : 'pseudopotentials'}`,
  job: against.job,
  threads,
  allElectrons,
  lost: { against, factor },
});

/** A rival that was stopped gives a bound. */
const timeAgainst = (run: BlochworkRun, rival: Cp2kRun, most?: number): Check => ({
  what: `time against ${rival.name}`,
  ...(most !== undefined && { target: `at most ${most}×` }),
  read(readings) {
    const [{ seconds }, theirs] = [readings.of(run), readings.of(rival)];
    const [taken, bound, rest] =
      'seconds' in theirs
        ? [theirs.seconds, '', `, in ${formatBytes(theirs.memoryBytes)}`]
        : [theirs.stoppedAfterSeconds, 'under ', ', when it was stopped'];
    return {
      measured: `${bound}${formatRatio(seconds / taken)} (${formatSeconds(seconds)} against ${formatSeconds(taken)}${rest})`,
      ...(most !== undefined && { met: seconds <= most * taken }),
    };
  },
});

/** The seconds of the stages whose name matches. */
const secondsIn = ({ result }: Figures['blochwork'], name: RegExp) =>
  sumOf(
    result.resources.stages
      .filter((stage) => name.test(stage.name))
      .map(({ wallSeconds }) => wallSeconds),
  );

const growthOver = (
  runs: readonly BlochworkRun[],
  what: string,
  of: (figures: Figures['blochwork']) => number,
): Check => ({
  what: `growth of ${what}`,
  read(readings) {
    const figures = runs.map((run) => readings.of(run));
    const atoms = figures.map(({ result }) => result.system.atoms.length);
    return {
      measured: `N^${growthExponent(atoms, figures.map(of)).toFixed(2)} over ${atoms.join(', ')} atoms`,
    };
  },
});

/** With the kernels of its own run, which follows those `before` it. */
function rowOf(
  name: string,
  run: BlochworkRun,
  gigabytes: number,
  checks: readonly Check[],
  others: { before?: Run[]; after?: Run[] },
): Row {
  return {
    ...kernelsRow(GEMM, [], [run]),
    name,
    description: run.name,
    runs: [GEMM, ...(others.before ?? []), run, ...(others.after ?? [])],
    checks: () => [energyOf(run), ...checks, memoryUnder(run, gigabytes)],
  };
}

export function largeCellRows(cores: number): Row[] {
  /** As a user runs it on one machine. */
  const ours = ({ name, job }: NamedJob): BlochworkRun => ({
    program: 'blochwork',
    name,
    job,
    workers: 1,
    flags: [`--threads=${cores}`],
  });
  const [pbe, larger] = ([64, 216] as const).map((atoms) =>
    ours(rattledCell('MgO', atoms, 'pbe', 'gradient')),
  );
  const [hybrid, silicon] = (['MgO', 'Si'] as const).map((solid) =>
    ours(rattledCell(solid, 64, 'hse06', 'gradient')),
  );
  const [half, twice] = ([32, 128] as const).map((atoms) =>
    ours(rattledCell('MgO', atoms, 'hse06', 'energy')),
  );
  const rivals = {
    pbe: inCp2k(pbe, cores, 10),
    larger: inCp2k(larger, cores, 0.5),
    hybrid: inCp2k(hybrid, cores, 1),
    silicon: inCp2k(silicon, cores, 1, false),
  };
  const besideStored = (name: string, job: NamedJob, gigabytes: number, factor: number) => {
    const [stored, run] = [
      inBlochwork(job, cores),
      ours({ name: `${job.name}, THC`, job: { ...job.job, jk: 'thc' } }),
    ];
    return rowOf(name, run, gigabytes, [fasterThan(run, 'the stored tensor', [stored], factor)], {
      after: [stored],
    });
  };
  const sizes = [half, hybrid, twice];
  const oxide = ours(zirconia());
  return [
    rowOf('mgo64-pbe', pbe, 3, [timeAgainst(pbe, rivals.pbe, 1)], { after: [rivals.pbe] }),
    rowOf('mgo216-pbe', larger, 16, [timeAgainst(larger, rivals.larger, 2)], {
      after: [rivals.larger],
    }),
    rowOf(
      'mgo64-hse06',
      hybrid,
      5,
      [timeAgainst(hybrid, rivals.pbe, 12), timeAgainst(hybrid, rivals.hybrid, 1)],
      { before: [pbe, rivals.pbe], after: [rivals.hybrid] },
    ),
    rowOf('si64-hse06', silicon, 6, [timeAgainst(silicon, rivals.silicon)], {
      after: [rivals.silicon],
    }),
    rowOf(
      'mgo128-hse06',
      twice,
      12,
      [
        timeOf(twice),
        growthOver(
          sizes,
          'the time without forces',
          (figures) => figures.seconds - secondsIn(figures, /Forces/),
        ),
        growthOver(sizes, 'the set-up of exchange', (figures) => secondsIn(figures, /THC/)),
        growthOver(
          sizes,
          'an iteration',
          ({ result }) => result.resources.perIteration.wallSeconds,
        ),
      ],
      { before: [half, hybrid] },
    ),
    rowOf('zro2-pbe0', oxide, 12, [timeOf(oxide)], {}),
    besideStored('rutile-thc', rutile(), 4, 1),
    besideStored('densest-thc', mgoOnMesh(12), 3, 3),
  ];
}
