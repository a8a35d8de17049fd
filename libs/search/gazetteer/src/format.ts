// An index is one SQLite file. Entries are numbered from the most popular, and FTS5 walks its lists in that order, so
// the first matches of any query are the most popular ones and nothing is ever sorted. The numbers have gaps, so that
// an update can put an entry where a fresh index would have it.
import { tileAt, type TileCoord } from '#libs/geo/tile';
import { layerOf, splitCategory, type Entry, type StoredEntry } from './place.js';
import { spellLoosely } from './text/latin.js';
import { compact, spell, withUmlautsSpelledOut, type Spelling } from './text/words.js';

/** SQLite's `application_id`: "TWgz". */
export const APPLICATION_ID = 0x5457677a;
/** SQLite's `user_version`. */
export const FORMAT_VERSION = 2;
/** From one entry's id to the next, in a fresh index. */
export const ID_STEP = 16;
/** The order of entries. It depends on nothing but their content. */
export const ENTRY_ORDER = '-rank, lon, lat, details, spellings, context';

/** Format 1 has the tables down to `area_names`, and no `origin`. */
export const SCHEMA = `
  CREATE TABLE metadata (key TEXT PRIMARY KEY, value) WITHOUT ROWID;

  -- rank runs from 0 to 1. spellings and context are packed as below. details is the Entry as JSON, less its point.
  CREATE TABLE entries (
    id INTEGER PRIMARY KEY, rank REAL, lon REAL, lat REAL, spellings TEXT, context TEXT, details TEXT, origin INTEGER
  );

  -- The tokens of each entry, by its id.
  CREATE VIRTUAL TABLE tokens USING fts5 (
    list, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '@_=#:/~%'"
  );

  -- Every word of a name or an address, and how many entries have it. Typos are corrected against these.
  -- The tokens of countries are counted here too.
  CREATE TABLE words (word TEXT PRIMARY KEY, uses INTEGER) WITHOUT ROWID;

  -- Prefixes so common that gathering their words would be slow. Each has a token of its own.
  CREATE TABLE common_prefixes (prefix TEXT PRIMARY KEY) WITHOUT ROWID;

  -- The names of towns and other areas as JSON, by language.
  CREATE TABLE area_names (name TEXT PRIMARY KEY, names TEXT) WITHOUT ROWID;

  -- The lines or rings of an entry, packed as in shape.ts, and their box. Both go by the entry's id.
  CREATE TABLE shapes (id INTEGER PRIMARY KEY, shape BLOB);
  CREATE VIRTUAL TABLE shape_boxes USING rtree (id, west, east, south, north);

  -- The rest is for updates. sources has the places of OSM objects as they were given. osm is as osmKey gives it.
  CREATE TABLE sources (id INTEGER PRIMARY KEY, osm INTEGER, cell INTEGER, place TEXT);
  -- The sources that others lie in, by their compact name and by how far they reach.
  CREATE TABLE areas (id INTEGER PRIMARY KEY, name TEXT);
  CREATE VIRTUAL TABLE area_boxes USING rtree (id, west, east, south, north);
  -- Objects that take something from one another: a street and its houses, an interpolation and its nodes.
  CREATE TABLE links (owner INTEGER, member INTEGER, PRIMARY KEY (owner, member)) WITHOUT ROWID;
  -- The objects of one origin make its entries together, as the ways of a street do.
  CREATE TABLE parts (osm INTEGER, origin INTEGER);
  CREATE TABLE qranks (wikidata TEXT PRIMARY KEY, qrank REAL) WITHOUT ROWID;
`;

/** These are made when their tables are full, which is faster. */
export const SOURCE_INDEXES = `
  CREATE INDEX sources_by_osm ON sources (osm);
  CREATE INDEX sources_by_cell ON sources (cell);
  CREATE INDEX areas_by_name ON areas (name);
  CREATE INDEX links_by_member ON links (member);
`;
export const ORIGIN_INDEXES = `
  CREATE INDEX parts_by_osm ON parts (osm);
  CREATE INDEX parts_by_origin ON parts (origin);
  CREATE INDEX entries_by_origin ON entries (origin) WHERE origin IS NOT NULL;
`;

/** Each cell holds 8 × 8 of the next zoom. The last is 300 m wide at the equator. */
export const CELL_ZOOMS = [2, 5, 8, 11, 14, 17];

