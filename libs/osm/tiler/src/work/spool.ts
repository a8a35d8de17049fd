import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { storeFailed } from './exchange.js';

/** Gives the bytes that were added, or some of them. They may be the spool's own: do not change them. */
export type Spooled = (offset?: number, length?: number) => Uint8Array;

/** Holds what one task has fetched: in memory up to a limit, and then in a file with no name. */
export class Spool {
  private fd?: number;
  private fileBytes = 0;

  constructor(
    private readonly folder: string,
    private roomBytes: number,
  ) {}

  static async use<Result>(
    folder: string,
    roomBytes: number,
    work: (spool: Spool) => Result | Promise<Result>,
  ): Promise<Result> {
    const spool = new Spool(folder, roomBytes);
    try {
      return await work(spool);
    } finally {
      spool.close();
    }
  }

  add(bytes: Uint8Array): Spooled {
    if (bytes.length > 0 && bytes.length <= this.roomBytes) {
      this.roomBytes -= bytes.length;
      return (offset = 0, length = bytes.length) => bytes.subarray(offset, offset + length);
    }
    return this.readerAt(this.spill(bytes), bytes.length);
  }

  close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
  }

  // Apart from `add`, so that the closure does not keep the bytes.
  private readerAt(start: number, size: number): Spooled {
    return (offset = 0, length = size) => {
      const bytes = new Uint8Array(Math.min(length, size - offset));
      fs.readSync(this.fd!, bytes, 0, bytes.length, start + offset);
      return bytes;
    };
  }

  private spill(bytes: Uint8Array): number {
    try {
      if (this.fd === undefined) {
        const file = path.join(this.folder, `${randomUUID()}.spool`);
        this.fd = fs.openSync(file, 'wx+', 0o600);
        fs.unlinkSync(file);
      }
      fs.writeFileSync(this.fd, bytes);
    } catch (cause) {
      throw storeFailed(this.folder, cause);
    }
    this.fileBytes += bytes.length;
    return this.fileBytes - bytes.length;
  }
}
