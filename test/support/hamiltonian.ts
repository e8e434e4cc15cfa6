/** The energy terms of a problem on real workers, and densities to try them on. */
import { buildHamiltonian } from '../../coordinator/calculator/hamiltonian.js';
import { makePlan } from '../../coordinator/calculator/job-plan.js';
import { localResources } from '../../coordinator/cluster/options.js';
import { exchangeMatrices } from '../../coordinator/engines/tensor/exact-exchange.js';
import { DEFAULT_ACCURACY } from '../../coordinator/model/accuracy.js';
import { countPairs, describeSystem } from '../../coordinator/model/system.js';
import { densityOf } from '../../coordinator/ports/density.js';
import { Events } from '../../coordinator/ports/events.js';
import { fetchAll, putAll } from '../../coordinator/ports/matrices.js';
import { fillLowest } from '../../coordinator/scf/occupations.js';
import { warmWorkers } from './warm-workers.js';

export const NONE = new Float64Array(0);

/** The problem with its exact exchange screened by erfc(omega·r). */
export function screened(problem, rshOmega) {
  const camBeta = -problem.functional.hfExchangeFraction;
  return rshOmega
    ? { ...problem, functional: { ...problem.functional, camBeta, rshOmega } }
    : problem;
}

/** For `replan`: the workers share the rows of the matrices, however small those are. */
export function byRows(plan) {
  const kpoints = { first: 0, end: plan.workers.at(-1).kpoints.end };
  return { ...plan, byRows: true, workers: plan.workers.map((own) => ({ ...own, kpoints })) };
}

/** `accuracy` has only the keys that differ from the default. */
async function load(cluster, problem, { accuracy, omega = 0, replan = (plan) => plan }) {
  const system = describeSystem(screened(problem, omega), { ...DEFAULT_ACCURACY, ...accuracy });
  const plan = replan(
    makePlan({ system, pairs: await countPairs(system) }, localResources(cluster.settings, 0)),
  );
  const pool = await cluster.gather();
  return { ...(await buildHamiltonian(pool, system, plan, new Events())), plan, pool };
}

/** The other options are those of the workers. */
export async function withHamiltonian(problem, { accuracy, omega, replan, ...flags }, use) {
  const workers = await warmWorkers({ threads: 2, ...flags });
  return workers.lease('all', async (cluster) =>
    use(await load(cluster, problem, { accuracy, omega, replan })),
  );
}

/** It has the workers until the caller calls its `close`. */
export const openHamiltonian = (problem) =>
  new Promise((resolve, reject) => {
    withHamiltonian(
      problem,
      {},
      (hamiltonian) => new Promise((close) => resolve({ ...hamiltonian, close })),
    ).catch(reject);
  });

export const partOf = ({ parts }, wanted) => parts.find(({ name }) => name === wanted);

/** The density of some orbitals that are at hand, with a set for each channel. */
export const densityFrom = ({ matrices }, channels) =>
  densityOf(matrices, putAll(matrices, channels));

/** An operator on pairs, at the k-points. */
export const atPoints = async ({ matrices }, onPairs, orbitals) =>
  matrices.fetch((await matrices.assemble([onPairs], [], matrices.put(orbitals))).matrices);

/** The bands of the electrons among bare nuclei. */
async function coreBands({ matrices, parts, system }) {
  const orbitals = matrices.put(
    new Float64Array(2 * system.orbitalFunctions * system.kpoints.length),
  );
  const empty = await densityOf(matrices, [orbitals]);
  const core = parts.filter(({ name }) => ['kinetic', 'nuclearAttraction'].includes(name));
  const values = await Promise.all(core.map((term) => term.evaluate(empty)));
  const operators = values.map(({ potentials }) => potentials[0].onPairs);
  return matrices.eigensolve((await matrices.assemble(operators, [], orbitals)).matrices);
}

/** The lowest core bands, each with two electrons. */
export async function filledOrbitals(hamiltonian) {
  const { matrices, system } = hamiltonian;
  const { levels, orbitals } = await coreBands(hamiltonian);
  const { shares } = fillLowest(levels, system.weights, system.problem.electronCount, 2);
  return matrices.fetch(
    matrices.occupy(
      orbitals,
      shares.map((share) => 2 * share),
    ),
  );
}

/** Fills every level somewhat, so that every basis function counts. */
export const warm = (level) => 1 / (1 + Math.exp(level / 2 + 1));

/**
 * Every core band, occupied by a smooth function of its level. Such a density has all of the
 * crystal's symmetry, and does not depend on how the crystal is described.
 */
export async function smoothOrbitals(hamiltonian, occupation = warm) {
  const { levels, orbitals: held } = await coreBands(hamiltonian);
  const orbitals = await hamiltonian.matrices.fetch(held);
  const length = orbitals.length / levels.length;
  return orbitals.map((c, i) => c && c * Math.sqrt(occupation(levels[Math.floor(i / length)])));
}

/** K at the irreducible points, from every q of the last kernel and without the Madelung term. */
export const exchangeOf = async ({ matrices, system }, channels) =>
  fetchAll(
    matrices,
    await exchangeMatrices(
      matrices,
      putAll(matrices, channels),
      [...system.transfers.keys()].filter(
        (at) => system.transfers[at].omega === system.kernels.at(-1).omega,
      ),
    ),
  );

/** Each term's energy by its name, with a set of orbitals for each channel. */
export async function termEnergies({ matrices, parts }, channels) {
  const density = await densityFrom({ matrices }, channels);
  const values = await Promise.all(parts.map((term) => term.evaluate(density)));
  return Object.fromEntries(parts.map(({ name }, at) => [name, values[at].energy]));
}

/** The terms' energies at the smooth density: a fingerprint of the integrals, with no SCF. */
export const fingerprint = (problem, options = {}) =>
  withHamiltonian(problem, options, async (hamiltonian) =>
    termEnergies(hamiltonian, [await smoothOrbitals(hamiltonian)]),
  );
