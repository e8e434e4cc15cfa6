/** Exchange and correlation on this worker's batches of a grid. */
import { native } from '../../native/index.js';
import { GRIDS } from '../../proto/grid.js';
import { concatenate, sumOf } from '../../runtime/arrays.js';
import { answering, summing } from '../handler.js';

/** Every worker gets all the points, sums its share of their pairs, and gets its own points' sums. */
const nonlocal = (method: typeof GRIDS.nonlocal, gradient: boolean) =>
  summing(method, async (session, [density], { grid, b, c }, stage) => {
    const { share, handles } = session;
    const task = { grid: handles.get('grid', grid), b, c, density, gradient };
    const own = await native().nonlocalPoints(task);
    const lengths = new Float64Array(share.count).fill(own.length, share.index, share.index + 1);
    await session.sumForAll(`${stage} lengths`, lengths);
    const first = sumOf(lengths.subarray(0, share.index));
    const points = new Float64Array(sumOf(lengths));
    points.set(own, first);
    await session.sumForAll(`${stage} points`, points);
    const sums = await native().nonlocalSums({ points, gradient, share });
    await session.sumForAll(`${stage} sums`, sums);
    return native().finishNonlocal({ ...task, sums: sums.subarray(first, first + own.length) });
  });

export const GRID_HANDLERS = [
  answering(GRIDS.prepareGrid, async ({ system, share, handles }, { name, grid }) => {
    const made = await native().createGrid({ ...grid, system, share });
    handles.set('grid', name, made.handle);
    return made;
  }),
  summing(
    GRIDS.exchangeCorrelation,
    async ({ handles }, densities, { parts, grid: name, incremental }) => {
      const remember = () => Promise.resolve(native().createXcIncrements({}));
      const { potentials, energy, electrons } = await native().integrateXc({
        grid: handles.get('grid', name),
        parts,
        densities,
        increments: incremental ? await handles.made('increments', name, remember) : undefined,
      });
      return concatenate([...potentials, Float64Array.of(energy, electrons)]);
    },
  ),
  summing(GRIDS.xcEnergy, async ({ handles }, densities, { parts, grid }) =>
    Float64Array.of(await native().xcEnergy({ grid: handles.get('grid', grid), parts, densities })),
  ),
  summing(GRIDS.xcResponse, async ({ handles }, arrays, { parts, grid, spins }) =>
    concatenate(
      await native().xcResponse({
        grid: handles.get('grid', grid),
        parts,
        densities: arrays.slice(0, spins),
        changes: arrays.slice(spins),
      }),
    ),
  ),
  summing(GRIDS.xcDerivatives, ({ handles }, densities, { parts, grid, wanted }) =>
    native().xcDerivatives({ grid: handles.get('grid', grid), parts, densities, wanted }),
  ),
  summing(GRIDS.b97mEnergy, async ({ handles }, densities, series) =>
    Float64Array.of(
      await native().integrateB97m({
        ...series,
        grid: handles.get('grid', series.grid),
        densities,
      }),
    ),
  ),
  nonlocal(GRIDS.nonlocal, false),
  nonlocal(GRIDS.nonlocalGradient, true),
];
