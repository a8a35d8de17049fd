// What becomes of a tile that an earlier source of the same copy has too.
import { hasCode } from '#libs/core/errors';
import { boundsIntersect, decompress, type TileCoord } from '#libs/geo/tile';
import { earthProjectionOf, halvesOf } from '#libs/geo/tile-grid';
import { joinTiles, type Tile, type TileSource } from '#libs/tiles/sources';
import type { Input } from './run.js';
import { isInRanges } from './selection.js';

const layerIdsOf = ({ metadata }: TileSource) => (metadata.vector_layers ?? []).map(({ id }) => id);

/** Sources that share a layer are taken for versions of one tileset, of which the later is right. */
function isVersionOf(one: TileSource, other: TileSource): boolean {
  const ids = layerIdsOf(other);
  return layerIdsOf(one).some((id) => ids.includes(id));
}

function mayHave({ source, ranges }: Input, coord: TileCoord): boolean {
  if (!isInRanges(ranges, coord)) return false;
  const { bounds, tileGrid } = source.metadata;
  const around = bounds && earthProjectionOf(tileGrid)?.tileBounds(coord, 1);
  return !around || halvesOf(around).some((half) => boundsIntersect(half, bounds));
}

export interface Outcome {
  tile: Tile;
  /** Absent where no earlier source has the tile. */
  overlap?: 'joined' | 'replaced';
}

export class Overlap {
  /** With `joinsAll`, layers of the same name are joined too. */
  constructor(
    private readonly source: TileSource,
    private readonly earlier: Input[],
    private readonly joinsAll = false,
  ) {}

  async resolve(coord: TileCoord, tile: Tile, signal?: AbortSignal): Promise<Outcome> {
    const found: [TileSource, Tile][] = [];
    for (const input of this.earlier.filter((one) => mayHave(one, coord))) {
      // A damaged one was dealt with in its own turn.
      const theirs = await input.source.getTile(coord, { signal }).catch((error: unknown) => {
        if (!hasCode(error, 'tile_damaged')) throw error;
      });
      if (theirs?.data.length) found.push([input.source, theirs]);
    }
    if (found.length === 0) return { tile };
    found.push([this.source, tile]);
    const kept = found.filter(
      ([one], at) => this.joinsAll || !found.slice(at + 1).some(([later]) => isVersionOf(one, later)),
    );
    const overlap = kept.length < found.length ? 'replaced' : 'joined';
    if (kept.length === 1) return { tile, overlap };
    const parts = await Promise.all(kept.map(([, one]) => decompress(one)));
    return { tile: (await joinTiles(parts, this.source.metadata.format, coord)) ?? tile, overlap };
  }
}
