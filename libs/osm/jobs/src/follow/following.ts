// Which tilesets follow replication, and how that goes. It is cheap to import.
import type { Config } from '#libs/platform/config';
import type { ObjectStore } from '#libs/platform/storage';
import { parseJsonOrNothing } from '#libs/tiles/sources';
import { tilesetPrefix, type Manifest, type TilesetState } from '#libs/tiles/tilesets';

export interface Following {
  /** Absent if neither the config nor the data names one. */
  url?: string;
  /** The config's. */
  sequence?: number;
  /** Tells one full build from another. */
  builtAt?: string;
}

/** What the followers of one tileset share, in the object store. Losing it costs only a pause that was asked for. */
export interface FollowRecord {
  /** Until then no replica asks the server. One that is at work sets it too, and so keeps the others out. */
  nextAtMs: number;
  /** A digest of the settings that `nextAtMs` was for. */
  settings?: string;
  /** In a row. */
  failures: number;
  problem?: string;
  /** The last update that was submitted, until its end has been seen. */
  jobId?: string;
  /** The server's newest sequence number. */
  latest?: number;
}

const FORMAT = 1;
const recordKey = (id: string) => `${tilesetPrefix(id)}follow.json`;

/** Undefined unless the tileset follows. The config has the last word, over the request that built it. */
export function followingOf({ tileset, lineage, replication }: Manifest, { build }: Config): Following | undefined {
  const entries = [...build.tilesets, ...build.extracts].filter(({ id }) => id === tileset);
  const setting = <Key extends 'follow' | 'replication_url' | 'replication_sequence'>(key: Key) =>
    entries.find((entry) => entry[key] !== undefined)?.[key];
  if (!(setting('follow') ?? lineage?.follows)) return undefined;
  return {
    url: setting('replication_url') ?? replication?.url,
    sequence: setting('replication_sequence'),
    builtAt: lineage?.builtAt,
  };
}

/** An update of the live version that is held, or that was rolled back, would only be made again. */
export function whyPaused({ id, live, versions }: TilesetState): string | undefined {
  const next = versions.find(({ lineage }) => live !== undefined && lineage?.parent === live);
  if (!next) return undefined;
  const what = next.state === 'held' ? 'is held' : 'was rolled back';
  return `The update ${next.version} of "${id}" ${what}. Promote it to go on, or delete it to have it made again.`;
}

/** One that cannot be read counts as a new one. */
export async function readFollowRecord(
  objects: ObjectStore,
  id: string,
): Promise<{ record: FollowRecord; etag?: string }> {
  const stored = await objects.get(recordKey(id));
  const { format, ...record } = (parseJsonOrNothing(stored?.data.toString()) ?? {}) as FollowRecord & {
    format?: number;
  };
  return { record: format === FORMAT ? record : { nextAtMs: 0, failures: 0 }, etag: stored?.etag };
}

/** Says whether it wrote, which it does not if another has since `etag`. */
export function writeFollowRecord(
  objects: ObjectStore,
  id: string,
  record: FollowRecord,
  etag?: string,
): Promise<boolean> {
  return objects.putIf(recordKey(id), JSON.stringify({ format: FORMAT, ...record }), etag);
}
