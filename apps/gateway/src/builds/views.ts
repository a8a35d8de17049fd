// The JSON of the admin API.
import type { Job, JobSchedule, Tileset, TilesetVersion } from '#libs/service/contracts';
import type * as Http from '#libs/service/http-api';
import { segment } from '../http/index.js';

type VersionView = Http.Tileset['versions'][number];

const parsed = (json: string | undefined) => (json ? (JSON.parse(json) as Record<string, unknown>) : undefined);

export function jobView(job: Job): Http.Job {
  const { id, kind, subject, phase, parts, error, schedule } = job;
  return {
    id,
    kind,
    subject,
    state: job.state as Http.Job['state'],
    progress: Math.floor(job.progress * 1000) / 1000,
    phase,
    parts,
    created_at: job.createdAt,
    started_at: job.startedAt,
    finished_at: job.finishedAt,
    schedule,
    request: parsed(job.requestJson),
    summary: parsed(job.summaryJson),
    error,
  };
}

export function scheduleView(schedule: JobSchedule): Http.Schedule {
  const { id, cron, timezone, kind, subject } = schedule;
  return {
    id,
    cron,
    timezone,
    kind,
    subject,
    next_run_at: schedule.nextRunAt,
    last_job_id: schedule.lastJobId,
    request: parsed(schedule.requestJson),
  };
}

function versionView(id: string, version: TilesetVersion): VersionView {
  return {
    version: version.version,
    state: version.state as VersionView['state'],
    created_at: version.createdAt,
    job_id: version.jobId,
    size_bytes: version.sizeBytes,
    has_search: version.hasSearch,
    has_state: version.hasState,
    data_timestamp: version.dataTimestamp,
    data_sequence: version.dataSequence,
    parent: version.parent,
    base: version.base,
    preview: `/data/${segment(id)}@${version.version}.json`,
    files: version.files.map(({ name, sizeBytes, sha256 }) => ({ name, size_bytes: sizeBytes, sha256 })),
    summary: parsed(version.summaryJson),
  };
}

export function tilesetView({ id, live, previous, versions, following }: Tileset): Http.Tileset {
  return {
    id,
    live: live ?? null,
    previous: previous ?? null,
    following: following && {
      state: following.state as NonNullable<Http.Tileset['following']>['state'],
      reason: following.reason,
      latest_sequence: following.latestSequence,
    },
    versions: versions.map((version) => versionView(id, version)),
  };
}
