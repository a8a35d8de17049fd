import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram } from './needs.js';
import { freePort, isListening, Running, runToEnd } from './process.js';
import { scratchFolder } from './scratch.js';

export interface PostgresOptions {
  /** Run once in the database `postgres`, after PostGIS is installed. */
  sql?: string;
  postgisSchema?: string;
  /** As in postgresql.conf. */
  settings?: Record<string, string>;
  /** For the server's processes. */
  env?: Record<string, string>;
  /** Put in the data folder, where only the server's user can read them: certificates, or a pg_hba.conf. */
  files?: Record<string, string | Uint8Array>;
}

export interface TestPostgres {
  /** For the superuser `postgres`. No user needs a password. */
  url: string;
  port: number;
  /** Runs a script with psql, and gives what it printed: a line for each row, with `|` between columns. */
  sql(script: string, database?: string): Promise<string>;
  stop(): Promise<void>;
  /** Starts it again, with the same data and port. */
  start(): Promise<void>;
}

/** Nothing here has to survive a crash. */
const QUICK_SETTINGS = { fsync: 'off', full_page_writes: 'off', shared_buffers: '32MB', autovacuum: 'off' };

/** PostgreSQL and PgBouncer refuse to run as root. */
function serverUser(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

function handOver(file: string, user: ReturnType<typeof serverUser>): void {
  if (user) fs.chownSync(file, user.uid, user.gid);
}

/** A server that is told to stop waits for its clients, unless the signal is SIGINT. */
class PostgresProcess extends Running {
  override readonly stopSignal = 'SIGINT';
}

async function psql(url: string, script: string): Promise<string> {
  const flags = ['--no-psqlrc', '--quiet', '--no-align', '--tuples-only', '--set', 'ON_ERROR_STOP=1', url];
  const env = { ...process.env, PGCLIENTENCODING: 'UTF8' };
  const program = new Running(findProgram('psql') ?? 'psql', flags, { stdio: 'pipe', env });
  program.child.stdin?.on('error', () => undefined).end(script);
  if ((await program.exited) !== 0) throw new Error(`psql failed: ${program.stderr}`);
  return program.stdout.trim();
}

async function serve(folder: string, { settings, env }: PostgresOptions = {}): Promise<TestPostgres> {
  const spawnOptions = { ...serverUser(), cwd: folder, env: { ...process.env, ...env } };
  const port = await freePort();
  const all = { ...QUICK_SETTINGS, ...settings, port, listen_addresses: '127.0.0.1', unix_socket_directories: '' };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const urlOf = (database = 'postgres') => `postgres://postgres@127.0.0.1:${port}/${database}`;
  let server: Running;
  const postgres: TestPostgres = {
    url: urlOf(),
    port,
    sql: (script, database) => psql(urlOf(database), script),
    stop: async () => void (await server.stop()),
    async start() {
      server = new PostgresProcess(findProgram('postgres') ?? 'postgres', ['-D', folder, ...flags], spawnOptions);
      await server.until(() => /ready to accept (read-only )?connections/.test(server.stderr));
    },
  };
  await postgres.start();
  return postgres;
}

/** A new cluster with PostGIS, on a free loopback port. Suites that use it are `needing(['initdb'], …)`. */
export async function startPostgres(options: PostgresOptions = {}): Promise<TestPostgres> {
  const { sql = '', postgisSchema = 'public', files = {} } = options;
  const user = serverUser();
  const folder = scratchFolder();
  handOver(folder, user);
  const spawnOptions = { ...user, cwd: folder };
  const initFlags = ['-D', folder, '-U', 'postgres', '--auth=trust', '--no-sync', '--no-locale', '-E', 'UTF8'];
  const init = await runToEnd(findProgram('initdb') ?? 'initdb', initFlags, spawnOptions);
  if (init.status !== 0) throw new Error(`initdb failed: ${init.stderr}`);
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(path.join(folder, name), content, { mode: 0o600 });
    handOver(path.join(folder, name), user);
  }

  const postgres = await serve(folder, options);
  await postgres.sql(`
    CREATE SCHEMA IF NOT EXISTS "${postgisSchema}";
    CREATE EXTENSION postgis SCHEMA "${postgisSchema}";
    SET search_path = public, "${postgisSchema}";
    ${sql}`);
  return postgres;
}

/** A hot standby that streams from `primary`. */
export async function startStandby(primary: TestPostgres): Promise<TestPostgres> {
  const user = serverUser();
  const folder = scratchFolder();
  handOver(folder, user);
  const flags = [
    '-d',
    primary.url,
    '-D',
    folder,
    '--write-recovery-conf',
    '--checkpoint=fast',
    '--no-sync',
    '--no-manifest',
  ];
  const backup = await runToEnd(findProgram('pg_basebackup') ?? 'pg_basebackup', flags, { ...user, cwd: folder });
  if (backup.status !== 0) throw new Error(`pg_basebackup failed: ${backup.stderr}`);
  return serve(folder);
}

/** PgBouncer in transaction mode, with two connections to `postgres` for all its clients to share. */
export async function startPgBouncer(postgres: TestPostgres): Promise<{ url: string }> {
  const port = await freePort();
  const settings = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${postgres.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 2',
  ];
  const folder = scratchFolder({ 'pgbouncer.ini': settings.join('\n') });
  const user = serverUser();
  handOver(folder, user);
  const bouncer = new Running(findProgram('pgbouncer') ?? 'pgbouncer', ['pgbouncer.ini'], { ...user, cwd: folder });
  await bouncer.until(() => isListening(port));
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres` };
}
