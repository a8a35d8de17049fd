import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseConfig } from '#libs/platform/config';
import { endedJob, Jobs, openJobBackend } from '#libs/platform/jobs';
import { openStore } from '#libs/platform/storage';
import { TilesetStore } from '#libs/tiles/tilesets';
import { scratchFolder, startOrigin } from '#tools/testbed';
import { publishOn, updateOn, versionOn } from '#libs/tiles/tilesets/testing';
import { uploadKeyOf } from '../inputs/uploads.js';
import { BuildStores } from '../stores.js';
import { followIfDue } from './follow.js';
import { followingOf, readFollowRecord, whyPaused } from './following.js';
import { parseState } from './replication-server.js';

const timeOf = (sequence) => new Date(Date.UTC(2020, 0, 1, sequence)).toISOString().replace('.000', '');
const pathOf = (sequence) => `updates/000/00${Math.floor(sequence / 1000)}/${String(sequence).slice(-3)}`;
const stateOf = (sequence) =>
  Buffer.from(
    `# original OSM minutely replication sequence number 99\ntimestamp=${timeOf(sequence).replaceAll(':', '\\:')}\nsequenceNumber=${sequence}\n`,
  );

/** The server has the files from 3990 to `latest`. No worker runs: `finish` does what an update would. */
async function rig({ latest = 4002, header = { sequence: 3998 }, tileset = () => ({}), build = {} } = {}) {
  const origin = await startOrigin({ 'updates/state.txt': stateOf(latest) });
  onTestFinished(() => origin.close());
  for (let sequence = 3990; sequence <= latest; sequence++) {
    origin.files[`${pathOf(sequence)}.osc.gz`] = gzipSync(`changes ${sequence}`);
    origin.files[`${pathOf(sequence)}.state.txt`] = stateOf(sequence);
  }
  const url = `${origin.url}/updates`;
  const jobs = new Jobs(await openJobBackend({ folder: scratchFolder() }));
  const tilesets = new TilesetStore(await openStore(scratchFolder()));
  const stores = new BuildStores(jobs, tilesets, false, scratchFolder());
  await publishOn(tilesets, 'a', 1, { takesUpdates: true, replication: { url, ...header } });
  const settings = { allowed_hosts: ['127.0.0.1'], tilesets: [{ id: 'a', follow: true, ...tileset(url) }], ...build };
  const config = parseConfig({ build: settings });
  onTestFinished(() => vi.useRealTimers());

  let day = 1;
  const queued = async () => (await jobs.list()).filter(({ state }) => state === 'queued');
  async function round() {
    const following = followingOf(await tilesets.manifest('a', await tilesets.liveVersion('a')), config);
    return followIfDue({ stores, config, id: 'a', following });
  }
  return {
    ...{ origin, tilesets, jobs, round, queued },
    /** Goes on to when the next round is due, and gives the wait in seconds. */
    async next() {
      const waitMs = (await round()) - Date.now();
      vi.setSystemTime(Date.now() + waitMs + 1);
      return Math.round(waitMs / 1000);
    },
    problem: async () => (await readFollowRecord(tilesets.objects, 'a')).record.problem,
    /** Gives the sequence numbers of the files that the job had. */
    async finish(options) {
      const [{ id, spec }] = await queued();
      const { sequence, timestamp, followed } = spec;
      await updateOn(tilesets, 'a', ++day, [], { replication: { url: followed.url, sequence, timestamp }, ...options });
      await jobs.records.update(id, (job) => endedJob(job, { state: 'succeeded', summary: {} }));
      const read = async (input) => gunzipSync((await tilesets.objects.get(uploadKeyOf(input))).data).toString();
      return (await Promise.all(spec.input.map(read))).map((text) => Number(text.slice(8)));
    },
  };
}

it('reads a state file as Osmosis writes it, and nothing else', () => {
  const planet =
    '#Sat Jan 06 10:02:03 UTC 2024\r\nsequenceNumber=5912345\r\ntxnMax=9\r\ntimestamp=2024-01-06T10\\:01\\:58Z\r\n';
  expect(parseState(planet)).toEqual({ sequence: 5912345, timestamp: '2024-01-06T10:01:58Z' });
  for (const text of ['', '<html>', planet.slice(0, -8), 'sequenceNumber=1']) expect(parseState(text)).toBeUndefined();
});

