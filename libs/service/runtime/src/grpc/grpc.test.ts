import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http2 from 'node:http2';
import path from 'node:path';
import { promisify } from 'node:util';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseConfig } from '#libs/platform/config';
import { BUILD, Contract, TILE_SOURCE, UPLOADS } from '#libs/service/contracts';
import { TilewrightError } from '#libs/core/errors';
import { freePort, needing, scratchFolder } from '#tools/testbed';
import { Lifecycle, LiveConfig } from '../index.js';
import { RemoteService } from './remote-service.js';
import { serveGrpc } from './server.js';
import { wireMethods } from './wire.js';

const SOURCE = { id: 'a', type: 'pmtiles', version: 'v', metadataJson: '{}', takesParams: false, warnings: [] };
const TILE = { source: 'a', z: 1, x: 0, y: 0 };

function liveConfig(settings = {}) {
  const loaded = { config: parseConfig(settings), hash: '', warnings: [] };
  return new LiveConfig(loaded, async () => loaded);
}

/** A tile-source replica on a real socket, which answers every call with `answer`. */
async function startReplica(answer, settings, contracts = [TILE_SOURCE, UPLOADS]) {
  const port = await freePort();
  const lifecycle = new Lifecycle();
  const implementation = new Proxy({}, { get: () => answer });
  await serveGrpc({
    address: { host: '127.0.0.1', port },
    implementations: new Map(contracts.map((contract) => [contract, implementation])),
    config: liveConfig(settings),
    lifecycle,
  });
  onTestFinished(() => lifecycle.drain(0));
  return { address: `127.0.0.1:${port}`, lifecycle };
}

function connect(replicas, settings) {
  const addresses = replicas.map(({ address }) => address);
  const remote = new RemoteService('tile-source', addresses, liveConfig(settings));
  onTestFinished(() => remote.close());
  return Object.assign(remote.client(TILE_SOURCE), { remote });
}

const answering = (version) => async () => ({ compression: 'identity', version, sources: [] });
const hanging = (signals) => (_request, signal) => new Promise(() => signals.push(signal));

// These travel over the stream of tiles, over that of other reads, and in a call of its own. Callers must not be able to tell.
const CALLS = [
  ['getTile', TILE],
  ['describeSource', { source: 'a' }],
  ['getGrid', TILE],
];

it('matches each of many tiles to its request, whatever order they finish in', async () => {
  const getTile = async ({ x }) => {
    await new Promise((resolve) => setTimeout(resolve, x % 7));
    return { data: Buffer.from(`tile ${x}`), compression: 'identity', version: 'v' };
  };
  const client = connect([await startReplica(getTile)]);
  const columns = Array.from({ length: 500 }, (_, x) => x);
  const tiles = await Promise.all(columns.map((x) => client.getTile({ ...TILE, z: 9, x })));
  expect(tiles.map(({ data }) => Buffer.from(data).toString())).toEqual(columns.map((x) => `tile ${x}`));
});

it.each(CALLS)('%s carries a typed error across', async (method, request) => {
  const error = new TilewrightError('upstream', 'origin_busy', 'Zürich says 429.', { retryAfterSecs: 7 });
  const client = connect([await startReplica(() => Promise.reject(error))]);
  await expect(client[method](request)).rejects.toMatchObject({
    kind: 'upstream',
    code: 'origin_busy',
    message: 'Zürich says 429.',
    retryAfterSecs: 7,
  });
});

it.each(CALLS)('%s aborts the work when its caller leaves', async (method, request) => {
  const signals = [];
  const client = connect([await startReplica(hanging(signals))]);
  const caller = new AbortController();
  const result = client[method](request, caller.signal);
  await vi.waitUntil(() => signals.length, 20_000);
  caller.abort();
  await expect(result).rejects.toMatchObject({ kind: 'cancelled' });
  await vi.waitUntil(() => signals[0].aborted, 20_000);
});

it.each(CALLS)('%s gives up on a replica that never answers', async (method, request) => {
  const client = connect([await startReplica(hanging([]))], { services: { timeout_secs: 1 } });
  await expect(client[method](request)).rejects.toMatchObject({ kind: 'timeout', code: 'service_timeout' });
});

