/** Papers as a line of text and a BibTeX entry, from the tables in data/ and from libxc. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LibxcInfo } from '../../native/index.js';
import { PACKAGE_ROOT } from '../../native/package-root.js';

export interface Paper {
  /** In BibTeX. */
  readonly key: string;
  readonly text: string;
  readonly doi?: string;
  readonly bibtex: string;
}

interface StoredPaper {
  /** Each as "Family, Given" or "Family, Given, Jr.". */
  readonly authors: readonly string[];
  readonly title?: string;
  readonly journal?: string;
  readonly volume?: string;
  readonly pages?: string;
  readonly year?: string;
  readonly doi?: string;
  readonly note?: string;
}

const TABLES = ['method-papers.json', 'basis-papers.json'];

/** Classic BibTeX reads only ASCII. Accents are split from their letters before this is applied. */
const TEX: Readonly<Partial<Record<string, string>>> = {
  ø: '{\\o}',
  ß: '{\\ss}',
  ω: '$\\omega$',
  ζ: '$\\zeta$',
  Σ: '$\\Sigma$',
  '²': '$^2$',
  '‐': '-',
  '–': '--',
  '−': '-',
  '—': '---',
  '‘': '`',
  '’': "'",
  '“': '``',
  '”': "''",
};
const TEX_ACCENTS: Readonly<Partial<Record<string, string>>> = {
  '\u0300': '`',
  '\u0301': "'",
  '\u0303': '~',
  '\u0308': '"',
  '\u030c': 'v',
  '\u0327': 'c',
};

const inAscii = (text: string): string =>
  text
    .normalize('NFD')
    .replace(/(\w)(\p{M})/gu, (_, letter: string, mark: string) => {
      return `{\\${TEX_ACCENTS[mark] ?? ''}{${letter}}}`;
    })
    .replace(/\P{ASCII}/gu, (character) => TEX[character] ?? character);

const tex = (text: string): string => inAscii(text.replace(/[&%#_$]/g, '\\$&'));

function bibtexOf(key: string, { authors, title, pages, doi, ...plain }: StoredPaper): string {
  const names = authors.map((name) => name.replace(/^(.*), (.*), (Jr\.?)$/, '$1, $3, $2'));
  const fields = {
    author: tex(names.join(' and ')),
    // The inner braces keep the capitals of names and formulas.
    ...(title !== undefined && { title: `{${tex(title)}}` }),
    ...Object.fromEntries(Object.entries(plain).map(([name, value]) => [name, tex(value)])),
    ...(pages !== undefined && { pages: tex(pages).replace(/-+/, '--') }),
    ...(doi !== undefined && { doi }),
  };
  const lines = Object.entries(fields).map(([name, value]) => `  ${name} = {${value}}`);
  return `@${plain.journal === undefined ? 'misc' : 'article'}{${key},\n${lines.join(',\n')}\n}\n`;
}

/** "Hehre, Warren J." as "W. J. Hehre", which is how libxc writes names. */
function withInitials(name: string): string {
  const [family, given = '', ...suffix] = name.split(', ');
  return [given.replace(/(\p{Lu})\p{Ll}*\.?/gu, '$1.'), family, ...suffix].join(' ').trim();
}

function textOf({ authors, title, journal, volume, pages, year, note }: StoredPaper): string {
  // Intl.ListFormat would take longer to load than all the rest of the citations.
  const all = authors.map(withInitials);
  const names =
    all.length > 2
      ? `${all.slice(0, -1).join(', ')}, and ${all[all.length - 1]}`
      : all.join(' and ');
  if (journal === undefined) return [names, title, note].filter(Boolean).join(', ');
  return `${names}, ${journal} ${volume ?? ''}, ${pages?.split('-')[0] ?? ''} (${year ?? ''})`;
}

let stored: ReadonlyMap<string, StoredPaper> | undefined;

export function storedPapers(): ReadonlyMap<string, StoredPaper> {
  stored ??= new Map(
    TABLES.flatMap((name) => {
      const text = readFileSync(join(PACKAGE_ROOT, 'data', name), 'utf8');
      return Object.entries((JSON.parse(text) as { papers: Record<string, StoredPaper> }).papers);
    }),
  );
  return stored;
}

export function storedPaper(key: string): Paper {
  const paper = storedPapers().get(key);
  if (!paper) throw new TypeError(`The tables of papers have no ${key}.`);
  return { key, text: textOf(paper), doi: paper.doi, bibtex: bibtexOf(key, paper) };
}

/** Some of libxc's references are remarks, such as "Defined through Gaussian implementation". */
export const libxcPapers = ({ papers }: LibxcInfo): Paper[] =>
  papers
    .filter(({ bibtex }) => /^\s*author =/m.test(bibtex))
    .map(({ text, doi, bibtex }) => ({
      key: bibtex.slice(bibtex.indexOf('{') + 1, bibtex.indexOf(',')),
      text: text.replace(/\s+/g, ' ').trim(),
      doi: doi || undefined,
      // Its links have faulty escapes, and the DOI says the same.
      bibtex: inAscii(doi ? bibtex.replace(/,\n\s*url = .*\}(?=,?\n)/, '') : bibtex),
    }));
