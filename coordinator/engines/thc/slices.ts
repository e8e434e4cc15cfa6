/** The slices of the fitting functions. Each keeps the symmetry, so it has whole shells on whole orbits of atoms. */
import { range, sumOf } from '../../../runtime/arrays.js';
import { findStars } from '../../model/mesh.js';
import { functionCount } from '../../model/shells.js';
import type { System } from '../../model/system.js';
import type { Resources } from '../../plan/resources.js';
import { exchangeKernels } from './layout.js';

/** Each further slice of an atom repeats its phases, and so is to save this share of the width. */
const SPLIT_ATOM_COST = 0.1;

/** More slices save memory among several workers, but each pass repeats some work. */
export function sliceCounts(system: System, { workers }: Resources): number[] {
  const most = Math.min(
    ...system.spec.species.map(({ fitting }) => fitting.length),
    2 * workers.length - 1,
  );
  return exchangeKernels(system).length > 0
    ? [1, 2, 3, 4, 6, 8, 12, 16].filter((count) => count <= most)
    : [1];
}

/** So many runs of shells, each with about as many functions as the others. The smallest is first. */
function runsOf(shells: readonly { l: number }[], count: number) {
  const starts = range(shells.length + 1).map((end) => functionCount(shells.slice(0, end)));
  let end = 0;
  const runs = range(count).map((at) => {
    const [first, left] = [end, count - at];
    const sizeTo = (last: number) => starts[last] - starts[first];
    const miss = (last: number) => Math.abs(sizeTo(last) - sizeTo(shells.length) / left);
    const allowed = range(shells.length - left + 2).slice(first + 1);
    end = allowed.reduce((best, last) => (miss(last) < miss(best) ? last : best));
    return { first, end, size: sizeTo(end) };
  });
  return runs.sort((a, b) => a.size - b.size);
}

/** So many groups of orbits, each with about as many functions, and with as few species as can be. */
function groupsOf(
  { spec: { species, atoms, operations }, fittingFunctions }: System,
  count: number,
) {
  const orbits = findStars(operations.map((operation) => Int32Array.from(operation.atoms)));
  const speciesOf = (orbit: number) => atoms[orbits.irreducible[orbit]].species;
  const groupOf = new Map<number, number>();
  let before = 0;
  for (const orbit of range(orbits.sizes.length).sort((a, b) => speciesOf(a) - speciesOf(b))) {
    const size = orbits.sizes[orbit] * functionCount(species[speciesOf(orbit)].fitting);
    groupOf.set(orbit, Math.floor((count * (before + size / 2)) / fittingFunctions));
    before += size;
  }
  return range(count).map((group) =>
    range(atoms.length).filter((atom) => groupOf.get(orbits.irreducibleOf[atom]) === group),
  );
}

/** Each has a run of every species' shells. One species' largest goes with the next one's smallest. */
function splitShells(
  { spec: { species, atoms } }: System,
  group: readonly number[],
  count: number,
) {
  const present = new Set(group.map((atom) => atoms[atom].species));
  const runs = species.map(({ fitting }, at) => {
    const own = runsOf(fitting, count).map((run) =>
      present.has(at) ? run : { ...run, end: run.first },
    );
    return at % 2 === 0 ? own : own.reverse();
  });
  return range(count).map((slice) => ({
    atoms: group,
    firsts: runs.map((own) => own[slice].first),
    ends: runs.map((own) => own[slice].end),
    functions: sumOf(group.map((atom) => runs[atoms[atom].species][slice].size)),
  }));
}

export const widestOf = (slices: readonly { functions: number }[]): number =>
  Math.max(...slices.map(({ functions }) => functions));

/** By atoms, as far as their orbits allow, and then by shells. */
export function slicesOf(system: System, count: number) {
  const ways = range(count)
    .map((at) => at + 1)
    .filter((parts) => count % parts === 0)
    .map((parts) => ({ parts, groups: groupsOf(system, count / parts) }))
    .filter(({ groups }) => groups.every(({ length }) => length > 0))
    .map(({ parts, groups }) => {
      const slices = groups.flatMap((group) => splitShells(system, group, parts));
      return { slices, cost: widestOf(slices) * (1 + SPLIT_ATOM_COST * (parts - 1)) };
    });
  return ways.reduce((best, way) => (way.cost < best.cost ? way : best)).slices;
}