it('does not abort a read because a later one is given up', async () => {
  const signals = [];
  const onAbort = vi.fn();
  const getTile = (request, signal) => {
    if (request.x === 1) return hanging(signals)(request, signal);
    signal.addEventListener('abort', onAbort);
    return answering('v')();
  };
  const client = connect([await startReplica(getTile)]);
  await client.getTile(TILE);
  const caller = new AbortController();
  client.getTile({ ...TILE, x: 1 }, caller.signal).catch(() => undefined);
  await vi.waitUntil(() => signals.length, 20_000);
  caller.abort();
  await vi.waitUntil(() => signals[0].aborted, 20_000);
  expect(onAbort).not.toHaveBeenCalled();
});

it('makes plain calls to a replica of a release that has no stream of reads', async () => {
  const server = new Server();
  const describeSource = ({ request }, answer) => answer(null, { ...SOURCE, id: request.source, hasGrids: false });
  server.addService(wireMethods(TILE_SOURCE.definition), { describeSource });
  const port = await promisify(server.bindAsync.bind(server))('127.0.0.1:0', ServerCredentials.createInsecure());
  onTestFinished(() => server.forceShutdown());
  const client = connect([{ address: `127.0.0.1:${port}` }]);
  const idOf = async (source) => (await client.describeSource({ source })).id;
  expect([...(await Promise.all(['a', 'b'].map(idOf))), await idOf('c')]).toEqual(['a', 'b', 'c']);
});

it('refuses on the stream of reads a method that needs the admin token', async () => {
  const answer = vi.fn(async () => ({}));
  const replica = await startReplica(answer, { auth: { admin_token: 'a-token-of-some-length' } });
  const contract = new Contract('tile-source', UPLOADS.definition, { streamed: ['deleteUpload'] });
  const uploads = connect([replica]).remote.client(contract);
  await expect(uploads.deleteUpload({ id: 'a' })).rejects.toMatchObject({ code: 'call_refused' });
  expect(answer).not.toHaveBeenCalled();
});

it.each(CALLS)('%s is finished by a replica that drains, which refuses more at once', async (method, request) => {
  const finishers = [];
  const replica = await startReplica(() => new Promise((resolve) => finishers.push(resolve)));
  const client = connect([replica]);
  const inFlight = client[method](request);
  await vi.waitUntil(() => finishers.length, 20_000);
  const drained = replica.lifecycle.drain(20_000);
  await expect(client[method](request)).rejects.toMatchObject({ code: 'service_unreachable' });
  finishers[0]({ ...SOURCE, hasGrids: false, compression: 'identity' });
  expect((await inFlight).version).toBe('v');
  await drained;
});

it('never lets an upload that was given up pass for a whole one', async () => {
  const outcomes = [];
  const createUpload = async (chunks) => {
    let bytes = 0;
    try {
      for await (const { data } of chunks) outcomes.push((bytes += data.length));
      outcomes.push('whole');
    } catch (error) {
      outcomes.push('given up');
      throw error;
    }
    return new Promise(() => undefined);
  };
  const uploads = connect([await startReplica(createUpload)]).remote.client(UPLOADS);
  async function* chunks(isWhole) {
    yield { fileName: 'a', data: Buffer.from('abc') };
    await vi.waitUntil(() => outcomes.at(-1) === 3, 20_000);
    if (!isWhole) throw new Error('The client left.');
  }
  await expect(uploads.createUpload(chunks(false))).rejects.toThrow('The client left.');
  await vi.waitUntil(() => outcomes.length === 2, 20_000);
  uploads.createUpload(chunks(true)).catch(() => undefined);
  await vi.waitUntil(() => outcomes.length === 4, 20_000);
  expect(outcomes).toEqual([3, 'given up', 3, 'whole']);
});

it('spreads reads over replicas, and moves those of a lost one', async () => {
  const signals = [];
  const [doomed, sound] = [await startReplica(hanging(signals)), await startReplica(answering('sound'))];
  const client = connect([doomed, sound]);
  const reads = [];
  await vi.waitUntil(() => reads.push(client.getTile(TILE)) && signals.length, 20_000);
  await doomed.lifecycle.drain(0);
  expect(new Set((await Promise.all(reads)).map(({ version }) => version))).toEqual(new Set(['sound']));
});

it.each(CALLS)('%s goes on to another replica from one that cannot reach the object store', async (method, request) => {
  const refuse = vi.fn(() =>
    Promise.reject(new TilewrightError('upstream', 'storage_failed', 'The store is unavailable.')),
  );
  const answer = async () => ({ ...SOURCE, compression: 'identity' });
  const client = connect([await startReplica(refuse), await startReplica(answer)]);
  await vi.waitUntil(async () => {
    expect((await client[method](request)).version).toBe('v');
    return refuse.mock.calls.length >= 3;
  }, 20_000);
});

