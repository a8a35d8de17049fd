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
    .option('-u, --webui <mode>', 'enable-for-all, enable (on this machine only) or disable')
    .option('-C, --cache-size <mb>', 'memory for the cache, or 0 for no cache (default: 512)')
    .option('--cache-expiry <time>', 'how long the cache keeps an entry, such as 30m (default: 1h)')
    .option('--cache-idle-timeout <time>', 'the same; the shorter of the two counts')
    .option('--shutdown-timeout <seconds>', 'how long requests in flight have to finish (default: 25)', wholeNumber(0))
    .option('--tilejson-url-version-param <name>', "put a tileset's version in its tiles' URLs")
    .option('--on-invalid <mode>', 'warn; abort has no effect')
    .option('-S, --style <path>', 'serve a style or a folder of them; repeatable', oneMore)
    .option('-s, --sprite <folder>', 'serve a folder of SVG icons at /sprite/NAME; repeatable', oneMore)
    .option('-f, --font <path>', 'serve a font file or a folder of them; repeatable', oneMore)
    .option('--preferred-encoding <name>', 'gzip (the default), brotli or zstd');
}
