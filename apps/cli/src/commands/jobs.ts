import { Option, type Command } from 'commander';
import type { ListOptions, ScheduleOptions, SubmitOptions, WatchOptions } from '../admin/jobs.js';
import { adminCommand, type AdminOptions } from '../admin/options.js';
import { wholeNumber } from '../options.js';

const load = () => import('../admin/jobs.js');
const WATCH = ['-w, --watch', 'follow the job, and fail if it does'] as const;

function addRequestOptions(command: Command): Command {
  const promote = new Option('--promote <when>', 'auto holds a result that is far smaller than the live one');
  const append = (file: string, files: string[] = []) => [...files, file];
  return command
    .argument(
      '[inputs...]',
      'OSM files to upload, or http, https or s3 URLs for the server to fetch; .osc files make an update',
    )
    .option('--tileset <id>', "the tileset to build (default: the first input's name up to its first dot)")
    .option('--profile <name>', "basemap (the default), or one of the server's [[build.profiles]]")
    .option('--process <file>', 'a tilemaker Lua profile')
    .option('--config <file>', 'its JSON layer config')
    .option('--file <file>', 'a file that it requires or reads; repeat for more', append)
    .option('--bbox <west,south,east,north>', 'build only this box')
    .option('--minzoom <zoom>', 'the lowest zoom', wholeNumber(0))
    .option('--maxzoom <zoom>', 'the highest zoom', wholeNumber(0))
    .option('--tile-grid <name>', "a built-in grid, or one of the server's tile_grids")
    .option('--world', 'put the world around the extract into the archive')
    .option('--water-polygons <file>', 'the sea, in place of the coastline ways')
    .option('--qrank <file>', 'a QRank CSV, to rank search results')
    .option('--no-search', 'make no search index')
    .option('--state', 'keep what updates need')
    .option('--follow', 'also keep it current from the replication that its header names')
    .addOption(promote.choices(['auto', 'always', 'never']))
    .option('--parts <count>', 'split the build over workers (default: by size)', wholeNumber(1))
    .option('--no-upload', 'paths are on the server, under its [build] allowed_roots')
    .option('--request <file>', 'a whole JSON request, for any kind of job; - reads stdin');
}

export function addJobs(program: Command): void {
  const jobs = program.command('jobs').description("submit and follow jobs, through a server's admin API");

  addRequestOptions(adminCommand(jobs, 'submit', 'submit a build, and print its id'))
    .option('--idempotency-key <key>', 'a second request with this key gives the first job')
    .option(...WATCH)
    .action(async (inputs: string[], options: SubmitOptions) => (await load()).submit(inputs, options));
  adminCommand(jobs, 'list', 'list jobs, the newest first')
    .option('--state <state>', 'only queued, running, succeeded, failed or cancelled ones')
    .option('--tileset <id>', 'only those of one tileset')
    .option('--limit <count>', 'at most this many', wholeNumber(1), 20)
    .action(async (options: ListOptions) => (await load()).list(options));
  adminCommand(jobs, 'watch <id>', "show a job's log and progress until it ends, and fail if it does").action(
    async (id: string, options: AdminOptions) => (await load()).watch(id, options),
  );
  adminCommand(jobs, 'cancel <id>', 'cancel a job').action(async (id: string, options: AdminOptions) =>
    (await load()).cancel(id, options),
  );
  adminCommand(jobs, 'retry <id>', 'run a failed or cancelled job afresh')
    .option(...WATCH)
    .action(async (id: string, options: WatchOptions) => (await load()).retry(id, options));

  addRequestOptions(adminCommand(jobs, 'schedule <name>', 'submit a job at set times'))
    .requiredOption('--cron <fields>', 'minute, hour, day, month and weekday, such as "30 3 * * 1"')
    .option('--timezone <name>', 'such as Europe/Malta (default: UTC)')
    .action(async (name: string, inputs: string[], options: ScheduleOptions) =>
      (await load()).schedule(name, inputs, options),
    );
  adminCommand(jobs, 'schedules', 'list the schedules').action(async (options: AdminOptions) =>
    (await load()).schedules(options),
  );
  adminCommand(jobs, 'unschedule <name>', 'delete a schedule').action(async (name: string, options: AdminOptions) =>
    (await load()).unschedule(name, options),
  );
}
