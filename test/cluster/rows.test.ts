/** The SCF's matrices, where the workers share their rows. */
import { expect, test } from 'vitest';
import { runJob } from '../../coordinator/index.js';
import { resolveJob } from '../../coordinator/input/index.js';
import { densityOf } from '../../coordinator/ports/density.js';
import { expectAllWithin, expectWithin } from '../support/compare.js';
import { byRows, filledOrbitals, partOf, withHamiltonian } from '../support/hamiltonian.js';
import { MGO, TRICLINIC, smallJob } from '../support/jobs.js';

/** What each step makes of the lowest core bands. None depends on the orbitals' phases. */
async function stepsOf(hamiltonian) {
  const { matrices } = hamiltonian;
  const orbitals = matrices.put(await filledOrbitals(hamiltonian));
  const density = await densityOf(matrices, [orbitals]);
  const potentialOf = async (name) =>
    (await partOf(hamiltonian, name).evaluate(density)).potentials[0];
  const { atPoints: exchange } = await potentialOf('exactExchange');
  const fock = await matrices.assemble(
    [(await potentialOf('kinetic')).onPairs],
    [exchange],
    orbitals,
  );
  const weighed = await matrices.weigh(fock.matrices, orbitals);
  const carried = await matrices.density(await matrices.carry([orbitals, orbitals], [2, -1]));
  const held = [
    density[0].onPairs,
    density[0].matrices,
    exchange,
    fock.errors,
    weighed.onPairs,
    carried.matrices,
  ];
  return [
    ...(await Promise.all(held.map((matrix) => matrices.fetch(matrix)))),
    (await matrices.eigensolve(fock.matrices)).levels.filter(Number.isFinite),
    await matrices.dotByFunction(fock.matrices, density[0].matrices),
  ];
}

test.each([
  ['a real point', smallJob(TRICLINIC, { kmesh: 1 })],
  ['complex points', smallJob(TRICLINIC, { kmesh: [2, 1, 1], kshift: 0.2 })],
  ['symmetry', smallJob(MGO, { kmesh: 2, basis: 'pob-dzvp-rev2' })],
])('each step gives what one worker gives, with %s', async (_, job) => {
  const problem = resolveJob({ ...job, functional: 'pbe0', method: undefined, jk: 'thc' });
  const alone = await withHamiltonian(problem, { workers: 1 }, stepsOf);
  const shared = await withHamiltonian(
    problem,
    { workers: 3, threads: 1, replan: byRows },
    stepsOf,
  );
  shared.forEach((values, at) => expectAllWithin(values, alone[at], 1e-7));
});

test('ScaLAPACK takes them as they lie, for an open shell with its forces', async () => {
  const system = { ...TRICLINIC, multiplicity: 3 };
  const job = smallJob(system, {
    functional: 'pbe0',
    method: undefined,
    jk: 'thc',
    kmesh: 1,
    task: 'gradient',
  });
  const alone = await runJob(job, { workers: 1 });
  const shared = await runJob(job, {
    workers: 3,
    threads: 1,
    transport: 'mpi',
    eigensolver: 'scalapack',
  });
  expect(shared.resources.workers.every(({ assistedMatrices }) => assistedMatrices > 0)).toBe(true);
  expectWithin(shared.energy.total, alone.energy.total, 1e-9);
  expectAllWithin(shared.gradient.flat(), alone.gradient.flat(), 1e-6);
});
