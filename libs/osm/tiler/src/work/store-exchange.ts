import { downloadFile, openStore, type ObjectStore } from '#libs/platform/storage';
import { TilewrightError } from '#libs/core/errors';
import { Exchange } from './exchange.js';

function missing(name: string): TilewrightError {
  const message = `The work file "${name}" is not in the object store. Check that all workers have the same [storage] url, and retry the job.`;
  return new TilewrightError('internal', 'work_file_missing', message);
}

/** The files of a build that several machines share. The folder holds only those that are being written. */
class StoreExchange extends Exchange {
  constructor(
    folder: string,
    private readonly store: ObjectStore,
    private readonly prefix: string,
  ) {
    super({ folder });
  }

  override async has(name: string): Promise<boolean> {
    return (await this.store.stat(this.prefix + name)) !== undefined;
  }

  override async copy(name: string, target: string): Promise<void> {
    if (!(await downloadFile(this.store, this.prefix + name, target))) throw missing(name);
  }

  override async remove(names: string[]): Promise<void> {
    for (const name of names) await this.store.delete(this.prefix + name);
  }

  protected override keep(name: string, draft: string): Promise<void> {
    return this.store.putFile(this.prefix + name, draft);
  }

  protected override async readRange(name: string, offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    if (length === 0) return bytes;
    const body = await this.store.getStream(this.prefix + name, { offset, length });
    if (!body) throw missing(name);
    let filled = 0;
    for await (const chunk of body) {
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
    return bytes.subarray(0, filled);
  }
}

export async function openStoreExchange(
  folder: string,
  { url, prefix }: { url: string; prefix: string },
): Promise<Exchange> {
  return new StoreExchange(folder, await openStore(url), prefix);
}
