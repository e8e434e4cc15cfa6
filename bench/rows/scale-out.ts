/** A hybrid in a large cell on many workers. Few cores cannot time them, so their work is counted. */
import { formatBytes, formatSeconds } from '../../runtime/format.js';
import { inBlochwork, withFlags } from '../jobs.js';
import { rattledCell } from '../large-jobs.js';
import { markdownTable } from '../markdown.js';
import type { PlanRun } from '../measurement.js';
import { criticalSeconds, project } from '../projection.js';
import type { Readings } from '../readings.js';
import { formatRatio, percent } from './checks.js';
import type { Row } from './row.js';

const WORKERS = 8;
const TARGET = { gigabytes: 1.2, hartree: 1e-8, slowdown: 1.3, efficiency: 0.7, planSeconds: 10 };

/** InfiniBand at 100 Gb/s, of which MPI is taken to get four fifths. */
const CLUSTER = { workers: 16, threads: 64, bytesPerSecond: 10e9 };
const LARGEST = 512;

function runsOf(atoms: 32 | 64) {
  const job = rattledCell('MgO', atoms, 'hse06', 'gradient');
  const flags = ['--transport=mpi', `--memory=${TARGET.gigabytes}GB`];
  return { alone: inBlochwork(job, 1), shared: withFlags(inBlochwork(job, WORKERS), ...flags) };
}

const counted = (readings: Readings, { alone, shared }: ReturnType<typeof runsOf>) => ({
  alone: readings.of(alone).result,
  shared: readings.of(shared).result,
});

function eightWorkersRow(atoms: 32 | 64): Row {
  const runs = runsOf(atoms);
  return {
    name: `eight-workers-${atoms}`,
    description: runs.shared.name,
    runs: [runs.alone, runs.shared],
    checks: () => [
      {
        what: "the largest worker's memory",
        target: `at most ${TARGET.gigabytes} GB`,
        read(readings) {
          const { workers } = readings.of(runs.shared).result.resources;
          const most = Math.max(...workers.map(({ peakRssBytes }) => peakRssBytes));
          return { measured: formatBytes(most), met: most <= TARGET.gigabytes * 1e9 };
        },
      },
      {
        what: "the energy against one worker's",
        target: `within ${TARGET.hartree} hartree`,
        read(readings) {
          const error = Math.abs(readings.of(runs.shared).energy - readings.of(runs.alone).energy);
          return { measured: `${error.toExponential(1)} hartree`, met: error <= TARGET.hartree };
        },
      },
      {
        what: "the slowest worker of each call and the coordinator, against an eighth of one worker's time",
        target: `at most ${TARGET.slowdown}×`,
        read(readings) {
          const { alone, shared } = counted(readings, runs);
          const ratio = (WORKERS * criticalSeconds(shared)) / criticalSeconds(alone);
          return { measured: formatRatio(ratio), met: ratio <= TARGET.slowdown };
        },
      },
    ],
  };
}

function planRow(): Row {
  const { name, job } = rattledCell('MgO', LARGEST, 'hse06', 'gradient');
  const flags = [`--workers=${CLUSTER.workers}`, '--threads=1', '--memory=16GB', '--transport=mpi'];
  const run: PlanRun = { program: 'plan', name: `the plan of ${name}`, job, flags };
  return {
    name: `plan-${LARGEST}`,
    description: run.name,
    runs: [run],
    checks: () => [
      {
        what: `on ${CLUSTER.workers} workers of 16 GB`,
        target: `fits, in under ${TARGET.planSeconds} s`,
        read(readings) {
          const { plan, seconds } = readings.of(run);
          const most = Math.max(...plan.workers.map(({ neededBytes }) => neededBytes));
          return {
            measured: `${formatBytes(most)} for the largest, in ${formatSeconds(seconds)}`,
            met: most <= 16e9 && seconds < TARGET.planSeconds,
          };
        },
      },
    ],
  };
}

function projectionRow(): Row {
  const [small, large] = [runsOf(32), runsOf(64)];
  const runs = [small.alone, small.shared, large.shared];
  const projected = (readings: Readings) =>
    project(counted(readings, small), readings.of(large.shared).result, LARGEST, CLUSTER);
  const cluster = `${CLUSTER.workers} workers of ${CLUSTER.threads} threads, with ${formatBytes(CLUSTER.bytesPerSecond)}/s each`;
  return {
    name: `projection-${LARGEST}`,
    description: `a projection, not a measurement: ${LARGEST} atoms of MgO on ${cluster}`,
    runs,
    checks: () => [
      {
        what: 'projected efficiency',
        target: percent(TARGET.efficiency),
        read(readings) {
          const { efficiency, seconds } = projected(readings);
          const measured = `${percent(efficiency)}, in ${formatSeconds(seconds)}`;
          return { measured, met: efficiency >= TARGET.efficiency };
        },
      },
    ],
    details(readings) {
      if (!runs.every((run) => readings.succeeded(run))) return [];
      const leading = projected(readings).parts.slice(0, 8);
      return [
        `## A projection, not a measurement: ${LARGEST} atoms on ${cluster}`,
        markdownTable(
          ['part', 'time'],
          leading.map(({ name, seconds }) => [name, formatSeconds(seconds)]),
        ),
      ];
    },
  };
}

export const scaleOutRows = (): Row[] => [
  planRow(),
  eightWorkersRow(32),
  eightWorkersRow(64),
  projectionRow(),
];
