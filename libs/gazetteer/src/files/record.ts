// What the columns of a table, the keys of a JSON line and the properties of a feature say about a place.
import { headingKey, parseCount } from '#libs/text';
import { describedBy } from '../osm/tags.js';
import type { Place } from '../place.js';

export type Properties = Record<string, unknown>;
export type Position = Pick<Place, 'lon' | 'lat' | 'bounds'>;

/** A record that has a position, or why it cannot be used. `problem` completes "Line 7: …". */
export type FileRecord =
  { line: number; position: Position; properties: Properties } | { line: number; problem: string };

/** The headings that each field goes by, as `headingKey` gives them, the least doubtful first. */
const HEADINGS = {
  name: 'name title label placename stopname sitename nom nombre nome naam nazwa nazev bezeichnung название 名称 名前 名稱 place location',
  qrank: 'qrank popularity',
  population: 'population pop einwohner',
  category: 'category',
  wikidata: 'wikidata',
  otherNames: 'altnames aliases alias',
  housenumber: 'housenumber',
  street: 'street',
  postcode: 'postcode postalcode zip zipcode plz',
  district: 'district',
  city: 'city town',
  county: 'county',
  state: 'state',
  country: 'country',
  countrycode: 'countrycode',
};
type Field = keyof typeof HEADINGS;

const FIELDS = new Map(
  Object.entries(HEADINGS).flatMap(([field, headings]) =>
    headings.split(' ').map((heading, doubt) => [heading, { field: field as Field, doubt }]),
  ),
);
const COUNTS: Field[] = ['qrank', 'population'];
/** What people and programs write in place of a number that they do not have. */
const NO_VALUE = /^(?:#?n\/?a|null|none|nan|[-–—?])$/i;
const MAX_NAME_CHARACTERS = 1000;
const MAX_REMEMBERED_HEADINGS = 10_000;

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(';');
  return typeof value === 'string' || typeof value === 'number'
    ? String(value).replace(/\s+/g, ' ').trim().normalize()
    : '';
}

/** Turns the records of one file into places. */
export class RecordReader {
  private readonly keys = new Map<string, string>();

  /** `nameColumn` replaces the usual headings of the name. */
  constructor(private readonly nameColumn?: string) {}

  /** The place, or why there is none. */
  read(position: Position, properties: Properties): Place | string {
    const tags: Record<string, string> = {};
    for (const heading in properties) tags[heading] = textOf(properties[heading]);
    const { name, qrank, population, category, wikidata, otherNames, ...address } = this.fieldsOf(tags);
    const described = describedBy(tags);
    const place: Place = Object.assign(described, position);
    place.address = Object.assign(described.address!, address);
    const isAddress = place.address.street && place.address.housenumber;
    // In a list of cities, that column is the name.
    place.name = name ?? (this.nameColumn ? undefined : (described.name ?? (isAddress ? undefined : address.city)));
    if (place.name === address.city) place.address.city = undefined;

    if (!place.name && !isAddress) return `it has no ${this.nameColumn ? `"${this.nameColumn}"` : 'name'}`;
    if (place.name && place.name.length > MAX_NAME_CHARACTERS)
      return `its name is over ${MAX_NAME_CHARACTERS} characters`;
    place.category = category ?? (place.name ? described.category : 'place:house');
    place.wikidata = wikidata;
    place.population = population ? parseCount(population) : undefined;
    if (otherNames) place.otherNames = [...(place.otherNames ?? []), ...otherNames.split(';')];
    if (qrank === undefined) return place;
    // A JSON number has no thousands marks to take a decimal point for.
    place.qrank = typeof properties.qrank === 'number' ? properties.qrank : parseCount(qrank);
    return place.qrank === undefined ? `its qrank "${qrank}" is not a number of 0 or more` : place;
  }

  private fieldsOf(tags: Record<string, string>): Partial<Record<Field, string>> {
    const fields: Partial<Record<Field, string>> = {};
    const doubts: Partial<Record<Field, number>> = {};
    for (const heading in tags) {
      const known = this.fieldOf(heading);
      if (!known || known.doubt >= (doubts[known.field] ?? Infinity)) continue;
      doubts[known.field] = known.doubt;
      const text = tags[heading]!;
      if (text && !(COUNTS.includes(known.field) && NO_VALUE.test(text))) fields[known.field] = text;
    }
    return fields;
  }

  private fieldOf(heading: string): { field: Field; doubt: number } | undefined {
    const key = this.keyOf(heading);
    if (this.nameColumn && key === this.keyOf(this.nameColumn)) return { field: 'name', doubt: 0 };
    const known = FIELDS.get(key);
    return this.nameColumn && known?.field === 'name' ? undefined : known;
  }

  private keyOf(heading: string): string {
    if (this.keys.size > MAX_REMEMBERED_HEADINGS) this.keys.clear();
    if (!this.keys.has(heading)) this.keys.set(heading, headingKey(heading));
    return this.keys.get(heading)!;
  }
}
