// What a tileset is in the object store:
//
//   tilesets/<id>/live.json                  the pointer, and the only object that ever changes
//   tilesets/<id>/<version>/tiles.pmtiles    and the version's other files
//   tilesets/<id>/<version>/manifest.json    written last: a version without one does not exist
//
// A version is whole, or it is changes over earlier ones: `changes.ts` has those files. Files stay in the folder of the
// version that brought them, for as long as any manifest names them.
import { TilewrightError } from '#libs/core/errors';
import type { TileMetadata } from '#libs/geo/tile';

export interface StoredFile {
  name: string;
  sizeBytes: number;
  sha256: string;
}

/** The files in one version's folder. */
export interface Layer {
  version: string;
  files: StoredFile[];
}

/** How far the data has come, in the terms of OpenStreetMap's replication. */
export interface Replication {
  url?: string;
  sequence?: number;
  /** ISO 8601. */
  timestamp?: string;
}

/** What a version that is stored as changes has besides. */
export interface Changes {
  /** What it needs of earlier versions: first its base, which is whole, and then each update since. */
  over: Layer[];
  metadata: TileMetadata;
  /** About the size that its archive would have. */
  sizeBytes: number;
  /** The sum of the sizes of the base's tiles, from which that is worked out. */
  baseTileBytes: number;
}

/** What a version that can be updated passes on to the next. */
export interface Lineage {
  /** The version that it is an update of. */
  parent?: string;
  /** When the full build that it comes from was asked for. */
  builtAt: string;
  /** The data has every edit up to this time. Its `timestamp` may be later, as that of an edit which was sent by hand. */
  completeAt?: string;
  /** The greatest size since that build, or since a loss was accepted. */
  peakBytes?: number;
  /** The id of the build's profile. Absent for one that was submitted, which is among the base's files. */
  profile?: string;
  /** The build's request asked to follow replication. */
  follows?: boolean;
  /** A follower has set `replication`, and not the input's header. */
  isFollowed?: boolean;
}

export interface Manifest extends Layer {
  tileset: string;
  /** When the work on it was asked for, which orders versions. Both times are ISO 8601. */
  requestedAt: string;
  createdAt: string;
  /** The name of the PMTiles archive among the base's files. A whole version is its own base. */
  tiles: string;
  /** The name of the search index among the base's files. */
  search?: string;
  changes?: Changes;
  lineage?: Lineage;
  replication?: Replication;
  jobId?: string;
  /** For a version built from one of `[[build.extracts]]`: it changes whenever that file or its profile does. */
  extractStamp?: string;
  summary: Record<string, unknown>;
}

export interface Pointer {
  /** Counts the changes, so that no two states of a pointer have the same ETag. */
  revision: number;
  live?: string;
  /** Where rollbacks go, in turn. */
  history: string[];
  /** Every stored version that has been live. */
  promoted: string[];
  /** Versions whose files are being deleted, and that must not be promoted. */
  deleting: string[];
  /** The ids of the latest changes, by which a writer whose reply was lost knows its own. */
  changes?: string[];
}

export const EMPTY_POINTER: Readonly<Pointer> = { revision: 0, history: [], promoted: [], deleting: [] };

/**
 * Raise a format when an older release would misread what has it. Only the manifest of a version that is stored as
 * changes has format 2, so a release that reads format 1 refuses those and still serves all others.
 */
const FORMAT = 1;
export const FORMAT_OF_CHANGES = 2;
const MAX_ID_BYTES = 200;

export const ROOT_PREFIX = 'tilesets/';
export const tilesetPrefix = (id: string) => `${ROOT_PREFIX}${id}/`;
export const versionPrefix = (id: string, version: string) => `${tilesetPrefix(id)}${version}/`;
export const pointerKey = (id: string) => `${tilesetPrefix(id)}live.json`;
export const manifestKey = (id: string, version: string) => `${versionPrefix(id, version)}manifest.json`;

export function fileKey({ tileset, version }: Pick<Manifest, 'tileset' | 'version'>, name: string): string {
  return versionPrefix(tileset, version) + name;
}

/** A file with the version whose folder it is in. */
export interface PlacedFile extends StoredFile {
  tileset: string;
  version: string;
}

/** The base first, and the version's own files last. */
export function layersOf({ changes, version, files }: Manifest): Layer[] {
  return [...(changes?.over ?? []), { version, files }];
}

/** All that a version needs, in the order of its layers. */
export function filesOf(manifest: Manifest): PlacedFile[] {
  const { tileset } = manifest;
  return layersOf(manifest).flatMap(({ version, files }) => files.map((file) => ({ ...file, tileset, version })));
}

/** In the version's own folder, or in that of one of its layers. */
export function fileIn(manifest: Manifest, name: string, layer: Layer = manifest): PlacedFile | undefined {
  const file = layer.files.find((other) => other.name === name);
  return file && { ...file, tileset: manifest.tileset, version: layer.version };
}

export const baseOf = (manifest: Manifest): Layer => manifest.changes?.over[0] ?? manifest;

/** The archive of its base. */
export function tilesFileOf(manifest: Manifest): PlacedFile {
  return fileIn(manifest, manifest.tiles, baseOf(manifest))!;
}

/** Of its tiles as one archive. */
export function sizeOf(manifest: Manifest): number {
  return manifest.changes?.sizeBytes ?? tilesFileOf(manifest).sizeBytes;
}

/** An id is part of URLs, of object keys and of file names. */
export function isTilesetId(id: string): boolean {
  return /^(?!\.)[^/\\,@?#%\p{Cc}\p{Cs}]+$/u.test(id) && Buffer.byteLength(id) <= MAX_ID_BYTES;
}

export function checkTilesetId(id: string): string {
  if (isTilesetId(id)) return id;
  const message = `${JSON.stringify(id.slice(0, MAX_ID_BYTES))} cannot be a tileset's id. Use up to ${MAX_ID_BYTES} bytes, with no dot first and none of / \\ , @ ? # %.`;
  throw new TilewrightError('invalid', 'invalid_tileset_id', message);
}

/** Such as `20300701-013000-9f2c41d0`. One job always gives one name, so storing its result again changes nothing. */
export function versionName(requestedAt: string, jobId: string): string {
  return `${requestedAt.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}-${jobId.slice(0, 8)}`;
}

export function isVersionName(version: string): boolean {
  return /^\d{8}-\d{6}-\w{1,32}$/.test(version);
}

/** `manifests` are those that the document is or holds. */
export function encode(document: object, manifests: Manifest[] = []): string {
  const format = manifests.some(({ changes }) => changes) ? FORMAT_OF_CHANGES : FORMAT;
  return `${JSON.stringify({ format, ...document }, undefined, 2)}\n`;
}

function parseOrNothing(data: Buffer): { format?: unknown } | undefined {
  try {
    return (JSON.parse(data.toString()) as object | null) ?? undefined;
  } catch {
    return undefined;
  }
}

export function decode<T>(key: string, data: Buffer, newestFormat = FORMAT): T {
  const { format, ...document } = parseOrNothing(data) ?? {};
  if (typeof format !== 'number') {
    const message = `${key} in the object store is damaged. Restore it from a backup, or delete it.`;
    throw new TilewrightError('internal', 'tileset_damaged', message);
  }
  if (format <= newestFormat) return document as T;
  const message = `${key} has format ${format}, and this release reads up to ${newestFormat}. Upgrade Tilewright.`;
  throw new TilewrightError('conflict', 'tileset_too_new', message);
}
