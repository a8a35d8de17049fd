// What `build` and `update` share: their profile, their resources, and what they print.
import fs from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import { TilewrightError } from '#libs/core/errors';
import { exportedMetadata, type Bounds } from '#libs/geo/tile';
import type { ProfileChoice } from '#libs/osm/profile';
import type { RunOptions } from '#libs/osm/tiler';
import { wholeNumber } from '../options.js';

export interface RunFlags {
  process?: string;
  config?: string;
  searchIndex?: string;
  threads?: number;
  memory?: number;
  store?: string;
  quiet?: boolean;
  json?: boolean;
}

function parseMemory(text: string): number {
  const [, amount, unit = 'm'] = /^(\d+(?:\.\d+)?) ?(?:([mg])i?b?)?$/i.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Give a size such as 512MB or 4GB.');
  return Math.floor(Number(amount) * 2 ** (unit.toLowerCase() === 'g' ? 30 : 20));
}

export function profileOf({ process: processFile, config: configFile }: RunFlags): ProfileChoice {
  if ((processFile ?? 'basemap') === 'basemap' && configFile === undefined) return { kind: 'basemap' };
  if (processFile === undefined || !/\.[cm]?[jt]s$/i.test(processFile)) {
    return { kind: 'lua', processFile: processFile ?? 'process.lua', configFile: configFile ?? 'config.json' };
  }
  if (configFile === undefined) return { kind: 'javascript', file: processFile };
  const message = 'A JavaScript profile declares its own layers, so --config has no use with it. Leave it out.';
  throw new TilewrightError('invalid', 'invalid_flags', message);
}

export function addRunFlags(command: Command): Command {
  return command
    .option('--threads <count>', 'worker threads (default, or 0: one for each core)', wholeNumber(0, 256))
    .option('--memory <size>', "a budget, such as 512MB (default: from the container's limit)", parseMemory)
    .option('--store <folder>', 'where the work files go (default: the temporary folder)')
    .option('-q, --quiet', 'print no progress and no summary')
    .option('--json', 'print the summary as JSON');
}

export type Running = RunOptions & Required<Pick<RunOptions, 'signal' | 'onNotice'>>;

/** Shows `work`'s progress, stops it at Ctrl-C, and prints its summary. */
export async function run<Summary extends { bounds: Bounds }>(
  name: string,
  flags: RunFlags & { output?: string },
  work: (options: Running) => Promise<Summary>,
  describe: (summary: Summary) => string[],
): Promise<void> {
  const { ProgressBar, formatBytes } = await import('#libs/core/text');
  const bar = new ProgressBar(name);
  const interrupt = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupt.abort());
  const onLog = (line: string) => {
    bar.clear();
    (flags.json ? console.error : console.log)(line);
  };

  const summary = await work({
    threads: flags.threads,
    memoryBytes: flags.memory,
    storeFolder: flags.store,
    signal: interrupt.signal,
    onProgress: flags.quiet ? undefined : ({ phase, fraction }) => bar.update(phase, fraction),
    onLog,
    onNotice: flags.quiet ? () => {} : onLog,
  }).finally(() => bar.clear());

  if (flags.json) console.log(JSON.stringify(exportedMetadata(summary), undefined, 2));
  if (flags.json || flags.quiet) return;
  console.log(describe(summary).join('\n'));
  if (flags.output === undefined) return;
  const file = fs.statSync(flags.output, { throwIfNoEntry: false });
  console.log(`Wrote ${flags.output}${file?.isFile() ? ` (${formatBytes(file.size)})` : ''}.`);
}
