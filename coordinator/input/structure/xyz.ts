/** XYZ and extended XYZ, with one frame or several. */
import { ELEMENTS } from '../../model/elements.js';
import { isCount, isNumber, type Line, type Source, wordsOf } from '../source.js';
import { show } from '../values.js';
import { readLabel } from './labels.js';
import { checkReach } from './distances.js';
import { settleLabels } from './neighbours.js';
import { cartesianCell } from './records.js';
import { checkAtomCount, type Contents, type Entry, type Site } from './sites.js';
import { readCell } from './xyz-cell.js';
import {
  checkComment,
  type Column,
  columnNamed,
  declaredColumns,
  partialOccupancy,
} from './xyz-comment.js';
import { withGhosts } from './xyz-ghosts.js';
import { readState, type Rows, valuesOf } from './xyz-state.js';

interface Frame {
  readonly line: number;
  readonly comment: Line;
  readonly atoms: readonly Line[];
  /** Lattice vectors as rows, which Gaussian and ADF label Tv and VEC1. */
  readonly vectors: readonly Line[];
}

const isVectorRow = ({ text }: Line): boolean => /^(tv|vec[123])\s/i.test(text);

export function isAtomRow(line: Line): boolean {
  const [name = '', ...numbers] = wordsOf(line).slice(0, 4);
  return numbers.length === 3 && numbers.every(isNumber) && readLabel(name) !== undefined;
}

/** A count, with at most a word such as "atoms" after it. */
export function isCountRow(line: Line): boolean {
  const [count, ...others] = line.text.split(/[\s,;]+/, 3).filter((word) => word !== '');
  return isCount(count) && others.length < 2 && !others.some(isNumber);
}

function splitFrames(source: Source): Frame[] {
  const lines = source.lines();
  const frameOf = (line: number, comment: Line, rows: readonly Line[]): Frame => ({
    line,
    comment,
    atoms: rows.filter((row) => !isVectorRow(row)),
    vectors: rows.filter(isVectorRow),
  });
  // Atoms alone, as they are pasted from a paper.
  if (lines.length > 0 && isAtomRow(lines[0])) return [frameOf(1, { number: 1, text: '' }, lines)];

  const frames: Frame[] = [];
  for (let at = 0; at < lines.length;) {
    const head = lines[at++];
    if (!isCountRow(head)) {
      const previous = frames.at(-1);
      if (!previous) throw source.expected(head, 'the number of atoms');
      if (/^end$/i.test(head.text)) continue;
      throw source.fault(
        head.number,
        `${show(head.text)} follows the ${previous.atoms.length} atoms that line ${previous.line} announces. Correct the count, or remove the line.`,
      );
    }
    const count = parseInt(head.text, 10);
    checkAtomCount(source, head.number, count);
    // The comment may be blank, or lost. It may also look like an atom, if that makes one too many.
    let comment = { number: head.number + 1, text: source.rows.at(head.number) ?? '' };
    const [first, beyond] = [lines.at(at), lines.at(at + count)];
    const isOneMore = first?.number === comment.number && beyond !== undefined && isAtomRow(beyond);
    if (first && (!isAtomRow(first) || isOneMore) && first.number <= head.number + 2) {
      comment = { number: first.number, text: source.rows[first.number - 1] };
      at++;
    }
    let end = at + count;
    if (end > lines.length) {
      throw source.fault(
        lines[lines.length - 1].number,
        `the file ends after ${lines.length - at} of the ${count} atoms that line ${head.number} announces. Check that it is complete.`,
      );
    }
    while (end < lines.length && isVectorRow(lines[end])) end++;
    frames.push(frameOf(head.number, comment, lines.slice(at, end)));
    at = end;
  }
  if (frames.length === 0)
    throw source.fault(1, 'there are no atoms. Check that the file is complete.');
  return frames;
}

