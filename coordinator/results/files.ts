/** The files that go with a result, as events. */
import { constants } from 'node:buffer';
import { CUBE_NAMES, type Atom } from '../model/problem.js';
import type { Mat3, Vec3 } from '../model/vectors.js';

/** All that follow a STEM in such a file's name, cubes aside. A new result removes those of the one before. */
export const FILE_ENDINGS = [
  '.bands.csv',
  '.bands.svg',
  '.bibtex',
  '.dos.csv',
  '.dos.svg',
  '.eos.cif',
  '.eos.svg',
  '.modes.molden',
  '.molden',
  '.optimized.cif',
  '.optimized.xyz',
  '.potential.svg',
  '.references',
  '.trajectory.xyz',
] as const;

/** What follows a STEM in the name of a cube. */
export const CUBE_ENDING = new RegExp(String.raw`^\.(${CUBE_NAMES.join('|')}|\d+(\.down)?)\.cube$`);

export type FileEnding = (typeof FILE_ENDINGS)[number] | `.${string}.cube`;

/** A field at evenly spaced points, in bohr. */
export interface CubeField {
  readonly name: string;
  readonly title: string;
  readonly origin: Vec3;
  readonly steps: Mat3;
  readonly counts: Vec3;
  readonly atoms: readonly Atom[];
  /** [x][y][z], in runs of whole planes. */
  readonly values: readonly Float32Array[];
}

/** A text that is made only as it is read. */
export interface LongText {
  readonly mostCharacters: number;
  readonly pieces: () => Iterable<string>;
}

/** A file may come again, and then replaces the earlier one. */
export type FileEvent =
  | { readonly kind: 'file'; readonly ending: FileEnding; readonly text: string }
  /** One that may be longer than a string can be. */
  | {
      readonly kind: 'largeFile';
      readonly ending: FileEnding;
      readonly pieces: LongText['pieces'];
    };

/** Beside the events, so that those stay plain data that can be copied. */
const sources = new WeakMap<FileEvent, LongText>();

export function fileEvent(ending: FileEnding, content: string | LongText): FileEvent {
  if (typeof content === 'string') return { kind: 'file', ending, text: content };
  const { mostCharacters, pieces } = content;
  if (mostCharacters > constants.MAX_STRING_LENGTH) return { kind: 'largeFile', ending, pieces };
  let text: string | undefined;
  const event: FileEvent = {
    kind: 'file',
    ending,
    get text() {
      return (text ??= [...pieces()].join(''));
    },
  };
  sources.set(event, content);
  return event;
}

/** Of a list that may grow later. */
export function joined(texts: readonly string[]): LongText {
  const pieces = [...texts];
  return {
    mostCharacters: pieces.reduce((sum, { length }) => sum + length, 0),
    pieces: () => pieces,
  };
}

/** The file's text, without ever holding all of a long one. */
export const piecesOf = (event: FileEvent): Iterable<string> =>
  event.kind === 'largeFile' ? event.pieces() : (sources.get(event)?.pieces() ?? [event.text]);
