// The borders of the tiles in view, each with its address and the bytes that it takes on the wire.
import { Marker, MercatorCoordinate, type Map } from 'maplibre-gl';
import { useEffect, useMemo } from 'preact/hooks';
import { formatCoord, type TileCoord } from '#libs/geo/tile/browser';
import { request } from '../server/client.js';
import { isVector, type TileJson } from '../server/overview.js';
import { useLoaded } from '../ui/use-loaded.js';
import { counted, formatBytes } from '../ui/wording.js';
import { NOTHING, tileSizeOf, type Drawing } from './drawing.js';
import { embeddings } from './on-grid.js';
import { useCamera } from './use-camera.js';

/** One of the map's, with the address that it has in its source's grid. */
type Tile = TileCoord & { address: TileCoord };

/** Undefined where the server did not say. */
type SizedTile = Tile & { bytes: number | undefined };

const SOURCE = 'viewer/grid';

/** `right` and `down` go from 0 to 1 across the tile. */
function pointIn({ z, x, y }: Tile, right: number, down: number): [lon: number, lat: number] {
  return new MercatorCoordinate((x + right) / 2 ** z, (y + down) / 2 ** z).toLngLat().toArray();
}

function tilesInView(map: Map, tilejson: TileJson): Tile[] {
  const embedding = embeddings.get(map);
  const { minzoom, maxzoom } = embedding?.mapLimits(tilejson) ?? tilejson;
  const covering = map.coveringTiles({
    minzoom,
    maxzoom,
    tileSize: tileSizeOf(tilejson),
    roundZoom: !isVector(tilejson),
  });
  // Copies of the world show the same tiles.
  const byAddress = Object.fromEntries(covering.map(({ canonical: { z, x, y } }) => [`${z}/${x}/${y}`, { z, x, y }]));
  return Object.values(byAddress).flatMap((tile) => {
    const address = embedding ? embedding.gridTile(tile) : tile;
    return address ? [{ ...tile, address }] : [];
  });
}

async function measure(tile: Tile, { tiles: [template = ''] }: TileJson, signal: AbortSignal): Promise<SizedTile> {
  const url = template.replace(/\{([zxy])\}/g, (_, axis: keyof TileCoord) => String(tile.address[axis]));
  const response = await request(url, { method: 'HEAD', signal }).catch(() => undefined);
  const length = response?.status === 204 ? '0' : response?.headers.get('content-length');
  return { ...tile, bytes: length ? Number(length) : undefined };
}

function drawBorders(tiles: Tile[]): Drawing {
  const coordinates = tiles.map((tile) => [
    pointIn(tile, 0, 0),
    pointIn(tile, 1, 0),
    pointIn(tile, 1, 1),
    pointIn(tile, 0, 1),
    pointIn(tile, 0, 0),
  ]);
  return {
    sources: { [SOURCE]: { type: 'geojson', data: { type: 'MultiLineString', coordinates } } },
    layers: [{ id: SOURCE, source: SOURCE, type: 'line', paint: { 'line-color': '#e8483b', 'line-width': 1.5 } }],
  };
}

/** The middle of the part of the tile that is in view. */
function labelPointOf(map: Map, tile: Tile): [lon: number, lat: number] {
  const [[viewWest, viewSouth], [viewEast, viewNorth]] = map.getBounds().toArray();
  const [west, north] = pointIn(tile, 0, 0);
  const [east, south] = pointIn(tile, 1, 1);
  const lon = (Math.max(west, viewWest) + Math.min(east, viewEast)) / 2;
  const lat = (Math.max(south, viewSouth) + Math.min(north, viewNorth)) / 2;
  // The view may be of another copy of the world.
  return lon >= west && lon <= east && lat >= south && lat <= north ? [lon, lat] : pointIn(tile, 0.5, 0.5);
}

/** In the page and not in the style, which may have no font. */
function addLabel(map: Map, tile: SizedTile): Marker {
  const { address, bytes } = tile;
  const size = bytes === undefined ? '' : ` · ${bytes === 0 ? 'empty' : formatBytes(bytes)}`;
  const element = Object.assign(document.createElement('div'), {
    className: 'tile-label',
    textContent: formatCoord(address) + size,
  });
  return new Marker({ element }).setLngLat(labelPointOf(map, tile)).addTo(map);
}

interface Props {
  map: Map;
  tilejson: TileJson;
  onDraw: (borders: Drawing) => void;
}

export function TileGrid({ map, tilejson, onDraw }: Props) {
  const camera = useCamera(map);
  const inView = useMemo(() => tilesInView(map, tilejson), [camera, tilejson]);
  const { value: tiles } = useLoaded(
    (signal) => Promise.all(inView.map((tile) => measure(tile, tilejson, signal))),
    [inView],
  );

  useEffect(() => onDraw(drawBorders(inView)), [inView]);
  useEffect(() => () => onDraw(NOTHING), []);
  useEffect(() => {
    const labels = tiles?.map((tile) => addLabel(map, tile));
    return () => labels?.forEach((label) => label.remove());
  }, [tiles]);

  if (!tiles) return null;
  const sizes = tiles.map(({ bytes }) => bytes ?? 0);
  const total = sizes.reduce((sum, bytes) => sum + bytes, 0);
  return (
    <p class="muted small">
      {counted(tiles.length, 'tile')} in view, {formatBytes(total)} as sent. Largest:{' '}
      {formatBytes(Math.max(0, ...sizes))}.
    </p>
  );
}
