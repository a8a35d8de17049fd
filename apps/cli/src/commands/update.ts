import type { Command } from 'commander';
import { addRunFlags, profileOf, run, type RunFlags, type Running } from '../building/running.js';

interface UpdateFlags extends RunFlags {
  state: string;
  output?: string;
  rebuild?: boolean;
}

async function update(changes: string[], flags: UpdateFlags): Promise<void> {
  const { describeUpdate, updateTileset } = await import('#libs/osm/tiler');
  const { state: stateFolder, output, searchIndex: searchIndexFile, rebuild } = flags;
  const profile = flags.process === undefined && flags.config === undefined ? undefined : profileOf(flags);
  const work = (running: Running) =>
    updateTileset({ ...running, stateFolder, changes, output, searchIndexFile, rebuild, profile });
  await run('update', flags, work, (summary) => [
    ...describeUpdate(summary),
    ...(output === undefined ? ['The tiles are in the state. Give --output to get them as an archive.'] : []),
    ...(summary.hasSearch && searchIndexFile === undefined
      ? ['Give --search-index to get the search index as it is now.']
      : []),
  ]);
}

export function addUpdate(program: Command): void {
  const command = program
    .command('update')
    .description("apply OpenStreetMap's change files to a build that kept its state")
    .argument('[changes...]', '.osc or .osc.gz files, oldest first')
    .requiredOption('--state <folder>', 'what `build --state` made')
    .option('-o, --output <file>', 'an .mbtiles or .pmtiles file, to get all the tiles')
    .option('--search-index <file>', 'also write the index for place search')
    .option('--process <file>', 'where the profile is now (default: where it was)')
    .option('--config <file>', "where the Lua profile's JSON layer config is now")
    .option('--rebuild', 'make all tiles again, as after a change of profile or release')
    .action(update);
  addRunFlags(command);
}
