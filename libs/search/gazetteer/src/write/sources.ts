// The places of OSM objects as they were given. Entries are made from these, at first and after each change.
import type { Bounds } from '#libs/geo/tile';
import type { OsmId, Place, StoredEntry } from '../place.js';
import { packShape, unpackShape, type Shape } from '../shape.js';
import type { Statements } from '../statements.js';

/** A place as it is kept. */
export interface Source extends Omit<Place, 'shape' | 'boundary'>, StoredEntry {
  /** Packed, in Base64. */
  shape?: string;
  /** Makes the shape a boundary. */
  adminLevel?: number;
  /** The names of the areas around it that its address does not have. */
  around?: string[];
}

const TYPE_NUMBERS = { N: 0, W: 1, R: 2 };
export const osmKey = ({ type, id }: OsmId) => id * 4 + TYPE_NUMBERS[type];

export const CELLS_PER_DEGREE = 10;
const CELLS_IN_ROW = 360 * CELLS_PER_DEGREE + 1;

export function cellOf(lon: number, lat: number): number {
  return Math.floor((lat + 90) * CELLS_PER_DEGREE) * CELLS_IN_ROW + Math.floor((lon + 180) * CELLS_PER_DEGREE);
}

export function sourceOf(place: Place): Source {
  if (!place.boundary && !place.shape) return place as Source;
  const { boundary, shape = { isArea: true, paths: boundary!.rings }, ...rest } = place;
  return { ...rest, shape: packShape(shape).toString('base64'), adminLevel: boundary?.adminLevel };
}

export const shapeOf = ({ shape }: Source): Shape => unpackShape(Buffer.from(shape ?? '', 'base64'));

export function membersOf({ associatedStreet, interpolation, memberRelationIds = [] }: Source): OsmId[] {
  return [
    ...(associatedStreet?.houses ?? []),
    ...(associatedStreet?.wayIds ?? []).map((id) => ({ type: 'W' as const, id })),
    ...(interpolation?.nodes ?? []).map(([id]) => ({ type: 'N' as const, id })),
    ...memberRelationIds.map((id) => ({ type: 'R' as const, id })),
  ];
}

export const parseSource = (json: unknown) => JSON.parse(json as string) as Source;

export class Sources {
  constructor(private readonly sql: Statements) {}

  /** Returns its id. */
  add(source: Source): number {
    const key = source.osm ? osmKey(source.osm) : null;
    const id = this.insert(key, cellOf(source.lon, source.lat), JSON.stringify(source));
    for (const member of membersOf(source))
      this.sql('INSERT OR IGNORE INTO links VALUES (?, ?)').run(key, osmKey(member));
    return id;
  }

  insert(key: number | null, cell: number, json: string): number {
    return Number(this.sql('INSERT INTO sources VALUES (NULL, ?, ?, ?)').run(key, cell, json).lastInsertRowid);
  }

  remove(key: number): void {
    for (const table of ['areas', 'area_boxes']) {
      for (const id of this.sql('SELECT id FROM sources WHERE osm = ?').pluck().all(key))
        this.sql(`DELETE FROM ${table} WHERE id = ?`).run(id);
    }
    this.sql('DELETE FROM sources WHERE osm = ?').run(key);
    this.sql('DELETE FROM links WHERE owner = ?').run(key);
  }

  get(id: number): Source {
    return parseSource(this.sql('SELECT place FROM sources WHERE id = ?').pluck().get(id));
  }

  of(key: number): Source[] {
    return this.sql('SELECT place FROM sources WHERE osm = ? ORDER BY id').pluck().all(key).map(parseSource);
  }

  ownersOf(key: number): number[] {
    return this.sql('SELECT owner FROM links WHERE member = ? ORDER BY owner').pluck().all(key) as number[];
  }

  linkedTo(key: number): number[] {
    return [
      ...this.ownersOf(key),
      ...(this.sql('SELECT member FROM links WHERE owner = ?').pluck().all(key) as number[]),
    ];
  }

  /** The objects in the cells of a box, and in those around them. */
  *keysAround([west, south, east, north]: Bounds): Iterable<number> {
    const select = this.sql('SELECT osm FROM sources WHERE cell BETWEEN ? AND ? AND osm IS NOT NULL').pluck();
    const width = cellOf(east, south) - cellOf(west, south);
    for (
      let first = cellOf(west, south) - CELLS_IN_ROW;
      first <= cellOf(west, north) + CELLS_IN_ROW;
      first += CELLS_IN_ROW
    ) {
      yield* select.all(first - 1, first + width + 1) as number[];
    }
  }
}
