import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import {
  decompress,
  exportedMetadata,
  gzip,
  sniffImageFormat,
  type Packed,
  type TileCoord,
  type TileMetadata,
} from '#libs/geo/tile';
import { earthProjectionOf, gridName, matrixSize, unlessWebMercator } from '#libs/geo/tile-grid';
import { joinMetadata } from '../archive/join-metadata.js';
import { tidyMetadata } from '../archive/metadata.js';
import { nameOfLocation } from '../location.js';
import type { SinkOptions, TileSink } from '../sink.js';
import type { OpenSource, UtfGrid } from '../source.js';
import { checkSameFormat, checkSameGrid, forEachListed, openExisting } from './existing.js';
import { Extent } from './extent.js';
import { checkHoldsTile, showsDamage, workDamaged, writeFailure } from './failures.js';
import { Spool, type SortKey } from './spool.js';
import { DraftFolder } from './draft-folder.js';

type StoredCompression = NonNullable<SinkOptions['compression']>;

export interface ArchiveDraft {
  file: string;
  spool: Spool;
  /** With `name` and, on the earth, `bounds` and `center`. */
  metadata: TileMetadata;
  tileCompression: StoredCompression;
}

/** What differs between kinds of archive. */
export interface ArchiveFormat {
  maxzoom: number;
  sidecars?: string[];
  holdsGrids?: boolean;
  /** Reads an archive of this kind. */
  open: OpenSource;
  sortKey(coord: TileCoord): SortKey;
  write(draft: ArchiveDraft): Promise<void>;
}

/** What a resumed sink must know besides the tiles. */
interface Note {
  compression?: StoredCompression;
  extent?: Extent;
}

/** Spools tiles, and writes the archive in one sorted pass at the end. The same tiles always give the same bytes. */
export class ArchiveSink implements TileSink {
  readonly putGrid?: TileSink['putGrid'];
  readonly flush?: TileSink['flush'];
  private readonly name: string;
  private readonly draftFolder: DraftFolder;
  private readonly spool: Spool;
  private readonly extent = new Extent();
  private compression?: StoredCompression;
  /** Tiles that are being packed anew, each after those that were put before it. */
  private queue: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private state: 'open' | 'finishing' | 'closed' = 'open';
  /** The first failure to store a tile. An archive that lacks one must not replace a good one. */
  private failure?: TilewrightError;

  static async create(location: string, format: ArchiveFormat, options: SinkOptions): Promise<TileSink> {
    // An archive that cannot be added to should say so before the work, and not after it.
    const existing = options.keepsExisting ? await openExisting(location, format.open) : undefined;
    await existing?.close();
    if (existing) checkSameFormat(location, existing.metadata.format, options.format);
    if (existing && options.tileGrid) checkSameGrid(location, existing.metadata.tileGrid, options.tileGrid);
    const sink = new ArchiveSink(location, format, options);
    if (options.resumes) await sink.checkEarlierWork();
    return sink;
  }

  private constructor(
    private readonly location: string,
    private readonly format: ArchiveFormat,
    private readonly options: SinkOptions,
  ) {
    this.name = nameOfLocation(location);
    try {
      this.draftFolder = new DraftFolder(location, options.workFolder, options.draftTag);
    } catch (error) {
      throw this.explain(error);
    }
    try {
      this.spool = new Spool(this.draftFolder.path, options.workFolder !== undefined);
    } catch (error) {
      this.draftFolder.remove();
      throw this.explainOpening(error);
    }
    const note = (this.spool.note ?? {}) as Note;
    this.compression = note.compression ?? options.compression;
    Object.assign(this.extent, note.extent);
    if (format.holdsGrids) this.putGrid = async (coord, grid) => this.storeGrid(coord, grid);
    if (options.workFolder) this.flush = () => this.checkpoint();
  }

  get isSpoiled(): boolean {
    return this.failure !== undefined;
  }

  async putTile(coord: TileCoord, tile: Packed): Promise<void> {
    this.assertOpen();
    checkHoldsTile(this.name, coord, this.format.maxzoom, this.options.tileGrid);
    if (tile.data.length === 0) return;
    if (tile.compression === this.compression && this.queued === 0) return this.store(coord, tile.data);

    const stored = Promise.all([this.repack(tile), this.queue]).then(([data]) => this.store(coord, data));
    this.queue = Promise.allSettled([stored, this.queue]).then(() => this.queued--);
    this.queued++;
    await stored;
  }

