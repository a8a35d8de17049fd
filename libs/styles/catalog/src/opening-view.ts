import { embeddingOf } from '#libs/geo/embedding';
import {
  latToWorldY,
  lonSpanOf,
  lonToWorldX,
  worldYToLat,
  wrapLon,
  type Bounds,
  type LonLat,
  type TileMetadata,
} from '#libs/geo/tile';

interface View {
  center: LonLat;
  zoom: number;
}

type Tiles = Pick<TileMetadata, 'center' | 'bounds' | 'minzoom' | 'maxzoom' | 'tileGrid'>;

/** For a window of about 1000 px. */
function fit([west, south, east, north]: Bounds): View {
  const spanDegrees = lonSpanOf([west, south, east, north]);
  const [top, bottom] = [latToWorldY(north), latToWorldY(south)];
  const zoom = 1 - Math.log2(Math.max(spanDegrees / 360, bottom - top, 1e-9));
  const lon = wrapLon(west + spanDegrees / 2);
  return { center: [lon, worldYToLat((top + bottom) / 2)], zoom: Math.round(zoom * 10) / 10 };
}

const isMidTile = (lon: number, zoom: number) => Math.abs(((lonToWorldX(lon) * 2 ** zoom) % 1) - 0.5) < 0.01;

/** Tools that were given no centre write 0,0, or zoom 0, or as tippecanoe does, the middle of a tile of the last zoom. */
function isChosen({ center, zoom }: View, whole: View, { minzoom, maxzoom }: Tiles): boolean {
  const isOneTile = zoom === maxzoom && zoom > whole.zoom + 3 && minzoom <= whole.zoom && isMidTile(center[0], zoom);
  return center.some((degrees) => degrees !== 0) && zoom >= whole.zoom - 2 && !isOneTile;
}

function viewOnMercator(metadata: Tiles): View | undefined {
  const { center, bounds, minzoom, maxzoom } = metadata;
  const own: View | undefined = center && { center: [center[0], center[1]], zoom: center[2] };
  const whole = bounds && fit(bounds);
  const view = own && (!whole || isChosen(own, whole, metadata)) ? own : whole;
  return view && { ...view, zoom: Math.max(minzoom, Math.min(view.zoom, maxzoom + 1)) };
}

/**
 * Where a map of a tileset should open: at the centre that its maker chose, or else with all of it in sight. The zoom
 * is as a style counts it.
 */
export function openingView(metadata: Tiles): View | undefined {
  const embedding = embeddingOf(metadata.tileGrid);
  if (!embedding) return viewOnMercator(metadata);
  const { center } = metadata;
  const place = center?.some((value, axis) => axis < 2 && value !== 0)
    ? embedding.toMap([center[0], center[1]])
    : undefined;
  const view = viewOnMercator({
    ...embedding.mapLimits(metadata),
    center: place && [...place, center![2] + embedding.zoomOffset],
  })!;
  const inDegrees = embedding.fromMap(view.center);
  return inDegrees && { ...view, center: inDegrees };
}
