// A plain tile URL skips the router, and a cached tile is answered at once. Neither may change an answer.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, it, vi } from 'vitest';
import { freePort, scratchFolder, startServer, tilePyramid, vectorTile, writeMbtiles } from '#tools/testbed';
import { raw } from './testing/http.js';

const LARGE = gzipSync(vectorTile(randomBytes(6_000_000).toString('base64')), { level: 0 });
const TILES = { ...tilePyramid(3), '4/0/0': LARGE };

let server, cwd, ports;

const configWith = (firstKey) => `
sources = [{ id = "roads", type = "mbtiles", path = "a.mbtiles" }]
server = { admin_bind = "127.0.0.1:${ports.admin}", cors_origins = ["https://*.app.test"], cache_control = "public, max-age=9" }
telemetry = { prometheus_bind = "127.0.0.1:${ports.metrics}" }
auth.keys = [
  { key = "${firstKey}", requests_per_minute = 100000 },
  { key = "a b+c" },
  { key = "web", origins = ["https://www.app.test"] },
  { key = "other", sources = ["other"] },
]`;

beforeAll(async () => {
  ports = { admin: await freePort(), metrics: await freePort() };
  cwd = scratchFolder({ 'config.toml': configWith('all') });
  writeMbtiles(`${cwd}/a.mbtiles`, TILES);
  // Checking an answer takes a promise, which would hide the way that is tested here.
  server = await startServer([], { cwd, env: { TILEWRIGHT_CHECK_ANSWERS: '0' } });
});

async function answerTo(path, headers, method) {
  const { status, headers: all, data } = await raw(server.url + path, headers, { method });
  return { status, headers: { ...all, date: undefined }, data };
}

const CASES = [
  ['?key=all', {}, 200],
  ['?key=all', { 'accept-encoding': 'gzip, deflate, br, zstd', origin: 'https://www.app.test' }, 200],
  ['?key=all', { 'accept-encoding': 'br', origin: 'https://other.test' }, 200],
  ['?key=all', { 'if-none-match': '*' }, 304],
  ['?v=2&key=all&key=wrong', {}, 200],
  ['?key=%61ll', {}, 200],
  ['?key=a+b%2Bc', {}, 200],
  ['?v=2', { 'x-api-key': 'all' }, 200],
  ['', { authorization: 'Bearer all' }, 200],
  ['?key=web', { referer: 'https://www.app.test/map' }, 200],
  ['?key=web', { referer: 'not a URL' }, 403],
  ['?key=other', {}, 403],
  ['?key=', { 'x-api-key': 'all' }, 401],
  ['?monkey=all', {}, 401],
  ['?v=2?key=all', {}, 401],
];

it.each(CASES.map((one, i) => [...one, i]))(
  'answers %s with %j alike, every way',
  async (query, headers, status, i) => {
    const [x, y] = [i % 8, 2 * Math.floor(i / 8)];
    for (const path of [`/data/roads/3/${x}/${y}.pbf`, `/roads/3/${x}/${y + 1}`].map((one) => one + query)) {
      const missed = await answerTo(path, headers);
      expect(missed.status).toBe(status);
      for (let hit = 0; hit < 3; hit++) expect(await answerTo(path, headers)).toEqual(missed);
      // An escape in the id, and HEAD, are left to the router.
      expect(await answerTo(path.replace('roads', '%72oads'), headers)).toEqual(missed);
      expect(await answerTo(path, headers, 'HEAD')).toEqual({ ...missed, data: Buffer.alloc(0) });
    }
  },
);

function pipeline(places) {
  const socket = net.connect(new URL(server.url).port, '127.0.0.1');
  const requestFor = (place, i) =>
    `GET /data/roads/${place}.pbf?key=all HTTP/1.1\r\nHost: a\r\nAccept-Encoding: gzip\r\n` +
    `${i === places.length - 1 ? 'Connection: close\r\n' : ''}\r\n`;
  socket.write(places.map(requestFor).join(''));
  return socket;
}

const scrape = async () => (await fetch(`http://127.0.0.1:${ports.metrics}/metrics`)).text();

it('answers pipelined hits and misses whole and in order, to a client that is slow to read', async () => {
  await answerTo('/data/roads/1/0/0.pbf?key=all');
  const places = ['2/0/0', '1/0/0', '4/0/0', '1/0/0', '2/1/0'];
  const socket = pipeline(places);
  await once(socket, 'readable');
  await answerTo('/data/roads/1/0/0.pbf?key=all');
  let rest = await buffer(socket);
  for (const place of places) {
    const start = rest.indexOf('\r\n\r\n') + 4;
    const end = start + Number(/content-length: (\d+)/.exec(rest.subarray(0, start).toString())[1]);
    expect(rest.subarray(start, end).equals(TILES[place])).toBe(true);
    rest = rest.subarray(end);
  }
  expect(rest).toHaveLength(0);
});

it('holds nothing in flight for a client that left with requests in its pipeline', async () => {
  const socket = pipeline(['4/0/0', '4/0/0', '4/0/0', '1/0/0', '2/2/0']);
  await once(socket, 'readable');
  expect(await scrape()).not.toContain('http_requests_in_flight 0');
  socket.destroy();
  await vi.waitFor(async () => expect(await scrape()).toContain('http_requests_in_flight 0'), 10_000);
});

it('refuses a key at once when a reload has revoked it', async () => {
  const statusWith = async (key) => (await answerTo(`/data/roads/0/0/0.pbf?key=${key}`)).status;
  expect([await statusWith('all'), await statusWith('all'), await statusWith('new')]).toEqual([200, 200, 401]);
  fs.writeFileSync(`${cwd}/config.toml`, configWith('new'));
  await raw(`http://127.0.0.1:${ports.admin}/__admin/reload`, {}, { method: 'POST' });
  expect([await statusWith('new'), await statusWith('all')]).toEqual([200, 401]);
});

it('sheds no cached tile, however many requests come at one moment', async () => {
  fs.writeFileSync(`${cwd}/config.toml`, configWith('all').replace('server = {', 'server = { max_in_flight = 2,'));
  await raw(`http://127.0.0.1:${ports.admin}/__admin/reload`, {}, { method: 'POST' });
  await answerTo('/data/roads/1/0/0.pbf?key=all');
  const statusesOf = async (places) => (await buffer(pipeline(places))).toString('latin1').match(/(?<=HTTP\/1.1 )\d+/g);
  expect(await statusesOf(Array(20).fill('1/0/0'))).toEqual(Array(20).fill('200'));
  expect(await statusesOf(['3/7/7', '3/7/6', '3/7/5', '3/7/4'])).toEqual(['200', '200', '503', '503']);
});

it('answers a client that closed its side when it had asked', async () => {
  expect((await buffer(pipeline(['1/0/0']).end())).toString()).toMatch(/^HTTP\/1.1 200/);
});
