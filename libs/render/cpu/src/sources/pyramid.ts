import { WORLD_PX_AT_ZOOM_0 } from '#libs/geo/camera';
import { fillTileTemplate, resolveTileTemplate, type Bounds, type TileCoord, type TileGrid } from '#libs/geo/tile';
import type { Omissions } from '../resources/omissions.js';
import { parseJson, type Decoder, type Store } from '../resources/store.js';
import type { View } from '../view.js';

/** Which tiles a source has. */
export interface Grid {
  minZoom: number;
  maxZoom: number;
  /** The size at which a tile is meant to be seen. */
  tileSizePx: number;
  /** Pictures are taken from the nearest zoom; features from the one below. */
  roundsZoom: boolean;
  bounds?: Bounds;
}

/** A source's tiles, decoded. */
export interface Pyramid<T> extends Grid {
  /** Whether an absent tile is drawn from its nearest ancestor. */
  isSparse: boolean;
  nameOf(coord: TileCoord): string;
  load(coord: TileCoord): Promise<T | undefined>;
}

/** A vector, raster or raster-dem source, or the TileJSON that it points to. */
export interface TileSet {
  type: 'vector' | 'raster' | 'raster-dem';
  url?: string;
  tiles?: string[];
  minzoom?: number;
  maxzoom?: number;
  bounds?: Bounds;
  scheme?: string;
  tileSize?: number;
  sparse?: boolean;
  encoding?: string;
  redFactor?: number;
  greenFactor?: number;
  blueFactor?: number;
  baseShift?: number;
}

const DEFAULT_MAX_ZOOM = 22;

/** The source with its TileJSON filled in under it. Undefined if that cannot be had. */
export async function resolveTileSet(
  source: TileSet,
  store: Store,
  omissions: Omissions,
): Promise<TileSet | undefined> {
  const { url } = source;
  if (url === undefined) return source;
  const decode: Decoder<TileSet> = (bytes) => {
    const tileJson = parseJson(bytes) as TileSet;
    if (!Array.isArray(tileJson.tiles)) throw new Error('it has no "tiles" list');
    return {
      value: { ...tileJson, tiles: tileJson.tiles.map((tile) => resolveTileTemplate(tile, url)) },
      bytes: bytes.length * 2,
    };
  };
  const tileJson = await omissions.require(`the TileJSON ${url}`, store.fetch({ kind: 'source', url }, decode));
  return tileJson && { ...tileJson, ...source };
}

/** With an embedding, the pyramid has the tiles of the map, and reads those of the grid. */
export function pyramidOf<T>(set: TileSet, view: View, store: Store, decode: Decoder<T>): Pyramid<T> {
  const { embedding, ratio } = view;
  const isVector = set.type === 'vector';
  const { minzoom = 0, maxzoom = DEFAULT_MAX_ZOOM, bounds } = embedding?.mapLimits(set) ?? set;
  const urlOf = (tile: TileCoord) => {
    const coord = embedding ? embedding.gridTile(tile) : tile;
    return coord && set.tiles?.length ? tileUrl(set, coord, ratio, embedding?.grid) : undefined;
  };
  return {
    minZoom: minzoom,
    maxZoom: maxzoom,
    tileSizePx: isVector ? WORLD_PX_AT_ZOOM_0 : (set.tileSize ?? WORLD_PX_AT_ZOOM_0),
    roundsZoom: !isVector,
    bounds,
    isSparse: set.sparse ?? !isVector,
    nameOf: (coord) => `the tile ${urlOf(coord)}`,
    async load(coord) {
      const url = urlOf(coord);
      return url === undefined ? undefined : store.fetch({ kind: 'tile', url }, decode, `${set.type} ${set.encoding}`);
    },
  };
}

function tileUrl({ tiles = [], scheme }: TileSet, coord: TileCoord, pixelRatio: number, grid?: TileGrid): string {
  return fillTileTemplate(tiles[(coord.x + coord.y) % tiles.length] ?? '', coord, { scheme, pixelRatio, grid });
}