/** A word of a name is its own token. These make the other kinds. */
export const token = {
  /** A word of the address. */
  context: (word: string) => `@${word}`,
  /** Stands for all the words, of names or with `@` of addresses, that start with a common prefix. */
  prefix: (prefix: string) => `_${prefix}`,
  wholeName: (compactName: string) => `=${compactName}`,
  cell: ({ z, x, y }: TileCoord) => `#${z}/${x}/${y}`,
  /** Either part may be empty, for any. */
  category: (key: string, value: string) => `:${compact(key)}:${compact(value)}`,
  layer: (layer: string) => `/${compact(layer)}`,
  /** Or a state, by its ISO 3166-2 code. */
  country: (code: string) => `//${compact(code)}`,
  /** One of an entry's `kinds` that is not its category. */
  kind: (key: string, value: string) => `::${compact(key)}:${compact(value)}`,
  postcode: (code: string) => `%${compact(code)}`,
  house: '/%house',
  /** It has neither a name nor an address of its own. */
  unnamed: '/%unnamed',
};

export function cellTokens({ lon, lat }: Pick<Entry, 'lon' | 'lat'>): string[] {
  const finest = tileAt([lon, lat], CELL_ZOOMS.at(-1)!);
  return CELL_ZOOMS.map((z) => token.cell({ z, x: finest.x >> (finest.z - z), y: finest.y >> (finest.z - z) }));
}

export function kindTokens(category: string | undefined): string[] {
  const [key, value] = splitCategory(category);
  const tokens = [token.layer(layerOf(category))];
  if (key) tokens.push(token.category(key, ''));
  if (value) tokens.push(token.category(key, value), token.category('', value));
  return tokens;
}

/** The first part of SW1A 2AA or 21208-1234 is a postcode too. */
export function postcodeTokens(postcodes: string): string[] {
  return postcodes
    .split(/[;,]/)
    .flatMap((code) => [code, /^\s*([A-Z]\w+(?= )|\d{4,}(?=-))/.exec(code)?.[1] ?? code].map(token.postcode));
}

/**
 * One line for each distinct way to write the names: the compact form, then the words. The main name is first, and
 * if it is in another script, its Latin spelling is last. A plain address has its street for a name.
 */
export function packSpellings(names: string[]): string {
  const lines = new Set<string>();
  for (const name of names) {
    for (const written of [name, withUmlautsSpelledOut(name)]) {
      const spelling = written === undefined ? undefined : spell(written);
      if (spelling?.compact) lines.add(`${spelling.compact} ${spelling.words.join(' ')}`);
    }
  }
  const loose = spellLoosely(names[0] ?? '');
  if (loose) lines.add(`${loose.compact} ${loose.words.join(' ')}`);
  return [...lines].join('\n');
}

export function unpackSpellings(packed: string): Spelling[] {
  if (!packed) return [];
  return packed.split('\n').map((line) => {
    const words = line.split(' ');
    return { compact: words.shift()!, words };
  });
}

/** The distinct words of an address, with spaces between. */
export function packContext(text: string): string {
  const { words } = spell(`${text} ${withUmlautsSpelledOut(text) ?? ''}`);
  return [...new Set([...words, ...(spellLoosely(text)?.words ?? [])])].join(' ');
}

export function unpackContext(packed: string): string[] {
  return packed ? packed.split(' ') : [];
}

/** The columns of `entries` between `id` and `origin`. */
export interface EntryContent {
  rank: number;
  lon: number;
  lat: number;
  spellings: string;
  context: string;
  details: string;
}

export interface EntryRow extends EntryContent {
  id: number;
}

const COLUMNS = ['rank', 'lon', 'lat', 'spellings', 'context', 'details'] as const satisfies (keyof EntryContent)[];
export const ENTRY_COLUMNS = COLUMNS.join(', ');
export const ENTRY_PARAMETERS = COLUMNS.map(() => '?').join(', ');

export const valuesOf = (row: EntryContent) => COLUMNS.map((column) => row[column]);

/** From `id` and `ENTRY_COLUMNS`. The driver makes arrays several times faster than objects. */
export function rowOfValues([id, rank, lon, lat, spellings, context, details]: unknown[]): EntryRow {
  return { id, rank, lon, lat, spellings, context, details } as EntryRow;
}

export function entryOfRow({ lon, lat, details }: Pick<EntryRow, 'lon' | 'lat' | 'details'>): StoredEntry {
  return Object.assign(JSON.parse(details) as Omit<Entry, 'lon' | 'lat'>, { lon, lat });
}
