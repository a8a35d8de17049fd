import type { Command } from 'commander';
import { addMartinOptions } from '../martin-options.js';
import {
  addConfigOptions,
  addRequireKeys,
  addSaveConfig,
  addWorkers,
  configRequestOf,
  wholeNumber,
  type ConfigOptions,
} from '../options.js';
import { addPeerOptions } from '../peer-options.js';

export function addServe(program: Command): void {
  const command = program
    .command('serve', { isDefault: true })
    .description('serve files, folders and databases; with none, a world demo')
    .argument('[inputs...]', 'tile archives, folders, styles, .osm.pbf files, and http, s3 or postgres URLs')
    .option('--host <host>', 'the address to listen on (default: 0.0.0.0)')
    .option('-p, --port <port>', 'the port to listen on (default: 8080)', wholeNumber(0, 65535))
    .option('--public-url <url>', 'the URL, or just the path, at which clients reach this server')
    .option('--route-prefix <path>', 'serve every route under this path')
    .option('--ui', 'serve the web viewer (the default)')
    .option('--no-ui', 'serve no web pages')
    .option('--compat <server>', 'follow tileserver-gl or martin where servers disagree')
    .option('--split', 'run each service in its own process, over gRPC');
  addPeerOptions(addMartinOptions(addSaveConfig(addRequireKeys(addConfigOptions(addWorkers(command)))))).action(
    async (inputs: string[], options: ConfigOptions & { split?: boolean; saveConfig?: string }) => {
      const { split, saveConfig, ...rest } = options;
      const request = configRequestOf(inputs, rest);
      if (saveConfig) await (await import('../serving/save-config.js')).saveConfig(request, saveConfig);
      if (split) await (await import('../serving/split.js')).serveSplit(request);
      else await (await import('../serving/embedded.js')).serveEmbedded(request);
    },
  );
}
