/** What a crystal's forces cost, and what they achieve in relaxations and in dynamics. */
import type { Job } from '../../coordinator/index.js';
import { add } from '../../coordinator/model/vectors.js';
import { range } from '../../runtime/arrays.js';
import { formatBytes, formatSeconds } from '../../runtime/format.js';
import { inBlochwork, mgo, type NamedJob } from '../jobs.js';
import type { AseRun, BlochworkRun } from '../measurement.js';
import { RATTLED } from '../rattled.js';
import { rockSaltCell } from '../supercells.js';
import type { Check, Row } from './row.js';

/** In ångström. It leaves no symmetry. */
const MOVE = [-0.004, 0.027, 0.011] as const;

const MOST_DRIFT = 1e-5;

function withAtomMoved(name: string, size: 2 | 16, changes: Partial<Job>): NamedJob {
  const { lattice, atoms = [] } = rockSaltCell(size);
  const [element, x, y, z] = atoms[1] as [string, number, number, number];
  const system = { lattice, atoms: atoms.with(1, [element, ...add([x, y, z], MOVE)]) };
  return { name: `${name}, one atom moved`, job: mgo({ ...changes, system }).job };
}

function costBeside(energy: BlochworkRun, forces: BlochworkRun, most: number): Check[] {
  return [
    {
      what: `${energy.name}: forces and stress against the energy's time`,
      target: `at most ${most}×`,
      read(readings) {
        // The tighter SCF counts as theirs too.
        const [alone, both] = [energy, forces].map((run) => readings.of(run).seconds);
        const ratio = both / alone - 1;
        return { measured: `${ratio.toFixed(2)}× of ${formatSeconds(alone)}`, met: ratio <= most };
      },
    },
    {
      what: `${energy.name}: memory with them against without`,
      target: 'at most 1.3×',
      read(readings) {
        const [alone, both] = [energy, forces].map((run) => readings.of(run).memoryBytes);
        return {
          measured: `${(both / alone).toFixed(2)}× of ${formatBytes(alone)}`,
          met: both <= 1.3 * alone,
        };
      },
    },
  ];
}

function costRow(name: string, workers: number, most: number, jobs: readonly NamedJob[]): Row {
  const pairs = jobs.map((one) => ({
    energy: inBlochwork(one, workers),
    forces: inBlochwork(
      { name: `${one.name}, with forces`, job: { ...one.job, task: 'gradient' } },
      workers,
    ),
  }));
  return {
    name,
    description: `forces and stress beside the energy: ${jobs.map((one) => one.name).join('; ')}`,
    runs: pairs.flatMap(({ energy, forces }) => [energy, forces]),
    checks: () => pairs.flatMap(({ energy, forces }) => costBeside(energy, forces, most)),
  };
}

function relaxRow(crystal: keyof typeof RATTLED, workers: number): Row {
  const name = `${crystal}, rattled and strained`;
  const run: AseRun = {
    program: 'ase',
    what: 'relax',
    name: `${name}, relaxed`,
    job: RATTLED[crystal](),
    workers,
  };
  const steps: Check = {
    what: "gradients against ASE's optimisers",
    target: 'no more than the best',
    read(readings) {
      const { steps: own, energy, rivals = {} } = readings.of(run);
      const theirs = Object.entries(rivals).map(
        ([rival, { gradients, converged, energy: reached }]) =>
          converged
            ? `${rival} ${gradients}`
            : `${rival} still ${(reached - energy).toExponential(1)} hartree higher`,
      );
      const isBeaten = Object.values(rivals).some(
        ({ gradients, converged }) => converged && gradients < own,
      );
      return { measured: `${own}; ${theirs.join(', ')}`, met: theirs.length === 3 && !isBeaten };
    },
  };
  return {
    name: `relax-${crystal}`,
    description: `${name}, relaxed beside ASE's BFGS, LBFGS and PreconLBFGS on the same surface`,
    runs: [run],
    checks: () => [steps],
  };
}

function dynamicsRow(workers: number): Row {
  const bond = 4.084 / 2;
  const corners = range(8).map((at) => [at & 1, (at >> 1) & 1, at >> 2]);
  const system = {
    lattice: range(3).map((i) => range(3).map((j) => (i === j ? 2 * bond : 0))),
    atoms: corners.map(([x, y, z]) => [
      (x + y + z) % 2 === 0 ? 'Li' : 'H',
      x * bond,
      y * bond,
      z * bond,
    ]),
  };
  const job = { system, basis: 'pob-dzvp-rev2', functional: 'pbe', kmesh: 2 };
  const run: AseRun = {
    program: 'ase',
    what: 'dynamics',
    name: 'LiH (8 atoms) PBE 2×2×2, 200 fs',
    job,
    workers,
  };
  const drift: Check = {
    what: 'drift of the energy, for each atom',
    target: `under ${MOST_DRIFT.toExponential()} hartree`,
    read(readings) {
      const { drift: slope = NaN, swing = NaN } = readings.of(run);
      const measured = `${slope.toExponential(1)} hartree, and never further than ${swing.toExponential(1)} from the start`;
      return { measured, met: Math.abs(slope) < MOST_DRIFT };
    },
  };
  return {
    name: 'dynamics',
    description: "200 steps of 1 fs for 8 atoms of LiH from 600 K, by ASE's velocity Verlet",
    runs: [run],
    checks: () => [drift],
  };
}

/** `cold` is an energy, whose job is then relaxed. */
export function warmStepRow(cold: BlochworkRun): Row {
  const [first, all] = (['gradient', 'optimize'] as const).map((task) => ({
    ...cold,
    name: `${cold.name}, ${task}`,
    job: { ...cold.job, task },
  }));
  const step: Check = {
    what: 'a step after the first, with its forces',
    target: 'no longer than a cold energy',
    read(readings) {
      const { seconds, result } = readings.of(all);
      const warm =
        (seconds - readings.of(first).seconds) / ((result.optimization?.steps ?? NaN) - 1);
      const most = readings.of(cold).seconds;
      return {
        measured: `${formatSeconds(warm)} against ${formatSeconds(most)}`,
        met: warm <= most,
      };
    },
  };
  return {
    name: 'warm-step',
    description: `a relaxation of ${cold.name}`,
    runs: [cold, first, all],
    checks: () => [step],
  };
}

export const forcesRows = (workers: number): Row[] => [
  costRow('forces', workers, 1, [withAtomMoved('MgO PW1PW 4×4×4', 2, {})]),
  costRow('forces-others', workers, 1.5, [
    withAtomMoved('MgO PBE 4×4×4', 2, { functional: 'pbe' }),
    withAtomMoved('MgO (16 atoms) PW1PW at Γ', 16, { kmesh: 1 }),
  ]),
  ...(['mgo16', 'quartz', 'urea'] as const).map((crystal) => relaxRow(crystal, workers)),
  dynamicsRow(workers),
];
