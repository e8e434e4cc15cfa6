/** Geometries and normal modes, in the formats that other programs read. */
import { sumOf } from '../../runtime/arrays.js';
import { byAtom, times } from '../model/flat-vectors.js';
import type { LatticeConstants } from '../model/lattice-constants.js';
import { nuclearCharge, type Atom, type Cell, type Problem } from '../model/problem.js';
import { fractionalPositions } from '../model/space-group.js';
import { BOHR_IN_ANGSTROM, HARTREE_IN_EV } from '../model/units.js';
import { IDENTITY, determinant, scale, triple, type Mat3, type Vec3 } from '../model/vectors.js';
import type { Mode, StepRecord } from '../results/task-results.js';

const columns = (vector: Vec3) => vector.map((x) => ` ${x.toFixed(10).padStart(15)}`).join('');
const fileOf = (lines: readonly string[]) => lines.map((line) => `${line}\n`).join('');

interface Frame extends Pick<StepRecord, 'number' | 'energy'> {
  readonly gradient?: readonly number[];
  readonly stress?: Mat3;
}

const quoted = (matrix: Mat3, unit: number) =>
  `"${matrix
    .flat()
    .map((x) => (unit * x).toFixed(10))
    .join(' ')}"`;

/**
 * Extended XYZ, in ångström and eV. The charge, the spin and the ghosts are in the comment, to be read
 * back: other programs would take a ghost's row for an atom.
 */
export function xyzFrame(
  {
    cell: { atoms, lattice },
    electronCount,
    spin,
    slab,
  }: Pick<Problem, 'cell' | 'slab' | 'electronCount' | 'spin'>,
  { number, energy, gradient, stress }: Frame,
): string {
  const charge = sumOf(atoms.map(nuclearCharge)) - electronCount;
  const forces = gradient && byAtom(times(gradient, -HARTREE_IN_EV / BOHR_IN_ANGSTROM));
  const open = String(slab?.vectors) === String(IDENTITY) ? slab?.axis : undefined;
  const repeats = triple((axis) => lattice !== undefined && axis !== open);
  const ghosts = atoms.flatMap(({ element, position, ghost }, at) =>
    ghost ? [at + 1, element, ...scale(position, BOHR_IN_ANGSTROM).map((x) => x.toFixed(10))] : [],
  );
  const comment = [
    ...(lattice ? [`Lattice=${quoted(lattice, BOHR_IN_ANGSTROM)}`] : []),
    `Properties=species:S:1:pos:R:3${forces ? ':forces:R:3' : ''}`,
    `step=${number}`,
    `energy=${(energy * HARTREE_IN_EV).toFixed(9)}`,
    ...(stress ? [`stress=${quoted(stress, HARTREE_IN_EV / BOHR_IN_ANGSTROM ** 3)}`] : []),
    ...(charge === 0 ? [] : [`charge=${charge}`]),
    ...(spin?.unpaired ? [`multiplicity=${Math.abs(spin.unpaired) + 1}`] : []),
    ...(ghosts.length > 0 ? [`ghost_atoms="${ghosts.join(' ')}"`] : []),
    `pbc="${repeats.map((flag) => (flag ? 'T' : 'F')).join(' ')}"`,
  ];
  const rows = atoms.flatMap(({ element, position, ghost }, at) =>
    ghost
      ? []
      : element.padEnd(2) +
        columns(scale(position, BOHR_IN_ANGSTROM)) +
        (forces ? columns(forces[at]) : ''),
  );
  return fileOf([String(rows.length), comment.join(' '), ...rows]);
}

/** Every atom of the cell is listed, so no reader needs to know the group's setting. */
export function cifText(cell: Cell, { lengthsA, anglesDegrees }: LatticeConstants): string {
  // A CIF's axes are right-handed. Left-handed ones are reversed, which keeps a chiral crystal's hand.
  const hand = Math.sign(determinant(cell.lattice));
  const inCell = (x: number) => (((Math.round(hand * x * 1e10) % 1e10) + 1e10) % 1e10) / 1e10;
  const sites = fractionalPositions(cell).flatMap((position, at) => {
    const { element, ghost } = cell.atoms[at];
    const label = `${element}${at + 1}`.padEnd(6);
    return ghost
      ? []
      : [`${label} ${element.padEnd(2)}${columns(triple((i) => inCell(position[i])))}`];
  });
  return fileOf([
    'data_blochwork',
    ...['a', 'b', 'c'].map((name, i) => `_cell_length_${name} ${lengthsA[i].toFixed(8)}`),
    ...['alpha', 'beta', 'gamma'].map(
      (name, i) => `_cell_angle_${name} ${anglesDegrees[i].toFixed(8)}`,
    ),
    "_symmetry_space_group_name_H-M 'P 1'",
    '_symmetry_Int_Tables_number 1',
    'loop_',
    '_symmetry_equiv_pos_as_xyz',
    "'x, y, z'",
    'loop_',
    ...['label', 'type_symbol', 'fract_x', 'fract_y', 'fract_z'].map(
      (name) => `_atom_site_${name}`,
    ),
    ...sites,
  ]);
}

/** Positions are in bohr, in the file too. */
export function modesMolden(
  atoms: readonly Atom[],
  positions: readonly Vec3[],
  modes: readonly Mode[],
): string {
  const intensities = modes.flatMap(({ intensityKmPerMol }) => intensityKmPerMol?.toFixed(4) ?? []);
  return fileOf([
    '[Molden Format]',
    '[Atoms] AU',
    ...atoms.map(
      ({ element, atomicNumber }, at) =>
        `${element} ${at + 1} ${atomicNumber}${columns(positions[at])}`,
    ),
    '[FREQ]',
    ...modes.map(({ frequencyPerCm }) => frequencyPerCm.toFixed(4)),
    '[FR-COORD]',
    ...atoms.map(({ element }, at) => element.padEnd(2) + columns(positions[at])),
    '[FR-NORM-COORD]',
    ...modes.flatMap(({ displacements }, at) => [
      `vibration ${at + 1}`,
      ...displacements.map(columns),
    ]),
    ...(intensities.length > 0 ? ['[INT]', ...intensities] : []),
  ]);
}
