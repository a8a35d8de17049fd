declare module 'shpjs' {
  import type { Geometry } from 'geojson';

  export function parseShp(shp: Uint8Array): (Geometry | null)[];
  /** `encoding` is a WHATWG label. */
  export function parseDbf(dbf: Uint8Array, encoding?: string): Record<string, unknown>[];
}
