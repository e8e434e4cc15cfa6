/**
 * A molecule's Coulomb and exchange energies from four-centre integrals: E_J = ½ D·J[D] over both
 * spins, and E_K = −½ Σ_spin D·(α K[D] + β K_erf[D]). One pass over the integrals serves both.
 */
import { DIRECT } from '../../../proto/engines/direct.js';
import { linearCombination, range } from '../../../runtime/arrays.js';
import { SCREENING } from '../../model/accuracy.js';
import { hasExactExchange } from '../../model/kernels.js';
import { capacityOf, formOf } from '../../ports/density.js';
import { derivativesUpTo, type EnergyTerm } from '../../ports/energy-term.js';
import type { Workbench } from '../../ports/jk-engine.js';
import { incrementalParts, type Build } from '../incremental.js';

/** A kept integral serves any density, whose elements may be this large. */
const HEAVIEST_DENSITY = 10;

/** With `keeps`, the workers compute each integral only once. */
export function directTerm({ system, matrices }: Workbench, keeps: boolean): EnergyTerm {
  const { functional, scf } = system.problem;
  const { hfExchangeFraction: alpha, camBeta: beta, rshOmega } = functional;
  const kernels = [
    { omega: 0, coulomb: 1, exchange: alpha },
    ...(beta === 0 ? [] : [{ omega: rshOmega, coulomb: 0, exchange: beta }]),
  ];
  const screening = Math.min(SCREENING.direct, SCREENING.perGradient * scf.gradientTolerance);
  const keptLeast = keeps ? screening / HEAVIEST_DENSITY : 0;
  const isHybrid = hasExactExchange(functional);
  const build: Build = async (changes, isResponse) => {
    const densities = changes.flat();
    const threshold = isResponse ? SCREENING.response : screening;
    const [whole, far = []] = await Promise.all(
      kernels.map(async (kernel) => {
        const [coulomb, exchange] = [kernel.coulomb !== 0, kernel.exchange !== 0];
        const fields = { omega: kernel.omega, coulomb, exchange, threshold, keptLeast };
        const forms = range(densities.length * (Number(coulomb) + Number(exchange)));
        return (
          await matrices.build(
            DIRECT.direct,
            densities,
            fields,
            forms.map(() => 'atPoints'),
          )
        ).built;
      }),
    );
    return changes.map((channels, change) => {
      const first = change * channels.length;
      const coulomb = matrices.combine(whole.slice(first, first + channels.length));
      const exchangeOf = (spin: number) => {
        const terms = [
          { weight: alpha, matrix: whole[densities.length + first + spin] },
          { weight: beta, matrix: far[first + spin] },
        ].filter(({ weight }) => weight !== 0);
        return matrices.combine(
          terms.map(({ matrix }) => matrix),
          terms.map(({ weight }) => -weight / capacityOf(channels)),
        );
      };
      return [
        channels.map(() => coulomb),
        ...(isHybrid ? [range(channels.length).map(exchangeOf)] : []),
      ];
    });
  };
  const names = ['coulomb', ...(isHybrid ? ['exactExchange'] : [])];
  return {
    parts: incrementalParts(matrices, names, build),
    derivatives: derivativesUpTo(2, 'exact J and K', system, async (density, wanted) => {
      const parts = kernels.map((kernel) =>
        matrices.sum(DIRECT.directDerivatives, formOf(density, 'matrices'), {
          ...kernel,
          exchange: kernel.exchange / capacityOf(density),
          threshold: SCREENING.derivatives[wanted.order],
          wanted,
          keptLeast,
        }),
      );
      return linearCombination(await Promise.all(parts));
    }),
  };
}