describe('a follower', () => {
  it('catches up in one update, with one replica at work, and then only asks for the state', async () => {
    const { origin, round, next, finish, queued } = await rig();
    await Promise.all([round(), round(), round()]);
    expect(origin.requests).toHaveLength(5);
    expect(await queued()).toMatchObject([{ kind: 'update', spec: { sequence: 4002, timestamp: timeOf(4002) } }]);
    await next();
    await next();
    expect(await finish()).toEqual([3999, 4000, 4001, 4002]);
    expect([await next(), await next()]).toEqual([60, 60]);
    expect(origin.requests.slice(5).map(({ url }) => url)).toEqual(['/updates/state.txt']);
  });

  it.each([
    ['a gap', undefined, /is at 4002, but has no change file 4001\. Nothing is skipped/],
    ['a cut file', gzipSync('changes 4001').subarray(0, 20), /4001\.osc\.gz is cut short/],
    ['an empty file', Buffer.alloc(0), /it is empty/],
    ['a page in place of a file', Buffer.from('<html>'), /cut short or damaged/],
  ])('stops before %s, waits longer each time, and goes on when it is mended', async (_, wrong, message) => {
    const { origin, next, finish, problem, queued } = await rig();
    const name = `${pathOf(4001)}.osc.gz`;
    const right = origin.files[name];
    if (wrong) origin.files[name] = wrong;
    else delete origin.files[name];
    await next();
    expect((await queued())[0].spec.timestamp).toBe(timeOf(4000));
    expect(await finish()).toEqual([3999, 4000]);
    expect([await next(), await next(), await queued()]).toEqual([60, 120, []]);
    expect(await problem()).toMatch(message);
    origin.files[name] = right;
    await next();
    expect(await finish()).toEqual([4001, 4002]);
    await next();
    expect(await problem()).toBeUndefined();
  });

  it('asks nothing more until Retry-After has passed', async () => {
    const { origin, round, next, problem } = await rig();
    origin.intercept = (_, response) => response.writeHead(429, { 'retry-after': '7200' }).end();
    const dueAtMs = await round();
    expect(Math.round((dueAtMs - Date.now()) / 1000)).toBe(7200);
    expect(await problem()).toMatch(/answered 429/);
    vi.setSystemTime(dueAtMs - 5000);
    await next();
    expect(origin.requests).toHaveLength(1);
    await next();
    expect(origin.requests).toHaveLength(2);
  });

  it.each([
    ['only a time', { url: undefined, timestamp: '2020-06-15T13:30:00Z' }, {}, 3998],
    ['the time of a state', { url: undefined, timestamp: timeOf(3990) }, {}, 3991],
    ["another server's number", { url: 'http://127.0.0.1:9/other', sequence: 7, timestamp: timeOf(4000) }, {}, 4001],
    ['a number that the config overrules', { sequence: 7 }, { replication_sequence: 3995 }, 3996],
  ])('finds where to begin from a header with %s', async (_, header, own, first) => {
    const { next, finish, queued } = await rig({ header, tileset: (url) => ({ replication_url: `${url}/`, ...own }) });
    await next();
    expect((await finish())[0]).toBe(first);
    await next();
    await next();
    expect(await queued()).toEqual([]);
  });

  it.each([
    [{ header: { timestamp: timeOf(100) } }, /has no state as old/],
    [{ header: {} }, /Set replication_sequence/],
    [{ header: { url: undefined } }, /Set replication_url/],
    [{ header: { sequence: 5000 } }, /only at 4002/],
    [{ build: { allowed_hosts: [] } }, /is not allowed\. Add it by name to \[build\] allowed_hosts/],
  ])('refuses %j', async (options, message) => {
    const { origin, next, problem, queued } = await rig(options);
    await next();
    expect([await problem(), await queued()]).toEqual([expect.stringMatching(message), []]);
    if (options.build) expect(origin.requests).toEqual([]);
  });

  it('reports an update that failed, and submits it anew later', async () => {
    const { jobs, next, problem, queued } = await rig();
    await next();
    const [{ id }] = await queued();
    const error = { kind: 'conflict', code: 'state_mismatch', message: 'Another profile.' };
    await jobs.records.update(id, (job) => endedJob(job, { state: 'failed', error }));
    expect([await next(), await problem()]).toEqual([60, `Job ${id} failed: Another profile.`]);
    await next();
    expect(await queued()).toHaveLength(1);
  });

  it('pauses after a hold and after a rollback, until the operator decides', async () => {
    const { tilesets, next, finish, queued } = await rig();
    const isPaused = async () => {
      await next();
      await next();
      return (await queued()).length === 0 && whyPaused(await tilesets.state('a'));
    };
    await next();
    await finish({ share: 0.1 });
    expect(await isPaused()).toMatch(/is held/);
    await tilesets.promote('a', versionOn(2));
    await tilesets.rollBack('a');
    expect(await isPaused()).toMatch(/was rolled back/);
    await tilesets.deleteVersion('a', versionOn(2));
    expect(await isPaused()).toBe(false);
  });

  it('is off unless the config or the build asks for it', () => {
    const following = (lineage, tilesets) =>
      !!followingOf({ tileset: 'a', lineage }, parseConfig({ build: { tilesets } }));
    expect([
      following({}, []),
      following({ follows: true }, []),
      following({ follows: true }, [{ id: 'a', follow: false }]),
    ]).toEqual([false, true, false]);
  });
});
