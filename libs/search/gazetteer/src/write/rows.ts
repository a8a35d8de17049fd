// From a place with its whole address to the row of its entry.
import { hash } from 'node:crypto';
import * as format from '../format.js';
import { isHouse } from '../place.js';
import { compact, numbersInRange } from '../text/words.js';
import { memoized } from './memo.js';
import { rankOf } from './rank.js';
import { osmKey, type Source } from './sources.js';

export interface NewRow extends format.EntryContent {
  origin: number | null;
  shape: Buffer | null;
}

/** Seven decimals are a centimetre. */
export const rounded = (degrees: number) => Math.round(degrees * 1e7) / 1e7;

export const hashOfKey = (mergeKey: string) => parseInt(hash('md5', mergeKey).slice(0, 11), 16);

/** What an update finds a part's entries by. Two keys with one hash are only made again together. */
export function originOf({ osm }: Source, keyHash: number | undefined): number | null {
  if (!osm) return null;
  return keyHash === undefined ? 2 * osmKey(osm) : 2 * keyHash + 1;
}

/** All that queries can see of a row. The version is made from these. */
export const contentOf = (row: NewRow) => `${format.valuesOf(row).join()},${row.shape?.toString('base64') ?? ''}`;

export class RowMaker {
  private readonly spellingsOfName = memoized((name) => format.packSpellings([name]));
  private readonly contextOfText = memoized(format.packContext);
  /** 07 is typed as 7. */
  private readonly contextOfNumber = memoized((number) =>
    format.packContext([number, number.replace(/^0+/, ''), ...numbersInRange(number)].join(' ')),
  );

  rowOf(place: Source, origin: number | null): NewRow {
    const { name, names, otherNames, category, bounds, address, osm, qrank, kinds } = place;
    const { region, isCityGuessed, isInterpolated } = place;
    const called = isHouse(place) ? address!.street : name;
    let spellings = '';
    if (name && (names || otherNames))
      spellings = format.packSpellings([name, ...Object.values(names ?? {}), ...(otherNames ?? [])]);
    else if (called) spellings = this.spellingsOfName(called);
    return {
      rank: rankOf(place),
      lon: rounded(place.lon),
      lat: rounded(place.lat),
      spellings,
      context: name || isHouse(place) ? this.contextOf(place) : '',
      details: JSON.stringify({
        name,
        names,
        category,
        bounds: bounds?.map(rounded),
        address,
        osm,
        qrank,
        kinds,
        region,
        isNotable: place.wikidata || qrank ? true : undefined,
        isCityGuessed,
        isInterpolated,
      }),
      origin,
      shape: place.shape ? Buffer.from(place.shape, 'base64') : null,
    };
  }

  private contextOf({ name, address = {}, around = [] }: Source): string {
    const { housenumber, street, postcode = '', district, city, state } = address;
    const parts = [
      name && street,
      postcode,
      /\W/.test(postcode) && compact(postcode),
      district,
      city,
      state,
      ...around,
    ];
    const ofText = this.contextOfText(parts.filter(Boolean).join(' '));
    const ofNumber = housenumber ? this.contextOfNumber(housenumber) : '';
    return ofNumber && ofText ? `${ofNumber} ${ofText}` : ofNumber || ofText;
  }
}
