// Reads heights off terrain tiles.
import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit from 'p-limit';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { wrapLon } from '../bounds.js';
import { formatCoord, type TileCoord } from '../coord.js';
import { latToWorldY, lonToWorldX } from '../mercator.js';
import type { TileMetadata } from '../metadata.js';
import { decodeHeight, isTerrainEncoding, type TerrainEncoding } from '../terrain.js';
import { matrixSize } from '../grid.js';

export interface ElevationPoint {
  lon: number;
  lat: number;
  /** The zoom to read at. One that the source lacks gives its nearest, and none its highest. */
  z?: number;
}

export interface ElevationReading extends TileCoord {
  /** In metres. */
  elevation: number;
  pixelX: number;
  pixelY: number;
}

/** The unpacked image of a tile, or undefined where there is none. */
export type LoadTile = (coord: TileCoord) => Promise<Uint8Array | undefined>;

/** From degrees to tiles of zoom 0, as a grid's projection has it. */
export type PlaceOnGrid = (lon: number, lat: number) => [x: number, y: number];

const onWebMercator: PlaceOnGrid = (lon, lat) => [lonToWorldX(lon), latToWorldY(lat)];

const MAX_TILES = 1000;
const CONCURRENT_TILES = 2;
/** After so many, other work on the thread gets a turn. */
const POINTS_PER_TURN = 4096;
const MAX_TILE_PIXELS = 4096 * 4096;

async function decode(image: Uint8Array, coord: TileCoord) {
  const { default: sharp } = await import('sharp');
  try {
    // A colour profile would change the numbers.
    const pixels = sharp(image, { ignoreIcc: true, limitInputPixels: MAX_TILE_PIXELS })
      .toColourspace('srgb')
      .ensureAlpha();
    return await pixels.raw().toBuffer({ resolveWithObject: true });
  } catch (cause) {
    const message = `Tile ${formatCoord(coord)} is not a valid image (${messageOf(cause)}). Replace it with a good copy.`;
    throw new TilewrightError('internal', 'tile_damaged', message, { cause });
  }
}

export class ElevationReader {
  private readonly encoding: TerrainEncoding;

  constructor(
    private readonly source: { id: string; metadata: TileMetadata },
    private readonly load: LoadTile,
    private readonly placeOnGrid = onWebMercator,
  ) {
    const { tileGrid } = source.metadata;
    if (tileGrid && placeOnGrid === onWebMercator) {
      const message = `"${source.id}" is on the tile grid ${tileGrid.id}, where heights cannot be found by degrees.`;
      throw new TilewrightError('invalid', 'not_terrain', message);
    }
    const { encoding, format } = source.metadata;
    const isLossless = format === 'png' || format === 'webp';
    if (!isLossless || !isTerrainEncoding(encoding)) {
      const remedy = isLossless
        ? 'If it holds heights, set its "encoding" to mapbox or terrarium.'
        : 'Heights are held in PNG or WebP tiles.';
      throw new TilewrightError('invalid', 'not_terrain', `"${source.id}" is not a terrain source. ${remedy}`);
    }
    this.encoding = encoding;
  }

  /** Undefined for a point with no tile, or a transparent pixel. Each tile is read once. */
  async read(points: ElevationPoint[]): Promise<(ElevationReading | undefined)[]> {
    const tiles = new Map<string, { coord: TileCoord; indexes: number[] }>();
    for (const [index, place] of points.entries()) {
      if (index % POINTS_PER_TURN === POINTS_PER_TURN - 1) await nextTurn();
      const coord = this.tileOf(place);
      if (!coord) continue;
      const key = formatCoord(coord);
      if (!tiles.has(key)) tiles.set(key, { coord, indexes: [] });
      tiles.get(key)!.indexes.push(index);
    }
    if (tiles.size > MAX_TILES) {
      const message = `The points lie in ${tiles.size} tiles, and the limit is ${MAX_TILES}. Send fewer, or give a lower z.`;
      throw new TilewrightError('too-large', 'too_many_tiles', message);
    }

    const readings = new Array<ElevationReading | undefined>(points.length).fill(undefined);
    await pLimit(CONCURRENT_TILES).map(tiles.values(), async ({ coord, indexes }) => {
      const image = await this.load(coord);
      if (!image) return;
      const { data, info } = await decode(image, coord);
      const pixelOf = (world: number, tile: number, side: number) =>
        Math.min(side - 1, Math.floor((world * 2 ** coord.z - tile) * side));
      for (const [count, index] of indexes.entries()) {
        if (count % POINTS_PER_TURN === POINTS_PER_TURN - 1) await nextTurn();
        const { lon, lat } = points[index]!;
        const [x, y] = this.placeOnGrid(wrapLon(lon), lat);
        const pixelX = pixelOf(x, coord.x, info.width);
        const pixelY = pixelOf(y, coord.y, info.height);
        const at = 4 * (pixelY * info.width + pixelX);
        if (data[at + 3] === 0) continue;
        readings[index] = { elevation: decodeHeight(data.readUIntBE(at, 3), this.encoding), ...coord, pixelX, pixelY };
      }
    });
    return readings;
  }

  /** Undefined outside the grid. */
  private tileOf({ lon, lat, z: wanted = Infinity }: ElevationPoint): TileCoord | undefined {
    const { minzoom, maxzoom, tileGrid } = this.source.metadata;
    const z = Math.max(minzoom, Math.min(maxzoom, Math.floor(wanted)));
    const [columns, rows] = matrixSize(z, tileGrid);
    const [x = NaN, y = NaN] = this.placeOnGrid(wrapLon(lon), lat).map((at) => at * 2 ** z);
    if (!(x >= 0 && x <= columns && y >= 0 && y <= rows)) return undefined;
    return { z, x: Math.min(columns - 1, Math.floor(x)), y: Math.min(rows - 1, Math.floor(y)) };
  }
}
