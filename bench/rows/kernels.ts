/** Where the workers' time goes, and how near the matrix products come to the peak. */
import { sumOf } from '../../runtime/arrays.js';
import type { KernelUsage } from '../../native/index.js';
import { markdownTable } from '../markdown.js';
import type { BlochworkRun, GemmRun } from '../measurement.js';
import type { Readings } from '../readings.js';
import { percent } from './checks.js';
import type { Check, Row } from './row.js';

const gigaflops = (rate: number) => (rate / 1e9).toFixed(1);

function profileOf(run: BlochworkRun, readings: Readings): (KernelUsage & { share: number })[] {
  const { kernels } = readings.of(run).result.resources;
  const total = sumOf(kernels.map(({ seconds }) => seconds));
  return kernels
    .map((kernel) => ({ ...kernel, share: kernel.seconds / total }))
    .sort((a, b) => b.share - a.share);
}

const hottestOf = (run: BlochworkRun): Check => ({
  what: `hottest kernel of ${run.name}`,
  read(readings) {
    const [{ name, share }] = profileOf(run, readings);
    return { measured: `${name}, ${percent(share)}` };
  },
});

function kernelTable(run: BlochworkRun, readings: Readings, peak: number | undefined): string {
  return markdownTable(
    ['kernel', 'seconds', 'share', 'GFLOP/s on a core', 'of the GEMM peak'],
    profileOf(run, readings).map(({ name, seconds, flops, share }) => [
      name,
      seconds.toFixed(2),
      percent(share),
      flops > 0 ? gigaflops(flops / seconds) : '',
      flops > 0 && peak !== undefined ? percent(flops / seconds / peak) : '',
    ]),
  );
}

/** A product leads if it has this share of the kernels' time, and should reach that of the peak. */
const LEADING = { share: 0.1, ofPeak: 0.7 };

/** The leading products of the runs that are `judged` have a target. */
export function kernelsRow(
  gemm: GemmRun,
  judged: readonly BlochworkRun[],
  others: readonly BlochworkRun[],
): Row {
  const profiled = [...judged, ...others];
  const peakOf = (readings: Readings) => Math.max(...readings.of(gemm).flopRates);
  const slowestOf = (run: BlochworkRun): Check => ({
    what: `slowest leading product of ${run.name}`,
    target: `${percent(LEADING.ofPeak)} of the GEMM peak`,
    read(readings) {
      const { name, rate } = profileOf(run, readings)
        .filter(({ share, flops }) => share >= LEADING.share && flops > 0)
        .map(({ name: own, flops, seconds }) => ({
          name: own,
          rate: flops / seconds / peakOf(readings),
        }))
        .reduce((a, b) => (b.rate < a.rate ? b : a));
      return { measured: `${name}, ${percent(rate)}`, met: rate >= LEADING.ofPeak };
    },
  });
  return {
    name: 'kernels',
    description: "each kernel's share of the time, and its rate against the GEMM peak",
    runs: [gemm, ...profiled],
    checks: () => [
      {
        what: 'GEMM peak of one core',
        read: (readings) => ({ measured: `${gigaflops(peakOf(readings))} GFLOP/s` }),
      },
      ...profiled.map(hottestOf),
      ...judged.map(slowestOf),
    ],
    details(readings) {
      const peak = readings.succeeded(gemm) ? peakOf(readings) : undefined;
      return profiled
        .filter((run) => readings.succeeded(run))
        .flatMap((run) => [`## Kernels of ${run.name}`, kernelTable(run, readings, peak)]);
    },
  };
}
