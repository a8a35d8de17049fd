import { TilewrightError } from '#libs/core/errors';
import type { Bounds, TileGrid } from '#libs/geo/tile';
import type { Column } from './inventory.js';

interface Published {
  /** The source's id. */
  id: string;
  /** Changes when the table or function is dropped and made again. */
  oid: string;
  schema: string;
  name: string;
  minzoom: number;
  maxzoom: number;
  /** Its SQL comment, which may patch its TileJSON. */
  comment: string | null;
  /** What the config says of it, which goes before the comment. */
  stated: { name?: string; description?: string; attribution?: string; bounds?: Bounds };
  warnings: string[];
  /** Absent for Web Mercator. */
  tileGrid?: TileGrid;
}

export interface GridSystems {
  /** The database's number for the grid's system. */
  gridSrid: number;
  /** The table's system, as a code or a definition. */
  system?: string;
}

/** A condition on the table `t`. Its parameters start at `$1`. */
export interface RowFilter {
  sql: string;
  values: string[];
}

export interface PublishedTable extends Published {
  kind: 'table';
  /** The schema of PostGIS. */
  postgis: string;
  layer: string;
  geometry: Column;
  /** What its coordinates are in, whether or not the column says so. */
  srid: number;
  /** Set with `tileGrid`. */
  systems?: GridSystems;
  idColumn?: Column;
  /** The columns in tiles. */
  properties: Column[];
  /** Further columns, for a single feature. */
  details: Column[];
  extent: number;
  buffer: number;
  isClipped: boolean;
  maxFeatures?: number;
  filter?: RowFilter;
}

export interface PublishedFunction extends Published {
  kind: 'function';
  /** The types of z, x and y, and of the parameters if it takes them. */
  inputs: string[];
  /** `bytea` or `text`, and another `text` if it gives an ETag. */
  outputs: string[];
}

/** All that a source's tiles depend on, but for the rows. It is plain data, so that it can be compared and hashed. */
export type Publication = PublishedTable | PublishedFunction;

export const isSpatial = ({ type }: Column) => type === 'geometry' || type === 'geography';
export const isInteger = ({ type }: { type: string }) => ['int2', 'int4', 'int8'].includes(type);

export function takesParams(publication: Publication): boolean {
  return publication.kind === 'function' && publication.inputs.length > 3;
}

/** Those whose name is exactly `name` or, as SQL folds unquoted names, those that differ from it only in case. */
export function named<T>(candidates: T[], name: string, nameOf: (candidate: T) => string): T[] {
  const exact = candidates.filter((one) => nameOf(one) === name);
  return exact.length > 0 ? exact : candidates.filter((one) => nameOf(one).toLowerCase() === name.toLowerCase());
}

export const qualifiedName = ({ schema, name }: { schema: string; name: string }) => `${schema}.${name}`;

/** It is not `not-found`, which would say that nothing is wrong. */
export function cannotPublish(message: string): TilewrightError {
  return new TilewrightError('unavailable', 'source_missing', message);
}
