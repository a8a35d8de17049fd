// Several vector sources as one, with all their layers in each tile.
import { TilewrightError } from '#libs/core/errors';
import { decompress, type TileCoord, type TileFormat } from '#libs/geo/tile';
import { joinHistories } from '#libs/tiles/history';
import { commonGrid } from '#libs/geo/tile-grid';
import type { Tile, TileOptions, TileSource } from '../source.js';
import { isVector } from '../vector/convert.js';
import type { TilePart, VectorFormat } from '../vector/recode.js';
import { versionOf } from '../version.js';
import { compositeMetadata } from './metadata.js';

/** A source that the composite reads and does not close. */
export type CompositeMember = Omit<TileSource, 'close'> & { id: string };

/** Past a member's highest zoom, that is the tile which holds the wanted one. */
export async function partOf(member: CompositeMember, wanted: TileCoord, options?: TileOptions): Promise<TilePart[]> {
  const { minzoom, maxzoom, format } = member.metadata;
  if (wanted.z < minzoom) return [];
  const z = Math.min(wanted.z, maxzoom);
  const coord = { z, x: Math.floor(wanted.x / 2 ** (wanted.z - z)), y: Math.floor(wanted.y / 2 ** (wanted.z - z)) };
  const tile = await member.getTile(coord, options);
  return tile ? [{ bytes: await decompress(tile), format: format as VectorFormat, coord }] : [];
}

/** One tile with the layers of several, which are unpacked and of a vector format. */
export async function joinTiles(tiles: Uint8Array[], format: TileFormat, coord: TileCoord): Promise<Tile | undefined> {
  const { combineTiles } = await import('../vector/combine.js');
  const parts = tiles.map((bytes) => ({ bytes, format: format as VectorFormat, coord }));
  return combineTiles({ parts, coord, format: format as VectorFormat });
}

export function composeSources(members: CompositeMember[]): TileSource {
  const raster = members.find(({ metadata }) => !isVector(metadata.format));
  if (raster) {
    const message = `"${raster.id}" has ${raster.metadata.format} tiles, and only vector sources can be combined. Lay images over one another in a style.`;
    throw new TilewrightError('invalid', 'composite_invalid', message);
  }
  const tileGrid = commonGrid(
    'The composite',
    members.map(({ id, metadata }) => [id, metadata.tileGrid]),
  );
  const metadata = compositeMetadata(
    members.map((member) => member.metadata),
    tileGrid,
  );
  const ttls = members.flatMap(({ cacheTtlSecs }) => cacheTtlSecs ?? []);
  return {
    metadata,
    version: versionOf('composite', ...members.map(({ version }) => version)),
    history: joinHistories(members, (bases) => versionOf('composite', ...bases)),
    takesParams: members.some(({ takesParams }) => takesParams),
    cacheTtlSecs: ttls.length > 0 ? Math.min(...ttls) : undefined,
    openFiles: 0,
    async getTile(coord, options) {
      options?.signal?.throwIfAborted();
      if (coord.z > metadata.maxzoom) return undefined;
      const parts = (await Promise.all(members.map((member) => partOf(member, coord, options)))).flat();
      const { combineTiles } = await import('../vector/combine.js');
      return combineTiles({ parts, coord, format: metadata.format as VectorFormat });
    },
    isCurrent: async () => !(await Promise.all(members.map(async (member) => member.isCurrent?.()))).includes(false),
    async close() {},
  };
}
