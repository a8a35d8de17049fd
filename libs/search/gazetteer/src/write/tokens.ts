// The tokens of an entry. Every list here is text with spaces between, as FTS5 takes it.
import * as format from '../format.js';
import { isHouse, splitCategory, type StoredEntry } from '../place.js';
import { memoized } from './memo.js';

const { token } = format;

type Tokenized = Pick<format.EntryContent, 'lon' | 'lat' | 'spellings' | 'context'>;

export class Tokens {
  /** The distinct words of packed spellings, of a packed context and of a country's code. Equal texts mostly share a list. */
  readonly wordsOfNames = memoized((packed) => [
    ...new Set(format.unpackSpellings(packed).flatMap(({ words }) => words)),
  ]);
  readonly wordsOfContext = memoized((packed) => [...new Set(format.unpackContext(packed))].map(token.context));
  readonly wordsOfCountry = memoized((code) => [token.country(code)]);

  private readonly ofCategory = memoized((category) => format.kindTokens(category).join(' '));
  private readonly ofKind = memoized((kind) => token.kind(...splitCategory(kind)));
  private readonly ofPostcode = memoized((postcode) => format.postcodeTokens(postcode).join(' '));
  private readonly ofCountry = memoized(token.country);
  private readonly ofNames = memoized((packed) => {
    const whole = format.unpackSpellings(packed).map(({ compact }) => token.wholeName(compact));
    return [...whole, ...this.wordsOfNames(packed).map(this.withPrefixes)].join(' ');
  });
  private readonly ofContext = memoized((packed) => this.wordsOfContext(packed).map(this.withPrefixes).join(' '));
  private readonly withPrefixes = memoized((word) => {
    const tokens = [word];
    let prefix = '';
    for (const character of word) {
      if (!this.commonPrefixes.has((prefix += character))) break;
      tokens.push(token.prefix(prefix));
    }
    return tokens.join(' ');
  });

  /** `commonPrefixes` must be final before the first `listOf`. */
  constructor(public commonPrefixes: Set<string>) {}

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
    return `${traits} ${format.cellTokens(row).join(' ')} ${this.ofNames(row.spellings)} ${this.ofContext(row.context)}`;
  }
}
