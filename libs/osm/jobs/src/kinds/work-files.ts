import path from 'node:path';
import { json } from 'node:stream/consumers';
import { TilewrightError } from '#libs/core/errors';
import { downloadFile, openStore, storageUrlOf, type ObjectStore } from '#libs/platform/storage';
import type { Step } from './kind.js';

/** Files that the steps of one job leave for one another, in the object store. */
export class WorkFiles {
  private constructor(
    private readonly store: ObjectStore,
    private readonly step: Step<unknown>,
  ) {}

  static async open(step: Step<unknown>): Promise<WorkFiles> {
    return new WorkFiles(await openStore(storageUrlOf(step.settings.config)), step);
  }

  put(name: string, file: string): Promise<void> {
    return this.store.putFile(this.step.workPrefix + name, file);
  }

  putBody(name: string, body: AsyncIterable<Uint8Array>): Promise<void> {
    return this.store.put(this.step.workPrefix + name, body);
  }

  putJson(name: string, value: unknown): Promise<void> {
    return this.store.put(this.step.workPrefix + name, JSON.stringify(value));
  }

  async getBody(name: string): Promise<AsyncIterable<Uint8Array>> {
    return (await this.store.getStream(this.step.workPrefix + name)) ?? missing(name);
  }

  async getJson<Value>(name: string): Promise<Value> {
    return (await json(await this.getBody(name))) as Value;
  }

  /** A path on this machine, only to be read. */
  async get(name: string): Promise<string> {
    const key = this.step.workPrefix + name;
    const present = this.store.localPath(key);
    if (present && (await this.store.stat(key))) return present;
    const file = path.join(this.step.scratch, 'work', name);
    await this.copy(name, file);
    return file;
  }

  async copy(name: string, file: string): Promise<void> {
    if (!(await downloadFile(this.store, this.step.workPrefix + name, file))) missing(name);
  }
}

function missing(name: string): never {
  const message = `The work file "${name}" is not in the object store. Check that all workers have the same [storage] url, and retry the job.`;
  throw new TilewrightError('internal', 'work_file_missing', message);
}
