// What /viewer.json says of the server.
import type { TileGrid } from '#libs/geo/tile-grid';
import type * as Api from '#libs/service/http-api';
import { callApi, ROOT, urlOf } from './client.js';

export type Bounds = [west: number, south: number, east: number, north: number];

type DrawnFields = 'tiles' | 'format' | 'minzoom' | 'maxzoom' | 'bounds' | 'center' | 'encoding' | 'tileSize';

/** What the viewer reads of a TileJSON. It makes its own for a dropped file. */
export type TileJson = Pick<
  Api.TileJson,
  DrawnFields | 'description' | 'attribution' | 'vector_layers' | 'data_timestamp'
> & {
  name?: string;
  tileGrid?: TileGrid;
};
export type VectorLayer = NonNullable<TileJson['vector_layers']>[number];
export type Overview = Api.Overview;
export type SourceEntry = Overview['sources'][number];
export type StyleEntry = Overview['styles'][number];

export const loadOverview = (signal: AbortSignal) => callApi('GET /viewer.json', {}, signal);

/** A URL to hand to others, who may reach the server by another name than this page did. */
export function publicUrlOf({ base_url }: Overview, path: string, query?: Record<string, string>): string {
  return urlOf(path, query, new URL(`${base_url}/`, ROOT).href);
}

export const isVector = ({ format }: Pick<TileJson, 'format'>) => ['pbf', 'mvt', 'mlt'].includes(format);

export function elevationEncodingOf({ encoding }: TileJson): 'mapbox' | 'terrarium' | undefined {
  return encoding === 'mapbox' || encoding === 'terrarium' ? encoding : undefined;
}

export function kindOf(tilejson: TileJson): 'Vector' | 'Elevation' | 'Raster' {
  if (isVector(tilejson)) return 'Vector';
  return elevationEncodingOf(tilejson) ? 'Elevation' : 'Raster';
}

/** A source's own id names a style too, which need not be listed. */
export function styleEntryOf({ styles }: Overview, id: string): StyleEntry {
  const listed = styles.find((style) => style.id === id);
  return listed ?? { id, name: id, sources: [id], serve_data: true, serve_rendered: true };
}

export const isRendered = (overview: Overview, style: StyleEntry) => overview.has_renderer && style.serve_rendered;

/** The first style that can be shown or, on a dark page, its dark twin. */
export function firstStyleOf(overview: Overview, isDark: boolean): StyleEntry | undefined {
  const usable = overview.styles.filter((style) => !style.error && (style.serve_data || isRendered(overview, style)));
  const twinId = isDark && usable[0]?.id.replace(/light$/, 'dark');
  const source = overview.sources.find(({ tilejson }) => tilejson);
  return usable.find(({ id }) => id === twinId) ?? usable[0] ?? (source && styleEntryOf(overview, source.id));
}
