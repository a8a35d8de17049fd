import { serveTasks } from '#libs/core/workers';
import { decompress, gzip } from '#libs/geo/tile';
import { tileToGeoJson } from '#libs/geo/vector-tile';
import type { Conversion } from './geojson-tiles.js';

serveTasks(async ({ tile, coord, tileGrid, crs, layerKeys }: Conversion) =>
  gzip(JSON.stringify(tileToGeoJson(await decompress(tile), coord, crs, layerKeys, tileGrid))),
);
