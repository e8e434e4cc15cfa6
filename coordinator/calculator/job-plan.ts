/** A job's plan, as users see it. Making one computes no integral. */
import type { PairCounts } from '../../native/index.js';
import { sumOf } from '../../runtime/arrays.js';
import { engineOf } from '../engines/index.js';
import { atomLabel } from '../model/problem.js';
import type { SymmetrySummary } from '../model/symmetry.js';
import type { System } from '../model/system.js';
import { BOHR_IN_ANGSTROM } from '../model/units.js';
import { scale, type Vec3 } from '../model/vectors.js';
import { batchBytes } from '../plan/batches.js';
import { commonExcess } from '../plan/limits.js';
import { solvesInTeam, type Plan } from '../plan/plan.js';
import { findRemedies } from '../plan/remedies.js';
import type { Resources } from '../plan/resources.js';
import { estimateSeconds } from '../plan/time.js';
import type { Earlier, Stored } from '../ports/jk-engine.js';
import type { JobPlan } from '../results/job-plan.js';

export interface SizedJob {
  readonly system: System;
  readonly pairs: PairCounts;
}

/** By the job's own engine. */
export function makePlan(
  { system, pairs }: SizedJob,
  resources: Resources,
  earlier?: Earlier,
): Plan {
  const engine = engineOf(system);
  const plan = engine.plan(system, pairs, resources, earlier);
  const excess = [...commonExcess(system), ...(engine.excess?.(system) ?? [])].at(0);
  return excess === undefined ? plan : { ...plan, fits: false, excess };
}

export const secondsOf = (system: System, plan: Plan): number =>
  estimateSeconds(system, plan, engineOf(system).work(system, plan));

function inlineSystem({ cell, problem, spec, boundary }: System): JobPlan['system'] {
  const inAngstrom = (vector: Vec3) => scale(vector, BOHR_IN_ANGSTROM);
  const { unpaired, moments } = problem.spin ?? {};
  return {
    units: 'angstrom',
    ...(cell.lattice && { lattice: cell.lattice.map(inAngstrom) }),
    ...(boundary !== 'molecule' && { boundary }),
    atoms: cell.atoms.map((atom) => [atomLabel(atom), ...inAngstrom(atom.position)]),
    charge: sumOf(spec.atoms.map(({ charge }) => charge)) - problem.electronCount,
    ...(unpaired !== undefined && { multiplicity: Math.abs(unpaired) + 1 }),
    ...(moments && { moments }),
  };
}

function describeSymmetry({ snapBohr, ...group }: SymmetrySummary): JobPlan['symmetry'] {
  return { ...group, snapAngstrom: snapBohr * BOHR_IN_ANGSTROM };
}

function describeWorkers(system: System, plan: Plan, stored?: Stored): JobPlan['workers'] {
  const batches = batchBytes(system, plan);
  return plan.workers.map(({ lpqBytes, spilledBytes, peakBytes, neededBytes, kpoints }, at) => {
    const { threads, memoryBytes, scratchBytes } = plan.resources.workers[at];
    const held = { lpqBytes, spilledBytes, peakBytes: peakBytes + batches[at], neededBytes };
    return {
      threads,
      memoryBytes,
      scratchBytes,
      ...held,
      kpoints: kpoints.end - kpoints.first,
      shards: stored?.shards[at] ?? [],
    };
  });
}

export function describePlan(system: System, plan: Plan): JobPlan {
  const { functional, basis, auxBasis, grid, kmesh, kshift, scf, electronCount } = system.problem;
  const { correlation, spin, jk, smearing, corrections } = system.problem;
  const { camBeta, rshOmega } = functional;
  const engine = engineOf(system);
  const stored = engine.stored?.(system, plan);
  const workers = describeWorkers(system, plan, stored);
  const cores = system.cell.atoms.flatMap(({ element, coreElectrons }) =>
    coreElectrons === undefined ? [] : [[element, coreElectrons] as const],
  );
  return {
    method: {
      functional: functional.name,
      hfExchangeFraction: functional.hfExchangeFraction,
      ...(camBeta !== 0 && { camBeta, rshOmega }),
      ...(corrections && { corrections }),
      ...(cores.length > 0 && { coreElectrons: Object.fromEntries(cores) }),
      spins: spin ? 2 : 1,
      jk,
      ...(system.problem.thc && { thc: system.problem.thc }),
      jkTitle: engine.traits.title,
      fitted: engine.traits.fitted,
      basis: basis.name,
      auxBasis: auxBasis.name,
      ...(correlation && {
        correlationBasis: correlation.basis.name,
        frozenOrbitals: correlation.frozen,
      }),
      ...(system.grid && { grid }),
      ...(system.cell.lattice && { kmesh, kshift }),
      ...(smearing && { smearing }),
      scf,
    },
    ...(system.problem.structure && { structure: system.problem.structure }),
    system: inlineSystem(system),
    ...(system.symmetry && { symmetry: describeSymmetry(system.symmetry) }),
    counts: {
      electrons: electronCount,
      orbitalFunctions: system.orbitalFunctions,
      fittingFunctions: system.fittingFunctions,
      kpoints: system.mesh.irreducibleOf.length,
      irreducibleKpoints: system.kpoints.length,
      storedTransfers: stored?.transfers ?? 0,
      exchangePairs: system.exchangePairs,
      orbitalPairs: plan.pairs.columns,
      unfoldedOrbitalPairs: plan.pairs.unfoldedColumns,
      pairBlocks: plan.pairs.blocks,
      irreduciblePairBlocks: plan.pairs.orbits,
    },
    transport: plan.resources.transport,
    scalapack: { metric: stored?.inTeams ?? false, fock: solvesInTeam(plan) },
    workers,
    coordinatorBytes: plan.coordinatorBytes,
    totalBytes: plan.coordinatorBytes + sumOf(workers.map(({ peakBytes }) => peakBytes)),
    availableBytes: plan.resources.machineBytes,
    estimatedSeconds: secondsOf(system, plan),
    fits: plan.fits,
    ...(plan.excess !== undefined && { excess: plan.excess }),
    ...(!plan.fits && {
      remedies: findRemedies(plan, (resources) =>
        makePlan({ system, pairs: plan.pairs }, resources),
      ),
    }),
    warnings: system.warnings,
  };
}
