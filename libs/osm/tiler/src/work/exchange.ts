// The tasks of a build share nothing but files, which are written once and read by the section:
//
//   "TWWORK" │ u16 layout │ the trailer's f64 position, u32 length and u32 checksum │ sections │ trailer, as JSON
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';

const MAGIC = 'TWWORK';
const LAYOUT = 1;
const HEADER_BYTES = 24;
const CACHED_TRAILER_BYTES = 2 * 2 ** 20;
const DRAFT_SUFFIX = '.draft';

/** The checksum is a CRC-32. */
export type Section = [position: number, length: number, checksum: number];

/** A section, with the name of its file. */
export type Reference = [file: string, section: Section];

/** What a thread needs to reach the files. */
export interface ExchangeAddress {
  folder: string;
  /** Where the files are, if several machines share them. */
  store?: { url: string; prefix: string };
}

export function badWorkFile(file: string, problem: string): TilewrightError {
  return new TilewrightError('invalid', 'build_part_invalid', `${file} ${problem}. Start the build again.`);
}

export function storeFailed(folder: string, cause: unknown): TilewrightError {
  const message = `The store in ${folder} cannot be written (${messageOf(cause)}). Give --store a folder with room in it.`;
  return new TilewrightError('unavailable', 'store_failed', message, { cause });
}

export const jsonOf = <Value>({ buffer, byteOffset, length }: Uint8Array): Value =>
  JSON.parse(Buffer.from(buffer, byteOffset, length).toString()) as Value;

export const bytesOfNumbers = ({ buffer, byteOffset, byteLength }: Float64Array | Int32Array) =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** `bytes` are a whole section, as it was read. */
export const doublesOf = ({ buffer, byteOffset, length }: Uint8Array) =>
  new Float64Array(buffer, byteOffset, length / 8);

export class WorkWriter {
  private position = HEADER_BYTES;

  constructor(
    readonly name: string,
    private readonly fd: number,
    private readonly folder: string,
  ) {}

  append(bytes: Uint8Array): Section {
    const { position } = this;
    this.writeAt(bytes, position);
    this.position += bytes.length;
    return [position, bytes.length, zlib.crc32(bytes)];
  }

  appendJson(value: unknown): Section {
    return this.append(Buffer.from(JSON.stringify(value)));
  }

  end(trailer: unknown): void {
    const [position, length, checksum] = this.appendJson(trailer);
    const header = Buffer.alloc(HEADER_BYTES, MAGIC);
    header.writeUInt16LE(LAYOUT, 6);
    header.writeDoubleLE(position, 8);
    header.writeUInt32LE(length, 16);
    header.writeUInt32LE(checksum, 20);
    this.writeAt(header, 0);
  }

  private writeAt(bytes: Uint8Array, position: number): void {
    try {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(this.fd, bytes, done, bytes.length - done, position + done);
    } catch (cause) {
      throw storeFailed(this.folder, cause);
    }
  }
}

/** One thread's way to the files of a build, which lie in a folder. */
export class Exchange {
  readonly folder: string;

  private readonly trailers = new LRUCache<string, object>({ maxSize: CACHED_TRAILER_BYTES });

  constructor({ folder }: ExchangeAddress) {
    this.folder = folder;
  }

  pathOf(name: string): string {
    return path.join(this.folder, name);
  }

  has(name: string): Promise<boolean> {
    return Promise.resolve(fs.existsSync(this.pathOf(name)));
  }

