import pLimit from 'p-limit';
import type { TileMetadata } from '#libs/geo/tile';
import type { TileHistory } from '#libs/tiles/history';

/** A tile source of this server. */
export interface ServedSource {
  id: string;
  type: string;
  version: string;
  metadata: TileMetadata;
  history?: TileHistory;
  cacheTtlSecs?: number;
}

export interface SourceDirectory {
  /** Opens none. `path` is the file or URL of a source that has one. */
  list(): Promise<{ id: string; path?: string }[]>;
  /** Fails with `not-found` where there is no such source. */
  describe(id: string): Promise<ServedSource>;
}

/** With more sources than this, none is opened just to see what it holds. */
export const MAX_SURVEYED_SOURCES = 64;

/** Those of the sources that open. */
export async function survey(directory: SourceDirectory, ids: string[]): Promise<ServedSource[]> {
  if (ids.length > MAX_SURVEYED_SOURCES) return [];
  const sources = await pLimit(16).map(ids, (id) => directory.describe(id).catch(() => undefined));
  return sources.filter((source) => source !== undefined);
}

export function layerIdsOf({ metadata }: ServedSource): string[] {
  return metadata.vector_layers?.map((layer) => layer.id) ?? [];
}
