/** What the SCF needs to know of a system: its energy, its k-points and how its levels fill. */
import { electronsOf } from '../model/problem.js';
import type { System } from '../model/system.js';
import { capacityOf, type Density } from '../ports/density.js';
import type { EnergyPart, PartValue } from '../ports/energy-term.js';
import type { Matrices } from '../ports/matrices.js';
import { fillLowest, type Filling, type Scope } from './occupations.js';
import { fillSmeared } from './smearing.js';

export interface Field {
  readonly matrices: Matrices;
  readonly parts: readonly EnergyPart[];
  /** Cheaper parts that respond almost as those do. */
  readonly proxy?: readonly EnergyPart[];
  /** The density that was evaluated last, and what is known of it. Copies of a field share it. */
  readonly memory: { latest?: { density: Density; known: Map<EnergyPart, PartValue> } };
  /** Of the k-points. */
  readonly weights: readonly number[];
  /** For each k-point, whether it differs from −k, so that its orbitals are complex. */
  readonly complex: readonly boolean[];
  readonly isMolecule: boolean;
  /** Whether the state is one determinant whatever its levels, as in a molecule. */
  readonly wholeOrbitals: boolean;
  /** The levels that each channel fills at a k-point. Absent with smearing. */
  readonly filled?: readonly number[];
  /** Takes the levels of each channel. */
  readonly occupy: (levels: readonly Float64Array[], scope: Scope) => readonly Filling[];
}

export function fieldOf(
  system: System,
  { matrices, parts, proxy }: Pick<Field, 'matrices' | 'parts' | 'proxy'>,
): Field {
  const { weights, problem, kpoints } = system;
  const { smearing } = problem;
  const electrons = electronsOf(problem);
  const isMolecule = system.boundary === 'molecule';
  const wholeOrbitals = isMolecule || problem.revised?.revisions.levels === 'localised';
  const occupy: Field['occupy'] = (levels, scope) => {
    const capacity = capacityOf(levels);
    return electrons.flatMap((count, spin) => {
      const sharing = electrons.length === 1 ? levels : [levels[spin]];
      return smearing
        ? fillSmeared(sharing, weights, count, capacity, smearing)
        : fillLowest(levels[spin], weights, count, capacity, wholeOrbitals ? 'whole' : scope);
    });
  };
  return {
    matrices,
    parts,
    proxy,
    memory: {},
    weights,
    complex: kpoints.map((k) => k.some((part) => Math.abs(2 * part - Math.round(2 * part)) > 1e-9)),
    isMolecule,
    wholeOrbitals,
    ...(!smearing && { filled: electrons.map((count) => count / capacityOf(electrons)) }),
    occupy,
  };
}