  /** Has `make` write a file of any form at the path that it is given. Others see it only when it is whole. */
  async put<Result>(name: string, make: (draft: string) => Result | Promise<Result>): Promise<Result> {
    const draft = this.pathOf(name + DRAFT_SUFFIX);
    try {
      const result = await make(draft);
      await this.keep(name, draft);
      return result;
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }

  /** `fill` appends the sections, and returns the trailer. */
  write<Trailer extends object>(
    name: string,
    fill: (file: WorkWriter) => Trailer | Promise<Trailer>,
  ): Promise<Trailer> {
    this.trailers.delete(name);
    return this.put(name, async (draft) => {
      const handle = await fs.promises
        .open(draft, 'w')
        .catch((cause: unknown) => Promise.reject(storeFailed(this.folder, cause)));
      try {
        const file = new WorkWriter(name, handle.fd, this.folder);
        const trailer = await fill(file);
        file.end(trailer);
        return trailer;
      } finally {
        await handle.close();
      }
    });
  }

  /** Puts a file on this machine at `target`, which must then not be changed. */
  async copy(name: string, target: string): Promise<void> {
    await fs.promises.link(this.pathOf(name), target).catch(() => fs.promises.copyFile(this.pathOf(name), target));
  }

  async remove(names: string[]): Promise<void> {
    for (const name of names) await fs.promises.rm(this.pathOf(name), { force: true });
  }

  async trailer<Trailer extends object>(name: string): Promise<Trailer> {
    const known = this.trailers.get(name);
    if (known) return known as Trailer;
    const section = this.trailerSectionOf(name, await this.readRange(name, 0, HEADER_BYTES));
    const trailer = await this.readJson<Trailer>(name, section);
    this.trailers.set(name, trailer, { size: section[1] });
    return trailer;
  }

  async read(name: string, section: Section): Promise<Uint8Array> {
    return this.checked(name, section, await this.readRange(name, section[0], section[1]));
  }

  async readJson<Value>(name: string, section: Section): Promise<Value> {
    return jsonOf(await this.read(name, section));
  }

  /** Sections that follow one another, in one read. */
  async readAdjacent(name: string, sections: Section[]): Promise<Uint8Array[]> {
    const [start] = sections[0]!;
    const [lastAt, lastLength] = sections.at(-1)!;
    const bytes = await this.readRange(name, start, lastAt + lastLength - start);
    return sections.map((section) => {
      const at = section[0] - start;
      return this.checked(name, section, bytes.subarray(at, at + section[1]));
    });
  }

  /** Only for a file in the folder. */
  readSync(name: string, section: Section): Uint8Array {
    return this.checked(name, section, this.readLocal(name, section[0], section[1]));
  }

  /** Only for a file in the folder. */
  trailerSync<Trailer>(name: string): Trailer {
    return jsonOf(this.readSync(name, this.trailerSectionOf(name, this.readLocal(name, 0, HEADER_BYTES))));
  }

  protected keep(name: string, draft: string): Promise<void> {
    return fs.promises.rename(draft, this.pathOf(name));
  }

  /** Shorter if the file is. The bytes start a buffer of their own, so that they can be read as numbers. */
  protected readRange(name: string, position: number, length: number): Promise<Uint8Array> {
    return Promise.resolve(this.readLocal(name, position, length));
  }

  private readLocal(name: string, position: number, length: number): Uint8Array {
    let fd: number | undefined;
    try {
      fd = fs.openSync(this.pathOf(name), 'r');
      const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
      return bytes.subarray(0, fs.readSync(fd, bytes, 0, length, position));
    } catch (error) {
      throw hasCode(error, 'ENOENT') ? badWorkFile(this.pathOf(name), 'is missing') : error;
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }

  private trailerSectionOf(name: string, bytes: Uint8Array): Section {
    const header = Buffer.from(bytes);
    if (header.length < HEADER_BYTES || header.toString('latin1', 0, MAGIC.length) !== MAGIC)
      throw badWorkFile(this.pathOf(name), 'is cut short, or is no part of a build');
    if (header.readUInt16LE(6) !== LAYOUT) throw badWorkFile(this.pathOf(name), 'was made by another release');
    return [header.readDoubleLE(8), header.readUInt32LE(16), header.readUInt32LE(20)];
  }

  private checked(name: string, [, length, checksum]: Section, bytes: Uint8Array): Uint8Array {
    if (bytes.length < length) throw badWorkFile(this.pathOf(name), 'is cut short');
    if (zlib.crc32(bytes) !== checksum) throw badWorkFile(this.pathOf(name), 'is damaged');
    return bytes;
  }
}

export async function openExchange({ folder, store }: ExchangeAddress): Promise<Exchange> {
  if (!store) return new Exchange({ folder });
  fs.mkdirSync(folder, { recursive: true });
  return (await import('./store-exchange.js')).openStoreExchange(folder, store);
}
