import type { EventBus } from '#libs/platform/events';
import { openTilesetReplica, type TilesetReplica } from '#libs/tiles/tilesets';
import { SourceCatalog } from '../catalog.js';
import { ExpiryFeed } from '../database/expiry-feed.js';
import type { ReloadableConfig } from '../provider.js';
import { DatabaseSources } from '../providers/database-sources.js';
import { PublishedTilesets } from '../providers/published-tilesets.js';
import { UploadedSources } from '../providers/uploaded-sources.js';
import { UploadRegistry } from '../uploads/upload-registry.js';
import { SourcePool } from './source-pool.js';

/** The catalog for a server: it follows the config, the database and the store, and keeps sources open. */
export class ServedSources {
  readonly expiries = new ExpiryFeed();
  readonly database: DatabaseSources;
  readonly uploads: UploadRegistry;
  readonly tilesets: TilesetReplica;
  readonly published: PublishedTilesets;
  readonly catalog: SourceCatalog;
  readonly pool: SourcePool;

  constructor(config: ReloadableConfig, events: EventBus) {
    this.database = new DatabaseSources(config, events, this.expiries);
    this.uploads = new UploadRegistry(config, events);
    this.tilesets = openTilesetReplica(config, events, 'tiles');
    this.published = new PublishedTilesets(this.tilesets);
    this.catalog = new SourceCatalog(config, {
      database: this.database,
      uploads: new UploadedSources(this.uploads),
      tilesets: this.published,
    });
    this.pool = new SourcePool(this.catalog, config, events);
  }

  async close(): Promise<void> {
    this.tilesets.close();
    await Promise.all([this.pool.close(), this.database.close(), this.uploads.close()]);
  }
}
