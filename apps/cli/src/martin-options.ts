import type { Command } from 'commander';
import { oneMore, wholeNumber } from './options.js';

/** Martin's flags. Its `-p` is the pool's size, and ours the port. */
export function addMartinOptions(command: Command): Command {
  return command
    .optionsGroup('For PostGIS, as in Martin:')
    .option('--pool-size <n>', 'most connections to the database (default: 20)', wholeNumber(1))
    .option('-d, --default-srid <srid>', 'the SRID of geometries that have none', wholeNumber(0))
    .option('--watch', 'notice new tables and functions without a reload')
    .option('-b, --auto-bounds <mode>', 'measure the bounds of tables: quick (the default), calc or skip')
    .option('-m, --max-feature-count <n>', "most features in a table's tile", wholeNumber(1))
    .option('--ca-root-file <file>', "PEM certificates by which to check the database's")
    .option('--danger-accept-invalid-certs', 'trust any certificate of the database')
    .optionsGroup("Martin's other flags:")
    .option('-l, --listen-addresses <host:port>', 'in place of --host and --port')
    .option('-k, --keep-alive <seconds>', 'how long an idle connection stays open (default: 75)', wholeNumber(1))
    .option('--base-path <path>', 'the same as --public-url')
    .option('-u, --webui <mode>', 'enable-for-all or disable, in place of --ui and --no-ui')
    .option('-C, --cache-size <mb>', 'memory for the cache, or 0 for no cache (default: 512)', wholeNumber(0))
    .option('-s, --sprite <folder>', 'serve a folder of SVG icons at /sprite/NAME; repeatable', oneMore)
    .option('-f, --font <path>', 'serve a font file or a folder of them; repeatable', oneMore)
    .option('-W, --workers <n>', 'has no effect')
    .option('--preferred-encoding <name>', 'has no effect');
}
