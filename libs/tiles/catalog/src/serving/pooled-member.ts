import { hasCode } from '#libs/core/errors';
import type { TileMetadata } from '#libs/geo/tile';
import type { TileHistory } from '#libs/tiles/history';
import { sourceChanged, type CompositeMember } from '#libs/tiles/sources';
import type { SourcePool } from './source-pool.js';

/** One version of the source `id`, as the config has patched it. It is acquired for each read, so it may close between them. */
export async function pooledMember(id: string, pool: SourcePool): Promise<CompositeMember> {
  const described = await pool.useCurrent(id, async (_, info) => info);
  const { version, metadataJson, historyJson, takesParams, cacheTtlSecs } = described;
  return {
    id,
    version,
    takesParams,
    cacheTtlSecs,
    metadata: JSON.parse(metadataJson) as TileMetadata,
    history: historyJson ? (JSON.parse(historyJson) as TileHistory) : undefined,
    async getTile(coord, options) {
      const read = await pool.use(
        id,
        async (source, info) => info.version === version && { tile: await source.getTile(coord, options) },
      );
      if (!read) throw sourceChanged(`"${id}"`);
      return read.tile;
    },
    isCurrent: () =>
      pool
        .useCurrent(id, async (_, info) => info.version === version)
        .catch((error: unknown) => {
          if (hasCode(error, 'source_not_found')) return false;
          throw error;
        }),
  };
}
