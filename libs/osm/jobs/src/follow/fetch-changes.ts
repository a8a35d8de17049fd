import { once } from 'node:events';
import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { messageOf, TilewrightError } from '#libs/core/errors';
import type { Manifest } from '#libs/tiles/tilesets';
import { storeUpload } from '../inputs/uploads.js';
import type { BuildStores } from '../stores.js';
import { isSameServer, type ReplicationServer, type ReplicationState } from './replication-server.js';

/** One update takes up to this many files, and no more once they are this large together. */
const MAX_FILES = 500;
const FULL_BATCH_BYTES = 256 * 2 ** 20;

export interface Batch {
  /** The files as a request names them, in order and with none left out. */
  inputs: string[];
  /** Where they lead. */
  sequence: number;
  timestamp?: string;
  /** Why there are no more of them, if it is a failure. */
  failure?: unknown;
}

function tooOld(what: string): TilewrightError {
  const message = `${what} Nothing is skipped, so following stops here. If the server has deleted its old files, build the tileset from a newer extract.`;
  return new TilewrightError('upstream', 'replication_gap', message);
}

/** The last sequence number that a version holds. Numbers count only on the server that gave them. */
export async function sequenceOf(
  { replication = {}, lineage }: Manifest,
  server: ReplicationServer,
  latest: ReplicationState,
  configured: number | undefined,
): Promise<number> {
  const { url, sequence } = replication;
  const timestamp = lineage?.completeAt;
  const own = isSameServer(url, server.name) ? sequence : undefined;
  const known =
    (lineage?.isFollowed ? own : undefined) ?? configured ?? own ?? (url || timestamp ? undefined : sequence);
  if (known !== undefined) return known;
  if (!timestamp) {
    const message = `The data has no sequence number of ${server.name}, and no time by which to find one. Set replication_sequence.`;
    throw new TilewrightError('invalid', 'replication_unknown', message);
  }
  const found = await server.sequenceAt(timestamp, latest);
  if (found === undefined) throw tooOld(`The data is of ${timestamp}, and ${server.name} has no state as old.`);
  return found;
}

/** Passes a file on, and fails at its end unless it is whole. A server may be still writing it. */
async function* whole(
  name: string,
  body: AsyncIterable<Uint8Array>,
): AsyncIterable<{ name: string; data: Uint8Array }> {
  const gunzip = createGunzip().resume();
  const failure = finished(gunzip).then(() => undefined, messageOf);
  let bytes = 0;
  try {
    for await (const data of body) {
      bytes += data.length;
      if (!gunzip.destroyed && !gunzip.write(data))
        await Promise.race([once(gunzip, 'drain').catch(() => []), failure]);
      yield { name, data };
    }
    gunzip.end();
    const reason = bytes === 0 ? 'it is empty' : await failure;
    if (reason === undefined) return;
    const message = `The change file ${name} is cut short or damaged (${reason}). It will be fetched again.`;
    throw new TilewrightError('upstream', 'replication_file_damaged', message);
  } finally {
    gunzip.destroy();
  }
}

/** Stores as uploads the change files after `sequence`, up to the first that cannot be had. */
export async function fetchChanges(
  stores: BuildStores,
  server: ReplicationServer,
  { sequence, latest, maxMb }: { sequence: number; latest: ReplicationState; maxMb: number },
): Promise<Batch> {
  const batch: Batch = { inputs: [], sequence };
  try {
    for (
      let bytes = 0;
      batch.sequence < latest.sequence && batch.inputs.length < MAX_FILES && bytes < FULL_BATCH_BYTES;
    ) {
      const next = batch.sequence + 1;
      const body = await server.changes(next);
      if (!body) throw tooOld(`${server.name} is at ${latest.sequence}, but has no change file ${next}.`);
      const { input, sizeBytes } = await storeUpload(stores, whole(`${next}.osc.gz`, body), maxMb);
      batch.inputs.push(input);
      batch.sequence = next;
      bytes += sizeBytes;
    }
  } catch (error) {
    batch.failure = error;
  }
  if (batch.sequence === latest.sequence) return { ...batch, timestamp: latest.timestamp };
  // A server that has asked for a pause gets it.
  const mayAsk = batch.inputs.length > 0 && !(batch.failure instanceof TilewrightError && batch.failure.retryAfterSecs);
  const state = mayAsk ? await server.stateAt(batch.sequence).catch(() => undefined) : undefined;
  return { ...batch, timestamp: state?.timestamp };
}
