import type { RouteSpec } from './route.js';
import { jobs } from './routes/jobs.js';
import { martin } from './routes/martin.js';
import { nominatim } from './routes/nominatim.js';
import { ogc } from './routes/ogc.js';
import { operations } from './routes/operations.js';
import { raster, staticMaps } from './routes/rendered.js';
import { search } from './routes/search.js';
import { styles } from './routes/styles.js';
import { tiles } from './routes/tiles.js';
import { tilesets } from './routes/tilesets.js';
import { uploads } from './routes/uploads.js';
import { viewer } from './routes/viewer.js';

/** Every route, by subject, in the order of the API reference. */
export const api = {
  tiles,
  staticMaps,
  raster,
  ogc,
  styles,
  search,
  nominatim,
  uploads,
  martin,
  jobs,
  tilesets,
  operations,
  viewer,
};

type Api = typeof api;

export const SUBJECT_TITLES: Record<keyof Api, string> = {
  tiles: 'Tiles',
  staticMaps: 'Static images',
  raster: 'Raster tiles',
  ogc: 'OGC API Tiles',
  styles: 'Styles and fonts',
  search: 'Search',
  nominatim: "Nominatim's routes",
  uploads: 'Uploads',
  martin: "Martin's routes",
  jobs: 'Jobs',
  tilesets: 'Tilesets',
  operations: 'Status and operations',
  viewer: 'The viewer',
};

export function listRoutes(): { subject: keyof Api; name: string; route: RouteSpec }[] {
  return (Object.keys(api) as (keyof Api)[]).flatMap((subject) =>
    Object.entries<RouteSpec>(api[subject]).map(([name, route]) => ({ subject, name, route })),
  );
}

type AnyRoute = { [Subject in keyof Api]: Api[Subject][keyof Api[Subject]] }[keyof Api];

/** For a client that takes only types from here: each route under a name such as `GET /data/{source}.json`. */
export type Endpoints = { [Route in AnyRoute as `${Route['method']} ${Route['path']}`]: Route };
