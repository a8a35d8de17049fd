import { TilewrightError } from '#libs/core/errors';
import type { LogRef } from '#libs/tiles/history';
import type { OpenOptions, TileSource } from '#libs/tiles/sources';
import { CHANGE_LOG, fileIn, openVersion, readWhole, tilesFileOf } from '#libs/tiles/tilesets';
import type { Locate, Manifest, TilesetReplica } from '#libs/tiles/tilesets';
import type { SourceDefinition, SourceEntry, SourceProvider } from '../provider.js';

const TYPE = 'pmtiles';

/** What jobs have published: `id` is the live version, and `id@version` any that is kept. */
export class PublishedTilesets implements SourceProvider {
  private readonly locate: Locate = (file) => this.replica.locationOf(file);

  constructor(private readonly replica: TilesetReplica) {}

  async list(): Promise<SourceEntry[]> {
    return (await this.replica.list()).map(({ tileset }) => ({ id: tileset, type: TYPE }));
  }

  async find(id: string): Promise<SourceDefinition | undefined> {
    const manifest = await this.replica.resolve(id);
    if (!manifest) return undefined;
    const key = `${manifest.version} ${await this.locate(tilesFileOf(manifest))}`;
    return { type: TYPE, key, open: ({ options }) => this.open(manifest, options) };
  }

  /** The stored form of a `ChangeLog`. */
  async readLog({ source, sha256 }: Omit<LogRef, 'maxzoom'>): Promise<Uint8Array> {
    const manifest = await this.replica.resolve(source);
    const file = manifest && fileIn(manifest, CHANGE_LOG);
    if (file?.sha256 === sha256) return readWhole(file, this.locate);
    throw new TilewrightError('not-found', 'change_log_not_found', `"${source}" has no such log. Describe it again.`);
  }

  private async open(manifest: Manifest, options: OpenOptions): Promise<TileSource> {
    const source = await openVersion(manifest, this.locate, options);
    return { ...source, metadata: { ...source.metadata, tileset_version: manifest.version } };
  }
}
