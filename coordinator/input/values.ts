/** Readers of single values. Each takes the value's place in the job, for its messages. */
import { InputError } from '../../runtime/errors.js';
import { didYouMean, nearest } from './suggest.js';

export type Reader<T> = (value: unknown, path: string) => T;

/** How much of a wrong value a message repeats. */
const MAX_QUOTED_LENGTH = 60;

/** An unsigned decimal number, whose exponent may be Fortran's. Match it ignoring case. */
export const DECIMAL = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?`;
const NUMBER = new RegExp(String.raw`^([+-]?${DECIMAL})(?:\s*/\s*(${DECIMAL}))?$`, 'i');

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', 'y', '1', '.true.'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', 'n', '0', '.false.'].map((word) => [word, false] as const),
]);

export const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);

export const isMapping = (value: unknown): value is Readonly<Record<string, unknown>> =>
  Object.prototype.toString.call(value) === '[object Object]';

/** A value as a message shows it: short, and on one line. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    const cut = value.length > MAX_QUOTED_LENGTH;
    return JSON.stringify(cut ? `${value.slice(0, MAX_QUOTED_LENGTH)}…` : value);
  }
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === null || value === undefined) return 'empty';
  if (isList(value)) return `a list of ${value.length}`;
  return isMapping(value) ? 'a map' : `of type ${typeof value}`;
}

/** The error for a value that is not what its place takes. */
export function wrongValue(value: unknown, path: string, wanted: string, hint = ''): InputError {
  return new InputError(`${path} is ${show(value)}, but must be ${wanted}.${hint}`);
}

/** A part of the job format that this version lacks. */
export interface Missing {
  readonly feature: string;
  readonly instead: string;
}

export function notInThisVersion(subject: string, { feature, instead }: Missing): InputError {
  return new InputError(`${subject}: this version does not have ${feature}. ${instead}`);
}

/** The value of text such as `0.5`, `1d-8` or `-1/3`; NaN for anything else. */
export function parseNumber(text: string): number {
  const match = NUMBER.exec(text.trim().replaceAll('\u2212', '-'));
  if (!match) return NaN;
  const [, numerator, denominator = '1'] = match;
  return Number(numerator.replace(/d/i, 'e')) / Number(denominator.replace(/d/i, 'e'));
}

export function readNumber(value: unknown, path: string): number {
  const number = typeof value === 'string' ? parseNumber(value) : value;
  if (typeof number === 'number' && Number.isFinite(number)) return number;
  const hasComma = typeof value === 'string' && /\d,\d/.test(value);
  throw wrongValue(value, path, 'a finite number', hasComma ? ' Use a decimal point.' : '');
}

/** A reader of the numbers that pass `accepts`, which `wanted` puts into words. */
export function numberThat(wanted: string, accepts: (number: number) => boolean): Reader<number> {
  return (value, path) => {
    const number = readNumber(value, path);
    if (!accepts(number)) throw wrongValue(value, path, wanted);
    return number;
  };
}

export const wholeNumber = (least: number, most: number): Reader<number> =>
  numberThat(
    `a whole number from ${least} to ${most}`,
    (number) => Number.isInteger(number) && number >= least && number <= most,
  );

export function readBoolean(value: unknown, path: string): boolean {
  if (typeof value === 'boolean') return value;
  const isWord = typeof value === 'string' || typeof value === 'number';
  const meaning = isWord ? BOOLEANS.get(String(value).trim().toLowerCase()) : undefined;
  if (meaning === undefined) throw wrongValue(value, path, 'true or false');
  return meaning;
}

/** A reader of one of the lower-case `choices`. */
export function oneOf<const T extends string>(choices: readonly T[]): Reader<T> {
  return (value, path) => {
    const name = typeof value === 'string' ? value.trim().toLowerCase() : '';
    const choice = choices.find((known) => known === name);
    if (choice !== undefined) return choice;
    const wanted = choices.length === 1 ? choices[0] : `one of ${choices.join(', ')}`;
    throw wrongValue(value, path, wanted, didYouMean(nearest(name, choices)));
  };
}

/** The items of a list, or the words of a text such as `Mg 0 0 0`; none for anything else. */
export function itemsOf(value: unknown): readonly unknown[] | undefined {
  // YAML reads [Mg 0 0 0], without commas, as a list of one text.
  const row = isList(value) && value.length === 1 ? value[0] : value;
  if (typeof row === 'string') return row.split(/[\s,]+/).filter((word) => word !== '');
  return isList(value) ? value : undefined;
}

/** The same, where a lone number is a list of one. */
export const oneOrMore = (value: unknown): readonly unknown[] | undefined =>
  typeof value === 'number' ? [value] : itemsOf(value);

export const pathOf =
  (wanted: string): Reader<string> =>
  (value, path) => {
    if (typeof value === 'string' && value.trim() !== '') return value;
    throw wrongValue(value, path, wanted);
  };
