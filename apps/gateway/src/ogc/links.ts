import type { OgcLink } from '#libs/service/http-api';
import { segment, type Call } from '../http/index.js';

export type DataType = 'vector' | 'map';

export const MVT = 'application/vnd.mapbox-vector-tile';

export const ogcRel = (name: string) => `http://www.opengis.net/def/rel/ogc/1.0/${name}`;

/** To JSON. `path` is under `/ogc`. The request's key goes along. */
export function linkTo(call: Call, rel: string, path: string, query?: [string, string][]): OgcLink {
  return { rel, type: 'application/json', href: call.urls.to(`/ogc${path}`, query) };
}

export const collectionPath = (id: string) => `/collections/${segment(id)}`;

export const tilesetsPath = (id: string, dataType: DataType) =>
  `${collectionPath(id)}${dataType === 'map' ? '/map' : ''}/tiles`;
