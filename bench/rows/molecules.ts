/** Molecules beside PySCF: the SCF, MP2, VV10, gradients and Hessians. */
import { sumOf } from '../../runtime/arrays.js';
import { formatSeconds } from '../../runtime/format.js';
import { inBlochwork, onThreads, type NamedJob } from '../jobs.js';
import type { BlochworkRun, Figures, PyscfRun } from '../measurement.js';
import { alkane, caffeine, metals } from '../molecules.js';
import { fasterThan, formatRatio, beside } from './checks.js';
import type { Check, Row } from './row.js';

/** In hartree. */
const RIJCOSX_TOLERANCE = 5e-5;

type Seconds = (figures: Figures['blochwork']) => number;

const ofStages =
  (...names: string[]): Seconds =>
  ({ result }) =>
    sumOf(
      result.resources.stages.filter(({ name }) => names.includes(name)).map((s) => s.wallSeconds),
    );

/** A fitted job's guess has no VV10, so each iteration has one double sum. */
const ofDoubleSum: Seconds = ({ result: { resources, iterations } }) =>
  sumOf(
    resources.kernels.filter(({ name }) => name === 'non-local correlation').map((k) => k.seconds),
  ) /
  (resources.workers.length * iterations);

const partFaster = (
  [ours, rival]: readonly [BlochworkRun, PyscfRun],
  part: string,
  seconds: Seconds,
  factor = 1,
): Check => ({
  what: `${part.toLowerCase()} alone, ${ours.job.jk ?? 'direct'}, against PySCF`,
  target: factor === 1 ? 'faster' : `${factor}× faster`,
  read(readings) {
    const [own, theirs] = [
      seconds(readings.of(ours)),
      readings.of(rival).secondsPerCall?.[part] ?? NaN,
    ];
    return {
      measured: `${formatRatio(theirs / own)} (${formatSeconds(own)} against ${formatSeconds(theirs)})`,
      met: theirs >= factor * own,
    };
  },
});

const SECOND_WORKER_GAIN = 1.5;

const secondWorker = (one: BlochworkRun, two: BlochworkRun): Check => ({
  what: 'the same on two one-thread workers, against one',
  target: `${SECOND_WORKER_GAIN}× faster`,
  read(readings) {
    const [alone, shared] = [one, two].map((run) =>
      ofStages('Second-order energy')(readings.of(run)),
    );
    return {
      measured: `${formatRatio(alone / shared)} (${formatSeconds(shared)} against ${formatSeconds(alone)})`,
      met: alone >= SECOND_WORKER_GAIN * shared,
    };
  },
});

const gridErrors = (ours: BlochworkRun, rival: PyscfRun, finer: BlochworkRun): Check => ({
  what: "error of each default grid, ours and PySCF's, against our fine one",
  read(readings) {
    const [own, theirs] = [ours, rival].map((run) =>
      Math.abs(readings.of(run).energy - readings.of(finer).energy),
    );
    return {
      measured: `${own.toExponential(1)} and ${theirs.toExponential(1)} hartree`,
    };
  },
});

const nearDirect = (run: BlochworkRun, direct: BlochworkRun): Check => ({
  what: 'RIJCOSX against direct',
  target: `within ${RIJCOSX_TOLERANCE.toExponential()} hartree`,
  read(readings) {
    const [own, exact] = [readings.of(run), readings.of(direct)];
    const distance = Math.abs(own.energy - exact.energy);
    return {
      measured: `${distance.toExponential(1)} hartree, in ${formatSeconds(own.seconds)}`,
      met: distance <= RIJCOSX_TOLERANCE,
    };
  },
});

export function moleculeRows(cores: number): Row[] {
  const both = (named: NamedJob): [BlochworkRun, PyscfRun] => [
    onThreads(named, cores),
    {
      program: 'pyscf',
      name: `${named.name}, PySCF`,
      job: named.job,
      threads: cores,
      symmetry: false,
    },
  ];
  const hybrid = { functional: 'b3lyp', basis: 'def2-TZVP' };
  const small = { ...hybrid, basis: 'def2-SVP' };
  const fitted = both(caffeine({ ...hybrid, jk: 'df' }));
  const finer = inBlochwork(caffeine({ ...hybrid, jk: 'df', grid: 'fine' }), cores);
  const direct = both(caffeine(hybrid));
  const chain = inBlochwork(caffeine({ ...hybrid, jk: 'rijcosx' }), cores);
  const secondOrder = { method: 'mp2', basis: 'def2-TZVP', jk: 'df' } as const;
  const mp2 = both(caffeine(secondOrder));
  const [one, two] = [1, 2].map((workers) => inBlochwork(caffeine(secondOrder), workers));
  const contracted = metals().map(both);
  const vv10 = both(caffeine({ ...small, functional: 'wb97x-v', jk: 'df' }));
  const gradients = (['df', 'direct'] as const).map((jk) =>
    both(caffeine({ ...small, jk, task: 'gradient' })),
  );
  const hessian = both(alkane(4, { ...small, task: 'hessian' }));
  const whole = ([ours, rival]: [BlochworkRun, PyscfRun], factor: number) => [
    beside(ours, rival),
    fasterThan(ours, 'PySCF', [rival], factor),
  ];

  return [
    {
      name: 'fitted',
      description: 'caffeine B3LYP/def2-TZVP with fitted integrals, beside PySCF',
      runs: [...fitted, finer],
      checks: () => [...whole(fitted, 3), gridErrors(...fitted, finer)],
    },
    {
      name: 'direct',
      description: 'the same with exact integrals',
      runs: direct,
      checks: () => whole(direct, 1),
    },
    {
      name: 'general-contractions',
      description: 'ZnH₂ in cc-pVTZ and Cr₂ in cc-pVDZ with exact integrals, beside PySCF',
      runs: contracted.flat(),
      checks: () => contracted.flatMap((runs) => whole(runs, 1)),
    },
    {
      name: 'rijcosx',
      description: 'the same with RIJCOSX, against our exact integrals',
      runs: [chain, direct[0]],
      checks: () => [nearDirect(chain, direct[0])],
    },
    {
      name: 'mp2',
      description: 'caffeine MP2/def2-TZVP on fitted Hartree-Fock, beside PySCF',
      runs: [...mp2, one, two],
      checks: () => [
        beside(...mp2),
        partFaster(mp2, 'Second-order energy', ofStages('Second-order energy')),
        secondWorker(one, two),
      ],
    },
    {
      name: 'vv10',
      description: 'caffeine ωB97X-V/def2-SVP, fitted, beside PySCF',
      runs: vv10,
      checks: () => [...whole(vv10, 2), partFaster(vv10, 'non-local correlation', ofDoubleSum, 2)],
    },
    {
      name: 'gradient',
      description: "caffeine B3LYP/def2-SVP, with the grid's derivatives, beside PySCF",
      runs: gradients.flat(),
      checks: () => gradients.map((runs) => partFaster(runs, 'Gradient', ofStages('Gradient'))),
    },
    {
      name: 'hessian',
      description: 'butane B3LYP/def2-SVP with exact integrals, beside PySCF',
      runs: hessian,
      checks: () => [
        partFaster(hessian, 'Hessian', ofStages('Second derivatives', 'Response of the orbitals')),
      ],
    },
  ];
}