it('names the service that cannot be reached, and the one that has no address', async () => {
  const nowhere = connect([{ address: `127.0.0.1:${await freePort()}` }]);
  await expect(nowhere.getTile(TILE)).rejects.toMatchObject({
    code: 'service_unreachable',
    message: expect.stringContaining('tile-source'),
  });
  await expect(connect([]).getTile(TILE)).rejects.toThrow('[services] tile_source');
});

it('sends the configured name as the authority, not the address that it resolves to', async () => {
  const server = http2.createServer().on('stream', (stream) => stream.close());
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  connect([{ address: `localhost:${port}` }])
    .describeSource({ source: 'a' })
    .catch(() => undefined);
  const [, headers] = await once(server, 'stream');
  expect(headers[':authority']).toBe(`localhost:${port}`);
});

describe(...needing(['openssl'], 'with TLS'), () => {
  /** A certificate that is its own authority. */
  function identity() {
    const [cert, key] = ['tls.crt', 'tls.key'].map((name) => path.join(scratchFolder(), name));
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=maps -addext subjectAltName=DNS:maps';
    execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
    return { cert, key, ca: cert, server_name: 'maps' };
  }

  it('answers only a peer with a certificate that it trusts, and probes in the clear', async () => {
    const [tls, healthPort] = [identity(), await freePort()];
    const replica = await startReplica(answering('v'), { services: { tls, health_port: healthPort } });
    const tileWith = (own) => connect([replica], { services: { tls: own } }).getTile(TILE);
    expect((await tileWith(tls)).version).toBe('v');
    for (const own of [
      undefined,
      { ...identity(), ca: tls.ca },
      { ...tls, ca: identity().ca },
      { ...tls, server_name: 'other' },
    ]) {
      await expect(tileWith(own)).rejects.toMatchObject({ code: 'service_unreachable' });
    }
    const probe = connect([{ address: `127.0.0.1:${healthPort}` }]);
    await probe.remote.untilReady();
    await expect(probe.describeSource({ source: 'a' })).rejects.toMatchObject({ code: 'call_refused' });
  });

  it('does not start with a key of another certificate', async () => {
    const tls = { ...identity(), key: identity().key };
    await expect(startReplica(answering('v'), { services: { tls } })).rejects.toThrow('[services.tls]');
  });
});

it('reloads only for a caller with the admin token', async () => {
  const auth = { admin_token: 'a-token-of-some-length' };
  const replica = await startReplica(answering('v'), { auth });
  const prepare = async (settings) =>
    (await connect([replica], settings).remote.controls())[0].prepareReload({ reloadId: '1', force: false });
  await expect(prepare({})).rejects.toMatchObject({ code: 'admin_token_required' });
  expect(await prepare({ auth })).toEqual({ changed: false });
});

it('needs the admin token for a call that its proto does not mark as free of side effects', async () => {
  const auth = { admin_token: 'a-token-of-some-length' };
  const { listSchedules } = BUILD.definition.methods;
  const methods = { listSchedules, added: { ...listSchedules, name: 'Added', options: {} } };
  const contract = new Contract('build', { ...BUILD.definition, methods });
  const replica = await startReplica(async () => ({ schedules: [] }), { auth }, [contract]);
  const client = (settings) => connect([replica], settings).remote.client(contract);
  expect(await client({}).listSchedules({})).toEqual({ schedules: [] });
  await expect(client({}).added({})).rejects.toMatchObject({ code: 'admin_token_required' });
  expect(await client({ auth }).added({})).toEqual({ schedules: [] });
});

it('sends an unmarked call to one replica only', async () => {
  const refuse = vi.fn(() => Promise.reject(new TilewrightError('upstream', 'storage_failed', 'No store.')));
  const contract = new Contract('tile-source', UPLOADS.definition, { tryAnotherOn: ['storage_failed'] });
  const uploads = connect([await startReplica(refuse), await startReplica(refuse)]).remote.client(contract);
  const callsOf = async (call) => {
    refuse.mockClear();
    await expect(call()).rejects.toMatchObject({ code: 'storage_failed' });
    return refuse.mock.calls.length;
  };
  await vi.waitUntil(async () => (await callsOf(() => uploads.listUploads({}))) === 2, 20_000);
  expect(await callsOf(() => uploads.deleteUpload({ id: 'a' }))).toBe(1);
});
