import { z } from 'zod';
import { count, id, localPath, oneOrMany, pathOrUrl, text, timeoutSecs, url } from './values.js';
import { tileGrid } from './tile-grids.js';

const following = {
  follow: z
    .boolean()
    .optional()
    .describe("Keep it current from OpenStreetMap's replication. Its builds then keep a state."),
  replication_url: url('http', 'https')
    .optional()
    .describe(
      "The folder that holds `state.txt`. By default, the one in the PBF's header. Its host must be in `allowed_hosts`.",
    ),
  replication_sequence: z
    .int()
    .min(0)
    .optional()
    .describe(
      "The last change file that the built data holds. By default the header's, or else found by the header's time.",
    ),
};

const extract = z.strictObject({
  id: id().describe('Id of the tileset that it becomes.'),
  path: pathOrUrl().describe('An `.osm.pbf` or `.osm` file, or its `https://`, `http://` or `s3://` URL.'),
  profile: text().default('basemap').describe('`basemap`, or the `id` of one of `[[build.profiles]]`.'),
  tile_grid: tileGrid().describe('The grid to make its tiles on. By default, Web Mercator.'),
  schedule: z
    .string()
    .regex(/^(@\w+|\S+(\s+\S+){4,5})$/, 'must be "minute hour day month weekday", such as "30 3 * * 1"')
    .optional()
    .describe('When to build it again, as cron has it: `30 3 * * 1`.'),
  timezone: text().default('UTC').describe('The IANA time zone of `schedule`.'),
  ...following,
});

const tileset = z.strictObject({ id: id().describe('Id of a tileset that jobs build.'), ...following });

const profile = z
  .strictObject({
    id: id().describe('What a request gives as its `profile`.'),
    process: localPath().describe('A tilemaker Lua script or a JavaScript module. It is trusted, as the config is.'),
    config: localPath().optional().describe('The JSON layer config of a Lua script.'),
  })
  .refine(({ process, config }) => !/\.lua$/i.test(process) || config, 'is a Lua profile, so it needs `config` too');

export const build = z.strictObject({
  extracts: z.array(extract).default([]).describe('OpenStreetMap extracts to build at start-up, keep and serve.'),
  tilesets: z
    .array(tileset)
    .default([])
    .describe('Which of the tilesets that jobs build follow replication, and from where.'),
  profiles: z.array(profile).default([]).describe('Profiles that extracts and requests can name, besides `basemap`.'),

  allowed_roots: oneOrMany(localPath()).default([]).describe('Folders whose files a request may name as input.'),
  allowed_hosts: oneOrMany(text())
    .default([])
    .describe('Hosts that inputs may come from: `name`, `name:port`, `*.name`, or `*` for any public address.'),
  allowed_buckets: oneOrMany(url('s3'))
    .default([])
    .describe('`s3://bucket/prefix` that inputs may come from, besides `[storage] url`.'),
  allowed_outputs: oneOrMany(pathOrUrl())
    .default([])
    .describe('Folders and `s3://bucket/prefix` under which a `copy` job may write.'),
  gateway_url: url('http', 'https')
    .optional()
    .describe('Where a `warm` job reaches the gateway. By default, `[server] port` on this machine.'),
  max_input_mb: count().default(16_384).describe('Largest upload or download.'),
  keep_uploads_hours: z.number().positive().default(24).describe('How long an upload is kept once no job needs it.'),

  concurrency: z.int().min(0).default(1).describe('Steps of jobs that one build service runs at once.'),
  threads: count().optional().describe('Threads of one step. By default, one for each core.'),
  time_limit_secs: timeoutSecs().default(21_600).describe('How long one step may run.'),
  memory_limit_mb: z
    .int()
    .min(128)
    .optional()
    .describe("Resident memory of one step. By default, 80% of the machine's or container's, over `concurrency`."),
  max_attempts: count().default(3).describe('How often a step is begun, after a lost worker or a transient failure.'),
  lease_secs: timeoutSecs().min(1).default(30).describe('How long a worker may be silent before its step is redone.'),
  part_input_mb: count()
    .default(256)
    .describe('With Redis, a larger input is built in parts on any workers, one for each this many megabytes.'),
  keep_jobs: count().default(200).describe('Ended jobs to remember, with their logs and idempotency keys.'),

  colour: z
    .string()
    .regex(/^\w[\w-]{0,31}$/, 'must be up to 32 letters, digits, "_" and "-"')
    .default('main')
    .describe('Which side of a blue-green release this is. The steps of a job stay with the colour that began it.'),
  live_colour_file: localPath()
    .optional()
    .describe(
      'Take new jobs, and keep connections alive, only while this file holds `colour`. It is read continually, so no restart is needed.',
    ),

  keep_versions: count()
    .default(5)
    .describe('Newest versions of a tileset to keep. The live one and the one before it always stay.'),
  hold_below_ratio: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe("A build smaller than this share of the live version's size is held, not promoted."),
  follow_secs: timeoutSecs().default(60).describe('How often a replication server is asked for new changes.'),
  fold_after_updates: count()
    .default(200)
    .describe('An update becomes a new base when this many are stored as changes over the last.'),
  fold_above_ratio: z
    .number()
    .min(0)
    .default(1)
    .describe(
      "It also does when the changed tiles that are stored take over 64 MB, and over this share of the base's size.",
    ),
  poll_secs: timeoutSecs().default(5).describe('How often replicas look for a promotion that they have not heard of.'),
  local_copy_mb: z
    .int()
    .min(0)
    .default(2048)
    .describe('Replicas copy tiles up to this size from S3 to `data_dir`, and so serve them while S3 is unavailable.'),
});
