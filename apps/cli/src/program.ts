// Each command declares its flags here, and imports what does its work only when it runs.
import { Command } from 'commander';
import { VERSION } from '#libs/core/files';
import { addBuild } from './commands/build.js';
import { addUpdate } from './commands/update.js';
import { addCheck } from './commands/check.js';
import { addCompare } from './commands/compare.js';
import { addCopy } from './commands/copy.js';
import { addGeocode } from './commands/geocode.js';
import { addInspect } from './commands/inspect.js';
import { addIndex } from './commands/search-index.js';
import { addJobs } from './commands/jobs.js';
import { addRelease } from './commands/release.js';
import { addServe } from './commands/serve.js';
import { addService } from './commands/service.js';
import { addTilesets } from './commands/tilesets.js';
import { addTrigger } from './commands/trigger.js';
import { addExamples } from './examples.js';
import { refuseMisspeltCommands } from './misspelt.js';

const COMMANDS = [
  // In the order of --help.
  addServe,
  addService,
  addBuild,
  addUpdate,
  addCopy,
  addInspect,
  addCheck,
  addCompare,
  addIndex,
  addGeocode,
  addJobs,
  addTilesets,
  addTrigger,
  addRelease,
];

export function createProgram(): Command {
  const program = new Command('tilewright')
    .description('Vector and raster tiles, static maps, styles, fonts and place search.')
    .version(VERSION)
    .showHelpAfterError('Add --help to see the usage.');
  for (const add of COMMANDS) add(program);
  addExamples(program);
  refuseMisspeltCommands(program);
  return program;
}