/** Without `Properties`, a fourth number may come before the position, as in GAMESS and Gaussian. */
function plainColumns(source: Source, atoms: readonly Line[]): Column[] {
  const rows = atoms.map(wordsOf);
  const all = (test: (words: string[], at: number) => boolean) =>
    rows.every(
      (words, at) => words.length > 4 && words.slice(1, 5).every(isNumber) && test(words, at),
    );
  const hasNumbers = all(
    ([label, number]) =>
      ELEMENTS[Number(number) - 1] === (readLabel(label)?.element ?? '') && !isNumber(label),
  );
  const isFlagged = all(([, flag, x]) => /^(0|-1)$/.test(flag) && x.includes('.'));
  const isIndexed =
    rows.length > 1 && all(([index, number], at) => index === String(at + 1) && isCount(number));
  if (isFlagged || isIndexed) {
    throw source.fault(
      atoms[0].number,
      'the rows have a whole number where x belongs, and three more after it. Keep only "element x y z", or name the columns with Properties=.',
    );
  }
  return [
    { name: 'species', start: 0, width: 1 },
    { name: 'pos', start: hasNumbers ? 2 : 1, width: 3 },
  ];
}

function readSites(rows: Rows): Site[] {
  const { source, comment, atoms, columns } = rows;
  const names = columnNamed(columns, 'species', 'element', 'symbols', 'z', 'numbers');
  const x = columnNamed(columns, 'pos', 'positions');
  if (!names || !x) {
    throw source.fault(
      comment.number,
      `the ${x ? 'species' : 'positions'} are missing from Properties. Write it like Properties=species:S:1:pos:R:3.`,
    );
  }
  const occupancy = columnNamed(columns, 'occupancy', 'occupancies', 'occ');
  const shares = occupancy ? valuesOf(rows, occupancy).map(([share]) => share) : [];
  const partial = shares.findIndex((share) => Math.abs(share - 1) > 1e-3);
  if (partial >= 0) throw partialOccupancy(source, atoms[partial].number, String(shares[partial]));
  const ghosts = columnNamed(columns, 'ghost', 'ghosts', 'is_ghost');
  return atoms.map((line, at): Site => {
    const words = wordsOf(line);
    // ORCA lets a ghost's colon stand apart.
    const isMarked = words[names.start + 1] === ':';
    const wanted = `atom ${at + 1} of ${atoms.length}, as "element x y z"`;
    const position = source.vector(line, wanted, x.start + Number(isMarked));
    const label = words.at(names.start) ?? '';
    const species = readLabel(label);
    if (!species) {
      throw source.fault(
        line.number,
        `the species ${show(label)} is no element. Use its symbol or its atomic number.`,
      );
    }
    const isGhost =
      isMarked ||
      (ghosts
        ? /^\.?[t1]/i.test(words.at(ghosts.start) ?? '')
        : /^ghost$/i.test(words[words.length - 1]));
    return { ...species, ...(isGhost && { ghost: true }), position, label, line: line.number };
  });
}

/** Columns that matter to some tasks. */
const UNREAD = {
  masses: "frequencies are those of each element's usual mass.",
  move_mask: 'no atom is held. For a molecule, give optimize.frozen.',
};

function readFrame(source: Source, frame: Frame): Contents {
  const { comment, atoms } = frame;
  checkAtomCount(source, frame.line, atoms.length);
  const columns = declaredColumns(source, comment) ?? plainColumns(source, atoms);
  const rows = { source, comment, atoms, columns };
  const listed = readSites(rows);
  const cell = readCell(source, comment, frame.vectors, listed);
  checkComment(source, comment, cell !== undefined);
  checkReach(source, listed);
  // The electrons that a spin is checked against depend on the elements.
  const settled = settleLabels(source, { lattice: cell?.lattice, sites: listed });
  const state = readState(rows, settled.sites);
  const sites = withGhosts(source, comment, state.sites);
  checkAtomCount(source, frame.line, sites.length);
  checkReach(source, sites);
  const unread = Object.entries(UNREAD)
    .filter(([name]) => columnNamed(columns, name))
    .map(([name, effect]) => source.at(comment.number, `${name} is not read, so ${effect}`));
  return {
    ...state,
    ...(cell && cartesianCell(cell, sites)),
    sites,
    warnings: [...settled.warnings, ...(cell?.warnings ?? []), ...state.warnings, ...unread],
  };
}

export const xyzEntries = (source: Source): Entry[] =>
  splitFrames(source).map((frame) => ({ line: frame.line, read: () => readFrame(source, frame) }));