  async finish(metadata: TileMetadata): Promise<void> {
    const given = { ...metadata, tileGrid: unlessWebMercator(metadata.tileGrid ?? this.options.tileGrid) };
    this.assertOpen();
    this.state = 'finishing';
    try {
      await this.queue;
      if (this.failure) throw this.failure;
      // The places of tiles were worked out as they came.
      if (matrixSize(0, given.tileGrid).join() !== matrixSize(0, this.options.tileGrid).join())
        throw new Error(`its sink was not made with the tileGrid ${gridName(given.tileGrid)}`);
      if (this.options.keepsExisting)
        await this.draftFolder.inTurn(async () => this.write(await this.addExisting(given)));
      else await this.write(given);
    } catch (error) {
      throw this.state === 'finishing' ? this.explain(error) : this.closed();
    } finally {
      await this.abort();
    }
  }

  async abort(): Promise<void> {
    this.state = 'closed';
    this.spool.close();
    this.draftFolder.remove();
  }

  private async checkEarlierWork(): Promise<void> {
    try {
      if (!this.spool.note || !(await this.spool.isIntact())) throw workDamaged(this.name);
    } catch (error) {
      await this.abort();
      throw this.explainOpening(error);
    }
  }

  private async checkpoint(): Promise<void> {
    await this.queue;
    this.assertOpen();
    this.spoiling(() => this.spool.checkpoint({ compression: this.compression, extent: this.extent } satisfies Note));
  }

  /** Spools what the archive at the location has and this one lacks. Gives the metadata of both. */
  private async addExisting(given: TileMetadata): Promise<TileMetadata> {
    const existing = await openExisting(this.location, this.format.open);
    if (!existing) return given;
    try {
      checkSameFormat(this.location, existing.metadata.format, given.format);
      checkSameGrid(this.location, existing.metadata.tileGrid, given.tileGrid);
      await forEachListed(existing, async (coord) => {
        const key = this.format.sortKey(coord);
        if (this.spoiling(() => this.spool.has(key))) return;
        const [tile, grid] = await Promise.all([existing.getTile(coord), existing.getGrid?.(coord)]);
        if (tile) this.store(coord, await this.repack(tile));
        if (grid) this.spoiling(() => this.spool.addGrid(key, grid));
      });
      return joinMetadata(existing.metadata, given);
    } finally {
      await existing.close();
    }
  }

  private async write(given: TileMetadata): Promise<void> {
    const metadata = exportedMetadata(this.complete(given));
    const tileCompression = this.compression ?? 'identity';
    const draft = { file: this.draftFolder.draft, spool: this.spool, metadata, tileCompression };
    await this.draftFolder.drafting(() => this.format.write(draft));
    if (this.state !== 'finishing') throw this.closed();
    await this.draftFolder.publish(this.format.sidecars ?? []);
  }

  /** Readers refuse a tile outside the declared zooms, so those grow to cover every tile. */
  private complete(given: TileMetadata): TileMetadata {
    const { tileGrid } = given;
    const found = this.extent.describe(tileGrid) ?? {
      minzoom: given.minzoom,
      maxzoom: given.maxzoom,
      bounds: earthProjectionOf(tileGrid)?.bounds,
    };
    const zooms = { minzoom: Math.min(given.minzoom, found.minzoom), maxzoom: Math.max(given.maxzoom, found.maxzoom) };
    const name = given.name ?? path.parse(this.name).name;
    return tidyMetadata({ ...given, ...zooms, name }, { ...found, format: given.format, tileGrid });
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
    this.spoiling(() => this.spool.add(this.format.sortKey(coord), data));
    this.extent.add(coord);
  }

  private storeGrid(coord: TileCoord, grid: UtfGrid): void {
    this.assertOpen();
    checkHoldsTile(this.name, coord, this.format.maxzoom, this.options.tileGrid);
    this.spoiling(() => this.spool.addGrid(this.format.sortKey(coord), grid));
  }

  /** Uses the spool. Its first failure spoils the archive, and nothing reaches it after that. */
  private spoiling<T>(use: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return use();
    } catch (error) {
      this.failure = this.explain(error);
      throw this.failure;
    }
  }

  private assertOpen(): void {
    if (this.state !== 'open') throw this.closed();
  }

  private closed(): TilewrightError {
    return new TilewrightError('conflict', 'sink_closed', `Writing ${this.name} has already finished or been aborted.`);
  }

  private explainOpening(cause: unknown): TilewrightError {
    return this.options.resumes && showsDamage(cause) ? workDamaged(this.name) : this.explain(cause);
  }

  private explain(cause: unknown): TilewrightError {
    return writeFailure(this.name, cause);
  }
}
