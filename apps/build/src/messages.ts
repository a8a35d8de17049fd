// Our records as the messages of build.proto.
import { exportedMetadata } from '#libs/geo/tile';
import type { Job, JobSchedule, Tileset } from '#libs/service/contracts';
import { redact } from '#libs/core/errors';
import { partNames, type JobRecord, type Schedule } from '#libs/platform/jobs';
import { standaloneNamesOf } from '#libs/osm/jobs';
import { baseOf, sizeOf, type TilesetState } from '#libs/tiles/tilesets';

function redactedJson(value: unknown): string {
  return JSON.stringify(value, (_key, member: unknown) => (typeof member === 'string' ? redact(member) : member));
}

export function jobMessage(job: JobRecord): Job {
  const { id, kind, subject, state, createdAt, startedAt, finishedAt, schedule, summary, error, split } = job;
  return {
    ...{ id, kind, subject, state, createdAt, startedAt, finishedAt, schedule },
    progress: job.progress.fraction,
    phase: job.progress.phase,
    requestJson: redactedJson(job.spec),
    summaryJson: summary && redactedJson(exportedMetadata(summary)),
    error: error && { code: error.code, message: redact(error.message) },
    parts: split && { done: partNames(job).filter((name) => job.steps[name]?.isDone).length, total: split.partCount },
  };
}

export function scheduleMessage({ spec, ...schedule }: Schedule): JobSchedule {
  return { ...schedule, requestJson: redactedJson(spec) };
}

export function tilesetMessage({ id, live, previous, versions }: TilesetState): Tileset {
  return {
    id,
    live,
    previous,
    versions: versions.map((manifest) => {
      const { version, state, createdAt, jobId, files, search, summary } = manifest;
      const sizeBytes = sizeOf(manifest);
      return {
        version,
        state,
        createdAt,
        jobId,
        files,
        sizeBytes,
        hasSearch: !!search,
        dataTimestamp: manifest.replication?.timestamp,
        dataSequence: manifest.replication?.sequence,
        hasState: !!manifest.lineage,
        parent: manifest.lineage?.parent,
        base: manifest.changes && baseOf(manifest).version,
        standaloneFiles: standaloneNamesOf(manifest),
        summaryJson: JSON.stringify(summary && exportedMetadata(summary)),
      };
    }),
  };
}
