import { classifyRings, VectorTile, type VectorTileFeature } from '@mapbox/vector-tile';
import type { Feature, FeatureCollection, Geometry } from 'geojson';
import { PbfReader } from 'pbf';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { formatCoord, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';

/** `tile` is the tile's own grid, with y growing down. */
export type GeoJsonCrs = 'wgs84' | 'tile';

type Nested = number[] | Nested[];

/** The library groups rings into polygons only on its way to degrees. Its points keep their order, so they map back. */
function mapped(geometry: Geometry, feature: VectorTileFeature, map = (x: number, y: number) => [x, y]): Geometry {
  if (geometry.type === 'GeometryCollection') return geometry;
  const isPolygon = feature.type === 3;
  const lines = feature.loadGeometry();
  const points = (isPolygon ? classifyRings(lines).flat() : lines).flat().values();
  const replace = (nested: Nested): Nested => {
    if (typeof nested[0] !== 'number') return (nested as Nested[]).map(replace);
    const { x, y } = points.next().value!;
    return map(x, y);
  };
  return { ...geometry, coordinates: replace(geometry.coordinates) } as Geometry;
}

/** All layers in one collection. Each feature names its layer in `_layer`, and as tileserver-gl does in `layer`. */
export function tileToGeoJson(
  data: Uint8Array,
  coord: TileCoord,
  crs: GeoJsonCrs,
  layerKeys: string[],
  grid?: TileGrid,
): FeatureCollection {
  const projection = grid && crs === 'wgs84' ? projectionOf(grid) : undefined;
  const inDegrees = (extent: number) => (x: number, y: number) =>
    projection!.toLonLat((coord.x + x / extent) / 2 ** coord.z, (coord.y + y / extent) / 2 ** coord.z);
  const features: Feature[] = [];
  try {
    for (const [name, layer] of Object.entries(new VectorTile(new PbfReader(data)).layers)) {
      for (let i = 0; i < layer.length; i++) {
        const stored = layer.feature(i);
        if (stored.type === 0) continue;
        const feature = stored.toGeoJSON(coord.x, coord.y, coord.z);
        if (crs === 'tile') feature.geometry = mapped(feature.geometry, stored);
        else if (projection) feature.geometry = mapped(feature.geometry, stored, inDegrees(stored.extent));
        for (const key of layerKeys) feature.properties![key] = name;
        features.push(feature);
      }
    }
  } catch (cause) {
    const message = `Tile ${formatCoord(coord)} is not a valid vector tile (${messageOf(cause)}). Replace it with a good copy.`;
    throw new TilewrightError('internal', 'tile_damaged', message, { cause });
  }
  return { type: 'FeatureCollection', features };
}
