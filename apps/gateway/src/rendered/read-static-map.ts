// Runs on the main thread for a short request, and on a side thread for a long one.
import { hash } from 'node:crypto';
import { paramsOfBody, parseStaticMap, type StaticMapRequest, type StaticMapRules } from '#libs/render/static-map';
import type { MapView } from './tiles-under.js';

export interface UnreadMap extends Omit<StaticMapRequest, 'params'> {
  query: string;
  body: Uint8Array;
  rules: StaticMapRules;
}

export interface ReadMap {
  /** Of a `StaticMap`. Text crosses threads quicker than objects do, and a cached picture needs only the digest. */
  json: string;
  digest: string;
  view: MapView;
  /** Whether a marker's icon is in a folder or on another server. */
  hasLooseIcon: boolean;
  /** As it was given. */
  lang: string | null;
}

export function readStaticMap({ query, body, rules, ...request }: UnreadMap): ReadMap {
  const params = new URLSearchParams([...new URLSearchParams(query), ...paramsOfBody(body)]);
  const map = parseStaticMap({ ...request, params }, rules);
  const json = JSON.stringify(map);
  const hasLooseIcon = map.markers.some(({ icon }) => icon && !icon.startsWith('data:'));
  const { lon, lat, zoom, bearing, pitch, width, height } = map;
  const view: MapView = { center: [lon, lat], zoom, bearing, pitch, width, height };
  return { json, digest: hash('sha256', json, 'base64url'), view, hasLooseIcon, lang: params.get('lang') };
}
