import type { Config } from '#libs/platform/config';
import type { TileSourceService } from '#libs/service/contracts';
import { isUnavailable } from '#libs/core/errors';
import type { ServedSource, SourceDirectory } from '#libs/styles/catalog';
import { importedMetadata, WORLD_SUFFIX, type TileMetadata } from '#libs/geo/tile';
import type { TileHistory } from '#libs/tiles/history';

/** The tile-source service as styles see it. While it is unavailable, its last answers stand, and so do the styles' versions. */
export class ServedSources implements SourceDirectory {
  private readonly paths: Map<string, string | undefined>;
  private readonly described = new Map<string, ServedSource>();
  private ids?: string[];

  constructor(
    private readonly service: TileSourceService,
    { sources }: Config,
  ) {
    this.paths = new Map(sources.map((source) => [source.id, 'path' in source ? source.path : undefined]));
  }

  async list(): Promise<{ id: string; path?: string }[]> {
    try {
      this.ids = (await this.service.listSources({})).sources.map(({ id }) => id);
    } catch (error) {
      if (!this.ids || !isUnavailable(error)) throw error;
    }
    return this.ids.map((id) => ({ id, path: this.paths.get(id) }));
  }

  async describe(id: string): Promise<ServedSource> {
    try {
      const { type, version, metadataJson, historyJson, cacheTtlSecs } = await this.service.describeSource({
        source: id,
      });
      const source = {
        id,
        type,
        version,
        cacheTtlSecs,
        metadata: importedMetadata(JSON.parse(metadataJson) as TileMetadata),
        history: historyJson ? (JSON.parse(historyJson) as TileHistory) : undefined,
      };
      // Requests can make up ids without end, as composites.
      const own = id.replace(WORLD_SUFFIX, '');
      if (this.paths.has(own) || this.ids?.includes(own)) this.described.set(id, source);
      return source;
    } catch (error) {
      const known = this.described.get(id);
      if (known && isUnavailable(error)) return known;
      this.described.delete(id);
      throw error;
    }
  }
}
