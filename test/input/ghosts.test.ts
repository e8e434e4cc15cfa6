/** `system.ghosts`, and ghosts in the structure files that a relaxation writes. */
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { resolveJob } from '../../coordinator/input/index.js';
import { xyzFrame } from '../../coordinator/report/structure-files.js';
import { folderWith } from '../support/command-line.js';
import { expectAllWithin } from '../support/compare.js';
import { LIH, smallJob } from '../support/jobs.js';

const problemOf = (system) => resolveJob(smallJob(system, { kmesh: 1 }));
const ghostsOf = ({ cell }) => cell.atoms.flatMap(({ ghost }, at) => (ghost ? [at + 1] : []));

function fileWith(text) {
  const file = folderWith().pathOf('cell.xyz');
  writeFileSync(file, text);
  return file;
}
const written = (problem) => xyzFrame(problem, { number: 1, energy: 0 });

const DOUBLED = { ...LIH, supercell: [2, 1, 1] };

test('they are numbered in the supercell, and lose their electrons', () => {
  const problem = problemOf({ ...DOUBLED, ghosts: '3-4' });
  expect([ghostsOf(problem), problem.electronCount]).toEqual([[3, 4], 4]);
  expect(() => problemOf({ ...DOUBLED, ghosts: [5] })).toThrow(/system.ghosts.*from 1 to 4/);
});

test("a file's cell is not reduced under them", () => {
  const file = fileWith(written(problemOf(DOUBLED)));
  expect(problemOf({ file }).cell.atoms).toHaveLength(2);
  expect(ghostsOf(problemOf({ file, ghosts: [1, 4] }))).toEqual([1, 4]);
});

test('a written structure has no rows for them, and gives them back in their places', () => {
  const problem = problemOf({ ...DOUBLED, ghosts: [1, 4] });
  const text = written(problem);
  expect(text).toMatch(/^2\n/);
  const read = problemOf({ file: fileWith(text) });
  expect(ghostsOf(read)).toEqual([1, 4]);
  expect(read.cell.atoms.map(({ element }) => element)).toEqual(['Li', 'H', 'Li', 'H']);
  expectAllWithin(
    ...[read, problem].map(({ cell }) => cell.atoms.flatMap(({ position }) => position)),
    1e-9,
  );
});

test.each(['9 H 1 1 1', '1 Xx 1 1 1', '1 H 1 1', '2 H 1 1 1 1 H 2 2 2'])(
  'ghost_atoms="%s" is refused',
  (ghosts) => {
    const file = fileWith(`1\nghost_atoms="${ghosts}"\nHe 0 0 0\n`);
    expect(() => resolveJob({ system: { file }, basis: 'sto-3g', method: 'rhf' })).toThrow(
      /line 2.*ghost_atoms/s,
    );
  },
);
