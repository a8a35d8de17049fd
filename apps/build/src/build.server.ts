import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import type * as Api from '#libs/service/contracts';
import { TilewrightError } from '#libs/core/errors';
import { JOB_STATES } from '#libs/platform/jobs';
import { Lifecycle, LiveConfig } from '#libs/service/runtime';
import { log } from '#libs/core/telemetry';
import { fileKey, type Manifest, type TilesetState } from '#libs/tiles/tilesets';
import { BuildStores, downloadsFolderOf, invalidRequest, storeUpload, submissionOf } from '#libs/osm/jobs';
import { followingOf, readFollowRecord, standaloneNamesOf, whyPaused, writeStandalone } from '#libs/osm/jobs';
import { jobMessage, scheduleMessage, tilesetMessage } from './messages.js';

@Injectable()
export class BuildServer implements Api.BuildService {
  constructor(
    @Inject(BuildStores) private readonly stores: BuildStores,
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
  ) {}

  putUpload(chunks: AsyncIterable<Api.InputChunk>): Promise<Api.StoredInput> {
    return storeUpload(this.stores, chunks, this.config.current.build.max_input_mb);
  }

  async submitJob({ requestJson, idempotencyKey }: Api.SubmitJobRequest): Promise<Api.SubmitJobResponse> {
    const submission = await submissionOf(requestJson, this.config.current);
    const { job, isNew } = await this.stores.jobs.submit(submission, { idempotencyKey });
    return { job: jobMessage(job), isNew };
  }

  async listJobs({ state, kind, subject, limit }: Api.ListJobsRequest): Promise<Api.ListJobsResponse> {
    if (state && !JOB_STATES.some((known) => known === state)) {
      throw invalidRequest(`There is no state ${JSON.stringify(state)}. Use one of: ${JOB_STATES.join(', ')}.`);
    }
    const jobs = (await this.stores.jobs.list()).filter(
      (job) => (!state || job.state === state) && (!kind || job.kind === kind) && (!subject || job.subject === subject),
    );
    return { jobs: jobs.slice(0, limit || undefined).map(jobMessage) };
  }

  async getJob({ id, fromLine }: Api.GetJobRequest): Promise<Api.JobReport> {
    const job = await this.stores.jobs.get(id);
    const lines = await this.stores.jobs.readLog(id, fromLine);
    return { job: jobMessage(job), log: lines, nextLine: fromLine + lines.length };
  }

  async *watchJob({ id, fromLine }: Api.GetJobRequest, caller?: AbortSignal): AsyncIterable<Api.JobReport> {
    const signal = AbortSignal.any([this.lifecycle.stopping, ...(caller ? [caller] : [])]);
    for await (const update of this.stores.jobs.watch(id, { fromLine, signal })) {
      yield { ...update, job: jobMessage(update.job) };
    }
  }

  async cancelJob({ id }: Api.JobRef): Promise<Api.Job> {
    return jobMessage(await this.stores.jobs.cancel(id));
  }

  async retryJob({ id }: Api.JobRef): Promise<Api.Job> {
    return jobMessage(await this.stores.jobs.retry(id));
  }

  async putSchedule({ id, cron, timezone, requestJson }: Api.PutScheduleRequest): Promise<Api.JobSchedule> {
    const submission = await submissionOf(requestJson, this.config.current);
    return scheduleMessage(await this.stores.schedules.put({ id, cron, timezone, ...submission }));
  }

  async listSchedules(): Promise<Api.ListSchedulesResponse> {
    return { schedules: (await this.stores.schedules.list()).map(scheduleMessage) };
  }

  async deleteSchedule({ id }: Api.DeleteScheduleRequest): Promise<Api.DeleteScheduleResponse> {
    await this.stores.schedules.remove(id);
    return {};
  }

  async listTilesets(): Promise<Api.ListTilesetsResponse> {
    const { tilesets } = this.stores;
    const states = await Promise.all((await tilesets.ids()).map((id) => tilesets.state(id)));
    const built = states.filter(({ versions }) => versions.length > 0);
    return { tilesets: await Promise.all(built.map((state) => this.describe(state))) };
  }

  async getTileset({ id }: Api.TilesetRef): Promise<Api.Tileset> {
    return this.describe(await this.stores.tilesets.existing(id));
  }

  async promoteTileset({ id, version }: Api.TilesetRef): Promise<Api.Tileset> {
    const { versions } = await this.stores.tilesets.existing(id);
    await this.stores.tilesets.promote(id, version ?? versions[0]!.version);
    return this.switched(id, 'promoted');
  }

  async rollBackTileset({ id }: Api.TilesetRef): Promise<Api.Tileset> {
    await this.stores.tilesets.existing(id);
    await this.stores.tilesets.rollBack(id);
    return this.switched(id, 'rolled back');
  }

  async deleteTileset({ id, version }: Api.TilesetRef): Promise<Api.DeleteTilesetResponse> {
    const { tilesets } = this.stores;
    await (version === undefined ? tilesets.deleteTileset(id) : tilesets.deleteVersion(id, version));
    log.info({ tileset: id, version }, `Deleted ${version ?? 'every version'} of the tileset "${id}".`);
    return {};
  }

  async *readTilesetFile(
    request: Api.ReadTilesetFileRequest,
    signal?: AbortSignal,
  ): AsyncIterable<Api.TilesetFileChunk> {
    const { id, version, name } = request;
    const { tilesets } = this.stores;
    const manifest = await tilesets.manifest(id, version);
    if (manifest && standaloneNamesOf(manifest).includes(name)) {
      yield* this.readStandalone(manifest, name, signal);
      return;
    }
    const isListed = manifest?.files.some((file) => file.name === name);
    const body = manifest && isListed && (await tilesets.objects.getStream(fileKey(manifest, name), { signal }));
    if (!body) throw new TilewrightError('not-found', 'file_not_found', `"${id}@${version}" has no file "${name}".`);
    for await (const data of body) yield { data };
  }

  private async *readStandalone(
    manifest: Manifest,
    name: string,
    signal?: AbortSignal,
  ): AsyncIterable<Api.TilesetFileChunk> {
    const downloads = downloadsFolderOf(this.stores);
    await fs.mkdir(downloads, { recursive: true });
    const folder = await fs.mkdtemp(downloads + path.sep);
    try {
      const file = await writeStandalone(this.stores.tilesets, manifest, name, { folder, signal });
      for await (const data of createReadStream(file, { signal })) yield { data: data as Buffer };
    } finally {
      await fs.rm(folder, { recursive: true, force: true });
    }
  }

  private async describe(state: TilesetState): Promise<Api.Tileset> {
    const live = state.versions.find(({ version }) => version === state.live);
    if (!live || !followingOf(live, this.config.current)) return tilesetMessage(state);
    const { problem, latest } = (await readFollowRecord(this.stores.tilesets.objects, state.id)).record;
    const pause = whyPaused(state);
    const how = pause ? 'paused' : problem ? 'failing' : 'following';
    return { ...tilesetMessage(state), following: { state: how, reason: pause ?? problem, latestSequence: latest } };
  }

  private async switched(id: string, how: string): Promise<Api.Tileset> {
    const tileset = await this.getTileset({ id });
    log.info({ tileset: id, version: tileset.live }, `The tileset "${id}" was ${how} to ${tileset.live}.`);
    return tileset;
  }
}
