import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  freePort,
  isListening,
  needing,
  runCli,
  scratchFolder,
  spawnCli,
  startCollector,
  startServer,
} from '#tools/testbed';
import { writeNamedArchive } from './testing/archives.js';
import { adminApi, formOf, TOWN_TILE, townXml, until } from './testing/builds.js';

const TOKEN = 'a-token-for-the-tests';
const OPERATOR = { authorization: `Bearer ${TOKEN}` };
const TILE = '/data/a/0/0/0.pbf';

const commandOf = (pid) => (fs.existsSync(`/proc/${pid}`) ? fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8') : '');
const workersOf = ({ child: { pid } }) =>
  fs
    .readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
    .split(' ')
    .map(Number)
    .filter((child) => commandOf(child).includes('worker.child'));

/** On a connection of its own. */
async function ask(url, { method = 'GET', headers = OPERATOR, body = undefined } = {}) {
  const [response] = await once(http.request(url, { method, headers, agent: false }).end(body), 'response');
  return { status: response.statusCode, text: await text(response) };
}

describe(...needing(['/proc/self/fd'], 'two workers'), () => {
  let server, cwd, adminUrl, metricsUrl, origin;
  const held = [];

  const configWith = (more = '') => `
folders = ["tiles"]
sources = [{ id = "slow", type = "pmtiles", path = "http://127.0.0.1:${origin.address().port}/slow.pmtiles" }]
cache = { max_size_mb = 10 }
build = { threads = 1 }
telemetry = { prometheus_bind = "${new URL(metricsUrl).host}" }
[auth]
admin_token = "${TOKEN}"
keys = [{ key = "a-key-with-a-limit", requests_per_minute = 25 }]
[server]
workers = 2
admin_bind = "${new URL(adminUrl).host}"
upload_dir = "uploads"
watch_secs = 0.1
shutdown_delay_secs = 3
${more}`;
  const writeConfig = (more) => fs.writeFileSync(`${cwd}/config.toml`, configWith(more));

  /** Connections go to the workers in turn, so two in a row reach both. */
  const fromBoth = async (path, options) => [
    await ask(server.url + path, options),
    await ask(server.url + path, options),
  ];
  const statuses = async (path) => (await fromBoth(path)).map(({ status }) => status);
  const hashes = async () => (await fromBoth('/ping')).map((answer) => JSON.parse(answer.text).config_hash);
  const reload = () => ask(`${adminUrl}/__admin/reload`, { method: 'POST' });

  async function metric(name, labels = '') {
    const lines = (await ask(metricsUrl)).text.split('\n');
    const own = lines.filter((line) => line.split(/[{ ]/)[0] === name && line.includes(labels));
    return own.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  beforeAll(async () => {
    origin = http.createServer((_request, response) => held.push(response));
    await once(origin.listen(0, '127.0.0.1'), 'listening');
    adminUrl = `http://127.0.0.1:${await freePort()}`;
    metricsUrl = `http://127.0.0.1:${await freePort()}/metrics`;
    cwd = scratchFolder({ 'config.toml': configWith(), 'tiles/.keep': '' });
    writeNamedArchive(`${cwd}/tiles/a.mbtiles`, 'first');
    server = await startServer(['-c', 'config.toml'], { cwd });
  });

  afterAll(() => origin.close().closeAllConnections());

  it('each fill a cache of half the size, which one scrape, one status and one purge take together', async () => {
    expect(workersOf(server.process)).toHaveLength(2);
    for (let i = 0; i < 3; i++) expect(await statuses(TILE)).toEqual([200, 200]);
    expect([await metric('tile_cache_misses_total'), await metric('tile_cache_hits_total')]).toEqual([2, 4]);
    expect(await metric('tile_request_duration_seconds_count')).toBe(6);
    expect([await metric('gateway_workers'), await metric('sources', 'open')]).toEqual([2, 1]);

    const status = JSON.parse((await ask(`${adminUrl}/admin/v1/cache`)).text);
    expect(status).toMatchObject({ entries: 2, max_bytes: 10 * 2 ** 20, bytes: await metric('cache_memory_bytes') });
    const purge = await ask(`${adminUrl}/admin/v1/cache/purge?source=a`, { method: 'POST' });
    expect(JSON.parse(purge.text).purged.memory).toBe(2);
    expect(await metric('cache_memory_bytes')).toBe(0);
  });

  it("hold a key's limit together", async () => {
    const all = await Promise.all(
      Array.from({ length: 60 }, () => ask(`${server.url}${TILE}?key=a-key-with-a-limit`, { headers: {} })),
    );
    const count = (wanted) => all.filter(({ status }) => status === wanted).length;
    expect([count(200), count(429)]).toEqual([25, 35]);
  });

  it('answer a client that has ended its side of the connection', async () => {
    const socket = net.connect(new URL(server.url).port, '127.0.0.1').end('GET /livez HTTP/1.1\r\nHost: a\r\n\r\n');
    expect(await text(socket)).toMatch(/^HTTP\/1.1 200/);
  });

  it('both follow the reload route, SIGHUP and a served folder', async () => {
    writeConfig('tile_max_age_secs = 7');
    const { config_hash: hash } = JSON.parse((await reload()).text);
    expect(await hashes()).toEqual([hash, hash]);

    writeConfig('tile_max_age_secs = 8');
    for (const pid of [...workersOf(server.process), server.process.child.pid]) process.kill(pid, 'SIGHUP');
    await until(async () => expect(await hashes()).not.toContain(hash));

    writeNamedArchive(`${cwd}/tiles/b.mbtiles`, 'second');
    await until(async () => expect(await statuses('/data/b/0/0/0.pbf')).toEqual([200, 200]));
  });

  it('both serve an upload and a saved style at once, and neither once they are deleted', async () => {
    const body = fs.readFileSync(`${cwd}/tiles/a.mbtiles`);
    const upload = JSON.parse((await ask(`${server.url}/api/upload?name=up.mbtiles`, { method: 'POST', body })).text);
    await ask(`${server.url}/api/styles/mine`, { method: 'PUT', body: JSON.stringify({ base: 'a' }) });
    for (const [path, resource] of [
      [`/data/${upload.source_id}/0/0/0.pbf`, `/api/upload/${upload.id}`],
      ['/styles/mine/style.json', '/api/styles/mine'],
    ]) {
      expect(await statuses(path)).toEqual([200, 200]);
      await ask(server.url + resource, { method: 'DELETE' });
      expect(await statuses(path)).toEqual([404, 404]);
    }
  });

  it('run a build once, send its events, and both serve what it publishes', async () => {
    const admin = adminApi(adminUrl, TOKEN);
    const input = new File([townXml('Oldtown', 2)], 'old.osm');
    const job = await admin.build(formOf({ tileset: 'town', input, minzoom: '10', maxzoom: '10' }));
    expect(job.state).toBe('succeeded');
    expect(await metric('jobs_finished_total')).toBe(1);
    for (const answer of await fromBoth(`/data/town/${TOWN_TILE}`)) expect(answer.text).toContain('Oldtown');
  });

  it('are replaced with the config that ran, not a bad one, while the port stays open and no count goes back', async () => {
    const before = await hashes();
    writeConfig('tile_max_age_secs = "long"');
    expect((await reload()).status).toBe(400);
    const hits = await metric('tile_cache_hits_total');

    const [killed, stopped] = workersOf(server.process);
    process.kill(killed, 'SIGKILL');
    process.kill(stopped, 'SIGTERM');
    await until(() => expect(commandOf(killed) + commandOf(stopped)).toBe(''));
    expect((await ask(`${server.url}/health`)).status).toBe(200);
    await until(async () => expect(await metric('gateway_workers')).toBe(2));
    expect(await hashes()).toEqual(before);
    expect([await metric('tile_cache_hits_total'), await metric('gateway_workers_replaced_total')]).toEqual([hits, 2]);
  });

  it('fail readiness and lose no request when every process is sent SIGINT', async () => {
    const workers = workersOf(server.process);
    const pending = [ask(`${server.url}/data/slow.json`), ask(`${server.url}/data/slow.json`)];
    await until(async () => expect([await metric('http_requests_in_flight'), held.length > 0]).toEqual([2, true]));
    for (const pid of [...workers, server.process.child.pid]) process.kill(pid, 'SIGINT');
    await until(async () => expect(await statuses('/health')).toEqual([503, 503]));
    expect(await statuses(TILE)).toEqual([200, 200]);

    await until(async () => expect(await isListening(new URL(server.url).port)).toBe(false));
    origin.removeAllListeners('request').on('request', (_request, response) => response.writeHead(404).end());
    for (const response of held) response.writeHead(404).end();
    for (const answer of await Promise.all(pending)) expect(JSON.parse(answer.text).detail).toContain('404');
    expect(await server.process.exited).toBe(0);
    expect(workers.map(commandOf)).toEqual(['', '']);
    expect(server.process.stdout.match(/is ready/g)).toHaveLength(1);
  });
});

describe(...needing(['/proc/self/fd'], 'the gateway service with workers'), () => {
  it('takes port 0, pushes metrics under an id for each process, and ends when its primary is killed', async () => {
    const collector = await startCollector();
    onTestFinished(() => collector.close());
    const toml = `server = { host = "127.0.0.1", port = 0 }\ntelemetry = { enabled = true, endpoint = "${collector.url}" }`;
    const env = { OTEL_RESOURCE_ATTRIBUTES: 'service.instance.id=pod-a,team=maps' };
    const gateway = spawnCli(['service', 'gateway', '-W', '2'], { cwd: scratchFolder({ 'config.toml': toml }), env });
    await gateway.until(() => gateway.stderr.includes('is ready'));
    const port = /"port":(\d+)/.exec(gateway.stderr)[1];
    expect((await ask(`http://127.0.0.1:${port}/health`)).status).toBe(200);

    const second = await runCli(['--workers', '2', '--host', '127.0.0.1', '--port', port]);
    expect([second.status, second.stderr]).toEqual([1, expect.stringMatching(/^tilewright: .*port is in use.*\n$/m)]);

    // This waits for all who share its output.
    await gateway.stop('SIGKILL');
    const ids = new Set(
      Buffer.concat(collector.messages)
        .toString('latin1')
        .match(/pod-a-worker-\d/g),
    );
    expect([...ids].sort()).toEqual(['pod-a-worker-1', 'pod-a-worker-2']);
  });
});

it.each([
  [['--workers', '0'], 'Give a whole number of 1 or more'],
  [['--workers', '1000'], /--workers.*256/],
  [['service', 'style', '--workers', '2'], '--workers is for the gateway'],
])('refuses %j', async (args, reason) => {
  expect(await runCli(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(reason) });
});
