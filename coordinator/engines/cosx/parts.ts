/**
 * RIJCOSX, which stores no tensor. J is fitted, from integrals that each build computes anew. K is
 * integrated on a grid for one electron, and multiplied by S·S_grid⁻¹, which cancels much of the
 * grid's error: Izsák and Neese, J. Chem. Phys. 135, 144105 (2011).
 */
import { COSX } from '../../../proto/engines/cosx.js';
import { equalParts, linearCombination } from '../../../runtime/arrays.js';
import { SCREENING } from '../../model/accuracy.js';
import { between, functionOf, times, unpack, type Dense } from '../../model/dense.js';
import { fitOf } from '../../model/system.js';
import { capacityOf, totalOf, type Density } from '../../ports/density.js';
import type { EnergyPart } from '../../ports/energy-term.js';
import type { Workbench } from '../../ports/jk-engine.js';
import { incrementalParts, type Build } from '../incremental.js';

/** The grid says nothing sound about directions whose overlap eigenvalue is below this. */
const LEAST_FITTED_OVERLAP = 1e-6;

/** 1 + (S − S_grid)·S_grid⁻¹, inverted where S is well conditioned. */
function overlapFit(overlap: Dense, onGrid: Dense): Dense {
  const root = functionOf(overlap, (s) => (s > LEAST_FITTED_OVERLAP ? s ** -0.5 : 0));
  const inverse = functionOf(between(root, onGrid, root), (s) => (s > 0.1 ? 1 / s : 0));
  const error = { ...overlap, values: linearCombination([overlap.values, onGrid.values], [1, -1]) };
  const fit = times(error, between(root, inverse, root));
  for (let i = 0; i < fit.rows; i++) fit.values[i * (fit.rows + 1)] += 1;
  return fit;
}

/** On a grid that has been prepared. */
export async function chainOfSpheresPart(
  { system, matrices: algebra, overlap }: Workbench,
  grid: string,
): Promise<EnergyPart> {
  const n = system.orbitalFunctions;
  const { hfExchangeFraction: alpha, camBeta: beta, rshOmega: omega } = system.problem.functional;
  const onGrid = await algebra.sum(COSX.overlapOnGrid, [], { grid });
  const fitted = overlapFit(
    unpack(await algebra.fetch(await overlap()), 0, n),
    unpack(onGrid, 0, n),
  );
  const build: Build = async (changes) => {
    const fields = { grid, alpha, beta, omega, threshold: SCREENING.seminumerical };
    const densities = changes.flat();
    const matrices = equalParts(
      await algebra.sum(COSX.seminumerical, densities, fields),
      densities.length,
    );
    return changes.map((channels, change) => [
      channels.map((_, spin) => {
        const values = matrices[change * channels.length + spin];
        const symmetric = unpack(times(fitted, { ...fitted, values }).values, 0, n);
        return algebra.put(linearCombination([symmetric.values], [-1 / capacityOf(channels)]));
      }),
    ]);
  };
  return incrementalParts(algebra, ['exactExchange'], build)[0];
}

/** The grid is for what the fit misses. */
export function unstoredCoulombPart({ system, matrices }: Workbench, grid: string): EnergyPart {
  const fields = { fit: fitOf(system), threshold: SCREENING.fitted };
  const [coulomb] = incrementalParts(matrices, ['coulomb'], (changes) =>
    Promise.all(
      changes.map(async (channels) => {
        const total = matrices.combine(channels);
        const [matrix] = (await matrices.build(COSX.fitCoulomb, [total], fields, ['atPoints']))
          .built;
        return [channels.map(() => matrix)];
      }),
    ),
  );
  // The usual fitting sets miss about 1e-5 hartree of J for each atom.
  const finalEnergy = async (density: Density, energy: number) =>
    energy +
    (
      await matrices.sum(COSX.fitError, [totalOf(matrices, density, 'matrices')], {
        ...fields,
        grid,
      })
    )[0];
  return { ...coulomb, finalEnergy };
}
