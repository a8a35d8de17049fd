import { messageOf, TilewrightError } from '#libs/core/errors';
import { retry } from '#libs/core/retry';
import { warnOnce } from '#libs/core/telemetry';
import type { CollectionName, RecordStore } from './backend.js';

/** Raise it when an older release would misread a record. A new optional field is no reason: updates keep those. */
const FORMAT = 2;
const ID_PATTERN = /^\w[\w-]{0,63}$/;
const OVERTAKEN = new Error('Another writer changed the record first.');
const WHILE_OVERTAKEN = { delayMs: 2, maxDelayMs: 100, jitter: true, retryIf: (error: unknown) => error === OVERTAKEN };

export function isRecordId(id: string): boolean {
  return ID_PATTERN.test(id);
}

/** JSON records of one type, which any number of processes change without losing an update. */
export class Collection<T extends { id: string }> {
  constructor(
    private readonly store: RecordStore,
    private readonly name: CollectionName,
    /** The lowest format that a record can be stored as. */
    private readonly formatOf: (record: T) => number = () => 1,
  ) {}

  async get(id: string): Promise<T | undefined> {
    const text = await this.read(id);
    return text === undefined ? undefined : this.parse(text);
  }

  /** Those that this release cannot read are left out with a warning, unless the caller must see every one. */
  async all({ orFail = false } = {}): Promise<T[]> {
    return (await this.store.readAll(this.name)).flatMap((text) => {
      try {
        return [this.parse(text)];
      } catch (error) {
        if (orFail) throw error;
        warnOnce(messageOf(error));
        return [];
      }
    });
  }

  /**
   * Stores what `change` makes of the record, and gives that back. If it returns undefined, nothing is written. It is
   * called again whenever another process wrote first.
   */
  update(id: string, change: (current: T | undefined) => T | undefined): Promise<T | undefined> {
    return retry(async () => {
      const text = await this.read(id);
      const next = change(text === undefined ? undefined : this.parse(text));
      if (!next) return undefined;
      const stored = JSON.stringify({ format: this.formatOf(next), ...next });
      if (await this.store.swap(this.name, id, text, stored)) return next;
      throw OVERTAKEN;
    }, WHILE_OVERTAKEN);
  }

  /** Whether it was there, met the condition and is gone. */
  async remove(id: string, condition: (current: T) => boolean = () => true): Promise<boolean> {
    for (;;) {
      const text = await this.read(id);
      if (text === undefined || !condition(this.parse(text))) return false;
      if (await this.store.swap(this.name, id, text, undefined)) return true;
    }
  }

  private async read(id: string): Promise<string | undefined> {
    return isRecordId(id) ? this.store.read(this.name, id) : undefined;
  }

  private parse(text: string): T {
    const { format, ...record } = this.parseJson(text);
    if (format <= FORMAT) return record as T;
    const message = `The record ${record.id} among the ${this.name} has format ${format}, and this release reads up to ${FORMAT}. Use the release that wrote it.`;
    throw new TilewrightError('conflict', 'record_too_new', message);
  }

  private parseJson(text: string): { format: number; id: string } {
    try {
      return JSON.parse(text) as { format: number; id: string };
    } catch (cause) {
      const message = `A record among the ${this.name} is damaged, and starts ${JSON.stringify(text.slice(0, 50))}. Delete it.`;
      throw new TilewrightError('internal', 'record_damaged', message, { cause });
    }
  }
}
