/** Every row, in the order of the work: the short ones first. */
import {
  GEMM,
  inBlochwork,
  inPyscf,
  mgo,
  mgoOnMesh,
  mgoSupercell,
  onThreads,
  rutile,
  silicon,
  type NamedJob,
} from '../jobs.js';
import type { BlochworkRun } from '../measurement.js';
import { budgetRow } from './budget.js';
import { campaignRow } from './campaign.js';
import { cellsRow } from './cells.js';
import { chainRow } from './chain.js';
import { beside, energyOf, fasterThan, memoryUnder, timeOf } from './checks.js';
import { everyJobRows } from './every-job.js';
import { faultsRow } from './faults.js';
import { forcesRows, warmStepRow } from './forces.js';
import { kernelsRow } from './kernels.js';
import { largeCellRows } from './large-cells.js';
import { meshesRow } from './meshes.js';
import { moleculeRows } from './molecules.js';
import { optimiserRow } from './optimiser.js';
import type { Check, Row } from './row.js';
import { scaleOutRows } from './scale-out.js';
import { trafficRow } from './traffic.js';
import { workersRow } from './workers.js';

/** The main job's energy at the grid limit, from PySCF 2.14, in hartree. */
const GRID_LIMIT_ENERGY = -275.478972925;
const GRID_TOLERANCE = 5e-5;

const nearGridLimit = (run: BlochworkRun): Check => ({
  what: `default grid against the grid limit, ${GRID_LIMIT_ENERGY}`,
  target: `within ${GRID_TOLERANCE.toExponential()} hartree`,
  read(readings) {
    const distance = Math.abs(readings.of(run).energy - GRID_LIMIT_ENERGY);
    return { measured: `${distance.toExponential(1)} hartree`, met: distance <= GRID_TOLERANCE };
  },
});

export function allRows(cores: number): Row[] {
  const ours = (job: NamedJob) => onThreads(job, cores);
  const bothWays = (job: NamedJob) =>
    [true, false].map((symmetry) => inPyscf(job, cores, symmetry));

  const main = ours(mgo());
  const mainRivals = bothWays(mgo());
  const plain = ours(mgo({ symmetry: false }));
  const plainRival = inPyscf(mgo(), cores, false);
  const pbe = ours(mgo({ functional: 'pbe' }));
  const pbeRivals = bothWays(mgo({ functional: 'pbe' }));
  const densePbe = inBlochwork(mgoOnMesh(8, { functional: 'pbe' }), 1);
  const dense = ours(mgoOnMesh(8));
  const densest = ours(mgoOnMesh(12));
  const screened = ours(silicon());
  const screenedRival = inPyscf(silicon(), cores, true);
  const titania = ours(rutile());

  return [
    {
      name: 'main',
      description: 'MgO PW1PW 4×4×4, beside PySCF with and without k-symmetry',
      runs: [main, ...mainRivals],
      checks: () => [
        energyOf(main),
        ...mainRivals.map((rival) => beside(main, rival)),
        fasterThan(main, 'PySCF at its best', mainRivals, 100),
        memoryUnder(main, 0.8),
        nearGridLimit(main),
      ],
    },
    {
      name: 'no-symmetry',
      description: 'the main job without symmetry, beside PySCF without symmetry',
      runs: [plain, plainRival],
      checks: () => [
        energyOf(plain),
        beside(plain, plainRival),
        fasterThan(plain, 'PySCF without k-symmetry', [plainRival], 25),
        memoryUnder(plain, 4),
      ],
    },
    {
      name: 'pbe',
      description: 'MgO PBE 4×4×4 beside PySCF, and 8×8×8 on one core',
      runs: [pbe, densePbe, ...pbeRivals],
      checks: () => [
        energyOf(pbe),
        ...pbeRivals.map((rival) => beside(pbe, rival)),
        fasterThan(pbe, 'PySCF at its best', pbeRivals, 80),
        timeOf(densePbe, '8×8×8 on one core (CRYSTAL publishes 21 s)'),
      ],
    },
    {
      name: 'dense',
      description: "MgO PW1PW 8×8×8, against PySCF's 4×4×4",
      runs: [dense, plainRival],
      checks: () => [
        fasterThan(dense, "PySCF's 4×4×4 without k-symmetry", [plainRival], 1),
        memoryUnder(dense, 4),
      ],
    },
    {
      name: 'silicon',
      description: 'silicon HSE06 4×4×4, beside PySCF with k-symmetry',
      runs: [screened, screenedRival],
      checks: () => [
        beside(screened, screenedRival),
        fasterThan(screened, 'PySCF', [screenedRival], 10),
      ],
    },
    ...moleculeRows(cores),
    chainRow(cores),
    campaignRow(),
    workersRow('workers', mgoOnMesh(8)),
    workersRow('workers-32', mgoSupercell(32)),
    faultsRow(),
    cellsRow(cores),
    trafficRow(),
    budgetRow(),
    {
      name: 'rutile',
      description: 'rutile TiO2 PW1PW 3×3×4',
      runs: [titania],
      checks: () => [timeOf(titania), memoryUnder(titania, 14)],
    },
    kernelsRow(GEMM, [main, dense], [titania]),
    meshesRow(cores),
    {
      name: 'densest',
      description: 'MgO PW1PW 12×12×12',
      runs: [densest],
      checks: () => [timeOf(densest), memoryUnder(densest, 12)],
    },
    ...forcesRows(cores),
    warmStepRow(main),
    ...largeCellRows(cores),
    ...scaleOutRows(),
    optimiserRow('water-dimer', cores),
    optimiserRow('caffeine', cores),
    // They judge the runs of all the others, so they follow them.
    ...everyJobRows(main),
  ];
}
