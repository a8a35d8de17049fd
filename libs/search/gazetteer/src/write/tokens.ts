// The tokens of an entry. Every list here is text with spaces between, as FTS5 takes it.
import * as format from '../format.js';
import { isHouse, splitCategory, type StoredEntry } from '../place.js';
import { memoized } from './memo.js';

const { token } = format;

export type Tokenized = Pick<format.EntryContent, 'lon' | 'lat' | 'spellings' | 'context'>;

export class Tokens {
  readonly ofCountry = memoized(token.country);

  private readonly ofCategory = memoized((category) => format.kindTokens(category).join(' '));
  private readonly ofKind = memoized((kind) => token.kind(...splitCategory(kind)));
  private readonly ofPostcode = memoized((postcode) => format.postcodeTokens(postcode).join(' '));
  private readonly ofContextWord = memoized(token.context);
  private readonly ofNames = memoized((packed) => {
    const spellings = format.unpackSpellings(packed);
    return {
      whole: spellings.map(({ compact }) => token.wholeName(compact)).join(' '),
      words: [...new Set(spellings.flatMap(({ words }) => words))],
    };
  });
  private withPrefixes!: (word: string) => string;

  constructor(commonPrefixes: Set<string>) {
    this.usePrefixes(commonPrefixes);
  }

  usePrefixes(commonPrefixes: Set<string>): void {
    this.withPrefixes = memoized((word) => {
      const tokens = [word];
      let prefix = '';
      for (const character of word) {
        if (!commonPrefixes.has((prefix += character))) break;
        tokens.push(token.prefix(prefix));
      }
      return tokens.join(' ');
    });
  }

  /** The distinct words of its names and its address. */
  wordsOf({ spellings, context }: Tokenized): string[] {
    const words = this.ofNames(spellings).words.slice();
    const first = words.length;
    for (const word of format.unpackContext(context)) {
      const one = this.ofContextWord(word);
      if (!words.includes(one, first)) words.push(one);
    }
    return words;
  }

  /** The tokens that come from its details, and not from its words or position. */
  traitsOf(entry: StoredEntry): string {
    const { name, category, kinds, region, address } = entry;
    let list = this.ofCategory(category ?? '');
    if (kinds) for (const kind of kinds) if (kind !== category) list += ` ${this.ofKind(kind)}`;
    if (!name) list += ` ${isHouse(entry) ? token.house : token.unnamed}`;
    if (region) list += ` ${this.ofCountry(region)}`;
    if (typeof address?.postcode === 'string') list += ` ${this.ofPostcode(address.postcode)}`;
    if (address?.countrycode) list += ` ${this.ofCountry(address.countrycode)}`;
    return list;
  }

  listOf(row: Tokenized, traits: string): string {
    let list = `${traits} ${this.ofNames(row.spellings).whole}`;
    for (const cell of format.cellTokens(row)) list += ` ${cell}`;
    for (const word of this.wordsOf(row)) list += ` ${this.withPrefixes(word)}`;
    return list;
  }
}
