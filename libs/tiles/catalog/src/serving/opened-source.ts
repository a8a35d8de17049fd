import { exportedMetadata } from '#libs/geo/tile';
import { hideLocations, messageOf } from '#libs/core/errors';
import { patchMetadata, versionOf, type TileSource } from '#libs/tiles/sources';
import { log } from '#libs/core/telemetry';
import type { SourceDefinition } from '../provider.js';

/** The metadata and the version have the config's patch applied. */
export interface SourceInfo {
  id: string;
  type: string;
  version: string;
  metadataJson: string;
  /** Of a `TileHistory`. */
  historyJson?: string;
  takesParams: boolean;
  hasGrids: boolean;
  cacheTtlSecs?: number;
  warnings: string[];
}

/** One version of a source while it is open. Once retired, it closes when the last reader has left. */
export class OpenedSource {
  readonly info: SourceInfo;
  lastUsedMs = Date.now();
  private readers = 0;
  private isRetired = false;
  private closing?: Promise<void>;

  constructor(
    id: string,
    { type, metadataPatch = {} }: SourceDefinition,
    readonly source: TileSource,
  ) {
    const patch = JSON.stringify(metadataPatch);
    this.info = {
      id,
      type,
      // A patch changes no tile, but it can change what is drawn from one.
      version: patch === '{}' ? source.version : versionOf(source.version, patch),
      metadataJson: JSON.stringify(exportedMetadata(patchMetadata(source.metadata, metadataPatch))),
      historyJson: patch === '{}' && source.history ? JSON.stringify(source.history) : undefined,
      takesParams: source.takesParams ?? false,
      hasGrids: source.getGrid !== undefined,
      cacheTtlSecs: source.cacheTtlSecs,
      warnings: source.warnings?.map(hideLocations) ?? [],
    };
  }

  get isIdle(): boolean {
    return this.readers === 0;
  }

  get openFiles(): number {
    return this.source.openFiles ?? 1;
  }

  enter(): void {
    this.readers++;
    this.lastUsedMs = Date.now();
  }

  leave(): void {
    if (--this.readers === 0 && this.isRetired) void this.close();
  }

  /** Settles when it is closed, or at once if readers still hold it. */
  async retire(): Promise<void> {
    this.isRetired = true;
    if (this.isIdle) await this.close();
  }

  private close(): Promise<void> {
    return (this.closing ??= this.source.close().catch((error) => {
      log.warn({ source: this.info.id }, `Closing source "${this.info.id}" failed: ${hideLocations(messageOf(error))}`);
    }));
  }
}
