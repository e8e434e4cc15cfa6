/** Whether the energies of two results may be subtracted. */
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../runtime/errors.js';
import { valueAt } from '../input/overlay.js';
import { cellMismatch, type SavedAtom, type SavedCrystal } from '../input/result-file.js';

interface Setting {
  readonly noun: string;
  readonly of: (result: SavedCrystal) => unknown;
  readonly remedy?: string;
}

const ofMethod =
  (...path: string[]) =>
  ({ method }: SavedCrystal) =>
    valueAt(method, path);

/** From a name such as `pob-TZVP` or `Mg: pob-TZVP, O: def2-SVP`. */
function setOf(name: string, element: string): string {
  const parts = name.split(/, (?=[A-Z][a-z]{0,2}: )/);
  return parts.find((part) => part.startsWith(`${element}: `))?.slice(element.length + 2) ?? name;
}

function sharedElements(pair: readonly SavedCrystal[], counts: (atom: SavedAtom) => boolean) {
  const [first, second] = pair.map(
    ({ atoms }) => new Set(atoms.filter(counts).map(({ element }) => element)),
  );
  return [...first].filter((element) => second.has(element));
}

function settingsOf(pair: readonly SavedCrystal[], host: SavedCrystal): Setting[] {
  const remedy = `Give the defect's job "host: ${host.name}", which keeps them alike.`;
  const sets = (noun: string, key: 'basis' | 'auxBasis'): Setting[] =>
    sharedElements(pair, () => true).map((element) => ({
      noun: `${noun} for ${element}`,
      of: ({ method }) => setOf(method[key], element),
    }));
  return [
    { noun: 'k-point mesh', of: ({ method }) => method.kmesh.join('×'), remedy },
    { noun: "k-point mesh's shift", of: ofMethod('kshift'), remedy },
    { noun: 'functional', of: ofMethod('functional') },
    ...['hfExchangeFraction', 'camBeta', 'rshOmega'].map((key) => ({
      noun: `functional's ${key}`,
      of: ofMethod(key),
    })),
    { noun: 'dispersion', of: ofMethod('corrections', 'dispersion') },
    { noun: 'corrections', of: ofMethod('corrections') },
    ...sets('basis', 'basis'),
    ...sharedElements(pair, ({ ghost }) => !ghost).map((element) => ({
      noun: `electrons in the core potential of ${element}`,
      of: ofMethod('coreElectrons', element),
    })),
    { noun: 'grid', of: ofMethod('grid'), remedy },
    { noun: 'engine (jk)', of: ofMethod('jk'), remedy },
    ...(host.method.fitted === false ? [] : sets('fitting basis', 'auxBasis')),
    {
      noun: 'THC rank',
      of: ({ thcRank }) => thcRank,
      remedy: `${remedy} If it needs a higher rank, first run the host with "thc.accuracy: tight".`,
    },
    // An insulator's energy hardly depends on it, and a defect may get it unasked.
    ...(host.valenceTopEv === undefined ? [{ noun: 'smearing', of: ofMethod('smearing') }] : []),
  ];
}

const inWords = (value: unknown): string =>
  value === undefined ? 'none' : typeof value === 'string' ? value : JSON.stringify(value);

function checkCells(a: SavedCrystal, b: SavedCrystal): void {
  const apart = cellMismatch(a.lattice, b.lattice);
  if (apart === 0) return;
  throw new InputError(
    `${a.name} and ${b.name} differ in the cell: a lattice vector by ${apart.toFixed(3)} Å. ` +
      'Give both the same vectors. "system.primitive: false" keeps those of a structure file, and ' +
      '"optimize.cell: fixed" keeps them in a relaxation.',
  );
}

/** Defects are compared with each other too, since only they have a dopant's basis. */
export function checkComparable(host: SavedCrystal, defects: readonly SavedCrystal[]): void {
  defects.forEach((b, at) => {
    checkCells(host, b);
    for (const a of [host, ...defects.slice(0, at)]) {
      const unlike = settingsOf([a, b], host).find(({ of }) => !isDeepStrictEqual(of(a), of(b)));
      if (!unlike) continue;
      const { noun, of, remedy = "Run one of them again with the other's." } = unlike;
      throw new InputError(
        `${a.name} and ${b.name} differ in the ${noun}: ${inWords(of(a))} and ${inWords(of(b))}. ${remedy}`,
      );
    }
  });
}
