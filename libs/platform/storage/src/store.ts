export interface ObjectInfo {
  key: string;
  /** In bytes. */
  size: number;
  modifiedMs: number;
}

export interface StoredObject {
  data: Buffer;
  /** For `putIf`. */
  etag: string;
}

export interface TransferOptions {
  signal?: AbortSignal;
}

export interface StreamOptions extends TransferOptions {
  /** The first byte to give. Past the end, the stream is empty. */
  offset?: number;
  /** The most bytes to give, from 1. */
  length?: number;
}

/** What S3 sends with an object. A folder keeps none. */
export interface ContentHeaders {
  contentType?: string;
  contentEncoding?: string;
}

export type SmallBody = Uint8Array | string;
export type Body = SmallBody | AsyncIterable<Uint8Array>;

/**
 * Objects by key, such as `tilesets/a/1/tiles.pmtiles`. A reader sees all of an object or none of it, and a write that
 * fails leaves the old one. An absent object is undefined; a failure is a `TilewrightError`.
 */
export interface ObjectStore {
  /** An absolute path or an `s3://` URL, which `openSource` and `openRangeReader` take. */
  location(key: string): string;
  /** Undefined unless the store is a folder. */
  localPath(key: string): string | undefined;

  put(key: string, body: Body, options?: TransferOptions & ContentHeaders): Promise<void>;
  putFile(key: string, file: string, options?: TransferOptions): Promise<void>;
  /**
   * Writes only if the object still has `etag` or, given undefined, does not exist. Says whether it wrote. On an S3
   * store that has no conditional writes, two writers within one round trip of each other can both succeed. If
   * the reply is lost and another writer follows at once, it says false of a write that took place.
   */
  putIf(key: string, body: SmallBody, etag: string | undefined): Promise<boolean>;
  /** Present where that is up to the store: tries writes whose conditions fail, on an object that can be spared. */
  refusesStaleWrites?(key: string): Promise<boolean>;

  get(key: string): Promise<StoredObject | undefined>;
  /** The caller must read it to its end, or leave the loop early. One that breaks off is resumed. */
  getStream(key: string, options?: StreamOptions): Promise<AsyncIterable<Uint8Array> | undefined>;
  stat(key: string): Promise<ObjectInfo | undefined>;
  /** Every object whose key starts with `prefix`, in the order of their keys. */
  list(prefix: string): Promise<ObjectInfo[]>;
  /** The names of the folders directly under `prefix`, which is empty or ends in a slash. In order. */
  listFolders(prefix: string): Promise<string[]>;

  /** Does nothing if there is no such object. */
  delete(key: string): Promise<void>;
  /** Removes what killed writers left under `prefix`, which ends in a slash: parts of uploads, or drafts. */
  removeUnfinished(prefix: string, startedBeforeMs: number): Promise<void>;
}
