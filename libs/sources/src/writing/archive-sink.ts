import path from 'node:path';
import { messageOf, TilewrightError } from '#libs/errors';
import {
  decompress,
  formatCoord,
  gzip,
  isValidCoord,
  sniffImageFormat,
  WORLD_BOUNDS,
  type Packed,
  type TileCoord,
  type TileMetadata,
} from '#libs/tile';
import { tidyMetadata } from '../archive/metadata.js';
import { nameOfLocation } from '../location.js';
import type { SinkOptions, TileSink } from '../sink.js';
import { Extent } from './extent.js';
import { Spool, type SortKey } from './spool.js';
import { Workshop } from './workshop.js';

type StoredCompression = NonNullable<SinkOptions['compression']>;

export interface ArchiveDraft {
  file: string;
  spool: Spool;
  /** With `name`, `bounds` and `center`. */
  metadata: TileMetadata;
  tileCompression: StoredCompression;
}

/** What differs between kinds of archive. */
export interface ArchiveFormat {
  maxzoom: number;
  sidecars?: string[];
  sortKey(coord: TileCoord): SortKey;
  write(draft: ArchiveDraft): Promise<void>;
}

/** Spools tiles, and writes the archive in one sorted pass at the end. The same tiles always give the same bytes. */
export class ArchiveSink implements TileSink {
  private readonly name: string;
  private readonly workshop: Workshop;
  private readonly spool: Spool;
  private readonly extent = new Extent();
  private compression?: StoredCompression;
  /** Tiles that are being packed anew, each after those that were put before it. */
  private queue: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private state: 'open' | 'finishing' | 'closed' = 'open';
  /** The first failure to store a tile. An archive that lacks one must not replace a good one. */
  private failure?: TilewrightError;

  constructor(
    location: string,
    private readonly format: ArchiveFormat,
    options: SinkOptions,
  ) {
    this.name = nameOfLocation(location);
    this.compression = options.compression;
    try {
      this.workshop = new Workshop(location);
      this.spool = new Spool(this.workshop.folder);
    } catch (error) {
      throw this.explain(error);
    }
  }

  async putTile(coord: TileCoord, tile: Packed): Promise<void> {
    this.assertOpen();
    if (!isValidCoord(coord) || coord.z > this.format.maxzoom) {
      const rule = `Zooms run from 0 to ${this.format.maxzoom}, and x and y from 0 to 2^z - 1.`;
      throw new TilewrightError(
        'invalid',
        'invalid_tile',
        `${this.name} cannot hold tile ${formatCoord(coord)}. ${rule}`,
      );
    }
    if (tile.data.length === 0) return;
    if (tile.compression === this.compression && this.queued === 0) return this.store(coord, tile.data);

    const stored = Promise.all([this.repack(tile), this.queue]).then(([data]) => this.store(coord, data));
    this.queue = Promise.allSettled([stored, this.queue]).then(() => this.queued--);
    this.queued++;
    await stored;
  }

  async finish(given: TileMetadata): Promise<void> {
    this.assertOpen();
    this.state = 'finishing';
    try {
      await this.queue;
      if (this.failure) throw this.failure;
      const metadata = this.complete(given);
      const tileCompression = this.compression ?? 'identity';
      await this.format.write({ file: this.workshop.draft, spool: this.spool, metadata, tileCompression });
      if (this.state === 'finishing') await this.workshop.publish(this.format.sidecars ?? []);
      else throw this.closed();
    } catch (error) {
      throw this.state === 'finishing' ? this.explain(error) : this.closed();
    } finally {
      await this.abort();
    }
  }

  async abort(): Promise<void> {
    this.state = 'closed';
    this.spool.close();
    this.workshop.remove();
  }

  /** Readers refuse a tile outside the declared zooms, so those grow to cover every tile. */
  private complete(given: TileMetadata): TileMetadata {
    const found = this.extent.describe() ?? {
      minzoom: given.minzoom,
      maxzoom: given.maxzoom,
      bounds: [...WORLD_BOUNDS],
    };
    const zooms = { minzoom: Math.min(given.minzoom, found.minzoom), maxzoom: Math.max(given.maxzoom, found.maxzoom) };
    const name = given.name ?? path.parse(this.name).name;
    return tidyMetadata({ ...given, ...zooms, name }, { ...found, format: given.format });
  }

  private async repack(tile: Packed): Promise<Uint8Array> {
    if (tile.compression === this.compression) return tile.data;
    const bytes = await decompress(tile);
    this.compression ??= sniffImageFormat(bytes) ? 'identity' : 'gzip';
    if (tile.compression === this.compression) return tile.data;
    return this.compression === 'gzip' ? (await gzip(bytes)).data : bytes;
  }

  private store(coord: TileCoord, data: Uint8Array): void {
    if (this.state === 'closed') throw this.closed();
    if (data.length === 0) return;
    try {
      this.spool.add(this.format.sortKey(coord), data);
      this.extent.add(coord);
    } catch (error) {
      this.failure ??= this.explain(error);
      throw this.failure;
    }
  }

  private assertOpen(): void {
    if (this.state !== 'open') throw this.closed();
  }

  private closed(): TilewrightError {
    return new TilewrightError('conflict', 'sink_closed', `Writing ${this.name} has already finished or been aborted.`);
  }

  private explain(cause: unknown): TilewrightError {
    if (cause instanceof TilewrightError) return cause;
    const message = `${this.name} cannot be written (${messageOf(cause)}). Check the path, its permissions and free space.`;
    return new TilewrightError('internal', 'write_failed', message, { cause });
  }
}
