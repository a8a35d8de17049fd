import { X } from 'lucide-preact';
import { Marker, type LngLat, type Map, type MapGeoJSONFeature } from 'maplibre-gl';
import { useEffect, useState } from 'preact/hooks';
import { languageFallbacks } from '#libs/core/text';
import { callApi } from '../server/client.js';
import { Copyable } from '../ui/copy.js';
import { IconButton } from '../ui/icon-button.js';
import { useLoaded } from '../ui/use-loaded.js';
import { fromMap, isOnEarth } from './on-grid.js';
import { featuresNear, usePicking, type Pickable } from './picking.js';
import { addressOfPlace, kindInWords, kindOfPlace, nameOfPlace, type Place } from './place-words.js';

/** The OpenStreetMap key that a layer's classes mostly come from. */
const KEY_BY_LAYER: Record<string, string> = { transportation: 'highway', transportation_name: 'highway' };

/** Further out than this, a click does not mean one house or street. */
const STREET_ZOOM = 13;
/** A found place is the one that was clicked if it is this near. */
const SAME_PLACE_M = 30;

interface Spot {
  /** On the map. */
  at: LngLat;
  lonLat: [lon: number, lat: number];
  zoom: number;
  feature?: MapGeoJSONFeature;
}

function nameOfFeature(feature: MapGeoJSONFeature | undefined, lang: string): string | undefined {
  const keys = [...(lang ? languageFallbacks(lang) : []).map((code) => `name:${code}`), 'name', 'name:latin', 'ref'];
  return keys.map((key) => feature?.properties[key] as string | undefined).find(Boolean);
}

function kindOfFeature({ sourceLayer = '', properties }: MapGeoJSONFeature): string {
  const { subclass, class: kind, kind: otherKind } = properties as Record<string, string | undefined>;
  const value = subclass ?? kind ?? otherKind ?? sourceLayer;
  return kindInWords(kind === 'shop' ? kind : KEY_BY_LAYER[sourceLayer], String(value));
}

async function lookUp(
  { lonLat: [lon, lat], zoom }: Spot,
  lang: string,
  signal: AbortSignal,
): Promise<Place | undefined> {
  const [place] = (await callApi('GET /reverse', { lon, lat, limit: 1, lang: lang || undefined }, signal)).features;
  if (!place || zoom >= STREET_ZOOM) return place;
  const { street, housenumber, ...around } = place.properties;
  return { ...place, properties: around };
}

interface Props {
  map: Map;
  /** Where one of these was clicked, the feature's own card shows instead. */
  pickable: Pickable;
  hasSearch: boolean;
  lang: string;
}

/** What is at a click on a styled map: the label there, and the address from search. */
export function PlaceCard({ map, pickable, hasSearch, lang }: Props) {
  const [spot, setSpot] = useState<Spot>();
  usePicking(map, [JSON.stringify(Object.keys(pickable))], (point) => {
    const features = point ? featuresNear(map, point).filter(({ source }) => !source.startsWith('viewer/picked')) : [];
    if (!point || features.some(({ source }) => Object.hasOwn(pickable, source))) return setSpot(undefined);
    const feature = features.find((one) => nameOfFeature(one, '')) ?? features.find(({ sourceLayer }) => sourceLayer);
    const own = feature?.geometry.type === 'Point' && map.project(feature.geometry.coordinates as [number, number]);
    const at = map.unproject(own || point);
    const lonLat = fromMap(map, at);
    setSpot(lonLat && { at, lonLat, zoom: map.getZoom(), feature });
  });
  const { value: found } = useLoaded(
    async (signal) => ({ spot, place: spot && hasSearch ? await lookUp(spot, lang, signal) : undefined }),
    [spot, lang],
  );
  useEffect(() => {
    const pin = spot && new Marker({ color: '#12857f', scale: 0.7 }).setLngLat(spot.at).addTo(map);
    return () => void pin?.remove();
  }, [spot]);

  if (!spot) return null;
  const place = found?.spot === spot ? found.place : undefined;
  const label = nameOfFeature(spot.feature, lang);
  const isHere = place && spot.zoom >= STREET_ZOOM && (place.properties.distance_m ?? 0) <= SAME_PLACE_M;
  const isSame = isHere && (!label || label === place.properties.name);
  const kind = isSame ? kindOfPlace(place) : spot.feature && kindOfFeature(spot.feature);
  const name = label || (isSame && nameOfPlace(place)) || kind || 'This spot';
  const address = place && addressOfPlace(place, name);
  const [x, y] = spot.lonLat.map((value) => value.toFixed(5));
  return (
    <section class="feature-card card" aria-label="Place" aria-live="polite">
      <header class="row">
        <div class="grow">
          <h2>{name}</h2>
          {kind !== name && <p class="muted small">{kind}</p>}
        </div>
        <IconButton icon={X} label="Close" onClick={() => setSpot(undefined)} />
      </header>
      <div class="properties stack">
        {address && <p>{isHere ? address : `Near ${address}`}</p>}
        {isOnEarth(map) ? (
          <Copyable label="the latitude and longitude" text={`${y}, ${x}`} />
        ) : (
          <Copyable label="x and y" text={`${x}, ${y}`} />
        )}
      </div>
    </section>
  );
}
