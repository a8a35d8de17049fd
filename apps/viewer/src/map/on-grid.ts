// A map on a grid other than Web Mercator is drawn through an `Embedding`. MapLibre then has places of its own, so
// every true place goes through here on its way to a map or from it.
import type { LngLat, Map } from 'maplibre-gl';
import type { Embedding } from '#libs/geo/embedding';
import type { Camera } from '../server/static-image.js';

type LonLat = [lon: number, lat: number];

export const embeddings = new WeakMap<Map, Embedding>();

/** Undefined for a place that the map cannot show. */
export function toMap(map: Map, place: LonLat): LonLat | undefined {
  const embedding = embeddings.get(map);
  return embedding ? embedding.toMap(place) : place;
}

/** Undefined where a grid reaches past the earth. On a grid that is nowhere, it is in the grid's units. */
export function fromMap(map: Map, at: LngLat): LonLat | undefined {
  const embedding = embeddings.get(map);
  return embedding ? embedding.fromMap(at.wrap().toArray()) : at.wrap().toArray();
}

export const isOnEarth = (map: Map) => !embeddings.has(map) || embeddings.get(map)!.projection.crs !== undefined;

/** What to add to a zoom of the tiles for the map's own. */
export const zoomOffsetOn = (map: Map) => embeddings.get(map)?.zoomOffset ?? 0;

export function cameraOf(map: Map): Camera {
  const center = fromMap(map, map.getCenter()) ?? [NaN, NaN];
  return { center, zoom: map.getZoom(), bearing: map.getBearing(), pitch: map.getPitch() };
}

/** It stays where it is if it cannot show the place. */
export function jumpTo(map: Map, { center: place, ...rest }: Camera): void {
  const center = Number.isNaN(place[0] + place[1]) ? undefined : toMap(map, place);
  if (center) map.jumpTo({ ...rest, center });
}
