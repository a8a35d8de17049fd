import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { storeFailed } from './exchange.js';

/** Gives some of the bytes that were added. They may be the spool's own: do not change them. */
export type Spooled = (offset: number, length: number) => Uint8Array;

/** Holds what one task has fetched: in memory up to a limit, and then in a file with no name. */
export class Spool {
  private fd?: number;
  private fileBytes = 0;

  constructor(
    private readonly folder: string,
    private roomBytes: number,
  ) {}

  add(bytes: Uint8Array): Spooled {
    if (bytes.length <= this.roomBytes) {
      this.roomBytes -= bytes.length;
      return (offset, length) => bytes.subarray(offset, offset + length);
    }
    return this.readerAt(this.spill(bytes));
  }

  close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
  }

  // Apart from `add`, so that the closure does not keep the bytes.
  private readerAt(start: number): Spooled {
    return (offset, length) => {
      const bytes = new Uint8Array(length);
      fs.readSync(this.fd!, bytes, 0, length, start + offset);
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
