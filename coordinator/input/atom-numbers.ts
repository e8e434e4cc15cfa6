/** Some of a job's atoms, as users list them. */
import { range } from '../../runtime/arrays.js';
import { oneOrMore, wrongValue } from './values.js';

/** Atoms are numbered from 1, as in every table of the output. `4-7` is a run of them. */
export function readAtomNumbers(value: unknown, path: string, count: number): number[] {
  const wanted = `atom numbers from 1 to ${count}, such as [1, 2] or "1-3"`;
  const items = oneOrMore(value);
  if (!items) throw wrongValue(value, path, wanted);
  const atoms = items.flatMap((item) => {
    const text = typeof item === 'number' || typeof item === 'string' ? String(item) : '';
    const [, first = '0', last = first] = /^(\d+)(?:-(\d+))?$/.exec(text.trim()) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (from < 1 || to < from || to > count) throw wrongValue(item, `An item of ${path}`, wanted);
    return range(to - from + 1).map((at) => from - 1 + at);
  });
  return [...new Set(atoms)].sort((a, b) => a - b);
}
