/** The molecules of the benchmarks. Lengths are in ångström. */
import type { Job } from '../coordinator/index.js';
import { range } from '../runtime/arrays.js';
import { example, type NamedJob } from './jobs.js';

type Method = Omit<Job, 'system' | 'basis'> & { readonly basis: string };

function named(molecule: string, system: Job['system'], method: Method): NamedJob {
  const { functional = method.method, basis, jk = 'direct', grid, task } = method;
  const details = [jk, typeof grid === 'string' && `${grid} grid`, task].filter(Boolean);
  return {
    name: `${molecule} ${String(functional).toUpperCase()}/${basis}, ${details.join(', ')}`,
    job: { system, ...method },
  };
}

export const caffeine = (method: Method): NamedJob =>
  named('caffeine', example('caffeine-optimize.yaml').system, method);

/** Their basis sets are general contractions. */
export const metals = (): NamedJob[] => [
  named(
    'ZnH₂',
    {
      atoms: [
        ['Zn', 0, 0, 0],
        ['H', 0, 0, 1.53],
        ['H', 0, 0, -1.53],
      ],
    },
    { method: 'rhf', basis: 'cc-pVTZ' },
  ),
  named(
    'Cr₂',
    {
      atoms: [
        ['Cr', 0, 0, 0],
        ['Cr', 0, 0, 1.6788],
      ],
    },
    { method: 'rhf', basis: 'cc-pVDZ' },
  ),
];

/** A zigzag chain along x. */
export function alkane(carbons: number, method: Method): NamedJob {
  const side = (at: number) => (at % 2 === 0 ? 1 : -1);
  const place = (at: number) => [1.27 * at, 0.43 * side(at), 0];
  const cap = (at: number, step: number) => ['H', 1.27 * at + 0.9 * step, -0.18 * side(at), 0];
  const atoms = range(carbons).flatMap((at) => [
    ['C', ...place(at)],
    ...[0.88, -0.88].map((z) => ['H', 1.27 * at, 1.08 * side(at), z]),
  ]);
  const system = { atoms: [...atoms, cap(0, -1), cap(carbons - 1, 1)] };
  return named(`C${carbons}H${2 * carbons + 2}`, system, method);
}
