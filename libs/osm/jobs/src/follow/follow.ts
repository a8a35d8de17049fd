import { hash, randomUUID } from 'node:crypto';
import { fromErrorRecord, messageOf, redact, TilewrightError } from '#libs/core/errors';
import { backoffMs } from '#libs/core/retry';
import { counter, log } from '#libs/core/telemetry';
import type { Config } from '#libs/platform/config';
import { isFinished } from '#libs/platform/jobs';
import type { Manifest } from '#libs/tiles/tilesets';
import { allowedHostsOf } from '../inputs/locate.js';
import { noState, type UpdateSpec } from '../kinds/update/request.js';
import type { BuildStores } from '../stores.js';
import { fetchChanges, sequenceOf } from './fetch-changes.js';
import { readFollowRecord, whyPaused, writeFollowRecord, type Following, type FollowRecord } from './following.js';
import { ReplicationServer } from './replication-server.js';

/** How long a replica has a tileset to itself. If it dies, another goes on after this. */
const CLAIM_MS = 10 * 60_000;
/** How soon to look whether an update has ended. */
const WHILE_UPDATING_MS = 2000;
const MAX_BACKOFF_MS = 15 * 60_000;
const MAX_RETRY_AFTER_MS = 24 * 3600_000;

const failures = counter('replication_failures_total', 'Rounds of following that failed, by tileset and code');

interface Round {
  stores: BuildStores;
  config: Config;
  id: string;
  following: Following;
  signal?: AbortSignal;
}

async function submit({ stores, id }: Round, spec: UpdateSpec): Promise<string> {
  // A replica that outlived its claim arrives at the same job. One that has ended is not the job to wait for.
  let idempotencyKey = JSON.stringify(spec);
  for (;;) {
    const { job } = await stores.jobs.submit({ kind: 'update', subject: id, spec }, { idempotencyKey });
    if (!isFinished(job)) return job.id;
    idempotencyKey = `after ${job.id}`;
  }
}

/** Submits an update if the server has news. It notes in `record` what it finds, also when it then fails. */
async function catchUp(round: Round, live: Manifest, record: FollowRecord): Promise<void> {
  const { stores, config, id, following, signal } = round;
  if (!live.lineage) throw noState(id);
  if (!following.url) {
    const message = `The data of "${id}" names no replication server. Set replication_url.`;
    throw new TilewrightError('invalid', 'replication_unknown', message);
  }
  const maxMb = config.build.max_input_mb;
  const server = new ReplicationServer(following.url, { ...allowedHostsOf(config), maxBytes: maxMb * 2 ** 20, signal });
  const latest = await server.latest();
  record.latest = latest.sequence;
  const from = await sequenceOf(live, server, latest, following.sequence);
  if (from > latest.sequence) {
    const message = `The data is at sequence ${from}, and ${server.name} only at ${latest.sequence}. If that lasts, the numbers are another server's: check replication_url and replication_sequence.`;
    throw new TilewrightError('upstream', 'replication_behind', message);
  }
  const { inputs, sequence, timestamp, failure } = await fetchChanges(stores, server, {
    sequence: from,
    latest,
    maxMb,
  });
  if (inputs.length > 0) {
    const followed = { url: server.name, parent: live.version };
    const spec: UpdateSpec = { tileset: id, input: inputs, promote: 'auto', sequence, timestamp, followed };
    record.jobId = await submit(round, spec);
  }
  if (failure) throw failure as Error;
}

/** Gives how long to wait before the next round. */
async function follow(round: Round, record: FollowRecord): Promise<number> {
  const { stores, config, id } = round;
  const intervalMs = config.build.follow_secs * 1000;
  const soonMs = Math.min(intervalMs, WHILE_UPDATING_MS);
  const last = record.jobId ? await stores.jobs.records.get(record.jobId) : undefined;
  if (last && !isFinished(last)) return soonMs;
  record.jobId = undefined;
  if (last?.error) throw fromErrorRecord({ ...last.error, message: `Job ${last.id} failed: ${last.error.message}` });
  if (last) Object.assign(record, { failures: 0, problem: undefined });

  // Read after the job's end, so that it has what the job published.
  const state = await stores.tilesets.state(id);
  const live = state.versions.find(({ version }) => version === state.live);
  const isCurrent = last?.state === 'succeeded' && live?.replication?.sequence === record.latest;
  if (live && !isCurrent && !whyPaused(state)) await catchUp(round, live, record);
  // An update that fails again and again must not clear the count each time that it is submitted.
  if (record.jobId) return soonMs;
  Object.assign(record, { failures: 0, problem: undefined });
  return intervalMs;
}

/**
 * One round of following a tileset, if it is due and no other replica takes it. Gives when the next is due. What goes
 * wrong with the server or the update is kept in the tileset's record, and makes the waits longer.
 */
export async function followIfDue(round: Round): Promise<number> {
  const { stores, config, id, following, signal } = round;
  const { objects } = stores.tilesets;
  // A new build or config may have mended what failed, so it is not made to wait.
  const settings = hash(
    'sha256',
    JSON.stringify([following.sequence, following.builtAt, config.build.allowed_hosts, urlInConfig(round)]),
  );
  const { record, etag } = await readFollowRecord(objects, id);
  if (record.nextAtMs > Date.now() && record.settings === settings) return record.nextAtMs;
  const claim = { ...record, settings, nextAtMs: Date.now() + CLAIM_MS, claim: randomUUID() };
  if (!(await writeFollowRecord(objects, id, claim, etag))) return Date.now() + WHILE_UPDATING_MS;

  const waitMs = await follow(round, record).catch((error: unknown) => {
    if (signal?.aborted) return 0;
    const { code = 'internal', retryAfterSecs = 0 } = error instanceof TilewrightError ? error : {};
    const problem = redact(messageOf(error));
    failures.add(1, { tileset: id, code });
    if (problem !== record.problem) log.warn({ tileset: id, code }, `"${id}" is not following: ${problem}`);
    Object.assign(record, { failures: record.failures + 1, problem });
    const delayMs = config.build.follow_secs * 1000;
    const backoff = backoffMs(record.failures, { delayMs, maxDelayMs: Math.max(delayMs, MAX_BACKOFF_MS) });
    return Math.max(backoff, Math.min(retryAfterSecs * 1000, MAX_RETRY_AFTER_MS));
  });
  const nextAtMs = Date.now() + waitMs;
  await writeFollowRecord(objects, id, { ...record, settings, nextAtMs }, (await readFollowRecord(objects, id)).etag);
  return nextAtMs;
}

function urlInConfig({ config: { build }, id }: Round): (string | undefined)[] {
  return [...build.tilesets, ...build.extracts].filter((one) => one.id === id).map((one) => one.replication_url);
}
