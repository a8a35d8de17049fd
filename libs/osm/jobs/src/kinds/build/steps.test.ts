// The steps of a build, called one after another. tools/e2e runs them on real workers.
import { hash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { loadConfig } from '#libs/platform/config';
import { EventBus } from '#libs/platform/events';
import { encodeBlock, frameBlock } from '#libs/osm/reader';
import { scratchFolder } from '#tools/testbed';
import { updateRequest } from '../update/request.js';
import { steps as updateSteps } from '../update/steps.js';
import { buildRequest } from './request.js';
import { steps } from './steps.js';

const NODES = 4000;
const range = (length) => Array.from({ length }, (_, i) => i + 1);
const blocksOf = (type, objects) =>
  range(objects.length / 500).map((i) =>
    frameBlock(
      'OSMData',
      encodeBlock({ nodes: [], ways: [], relations: [], [type]: objects.slice(500 * (i - 1), 500 * i) }),
    ),
  );
// The notes make it large enough for several parts.
const noteOf = (id) => ['note', `${id}`.repeat(100)];
const nodes = range(NODES).map((id) => ({
  id,
  lonE7: 1e7 + 97 * id,
  latE7: 1e7 + ((id * 7919) % 400_000),
  tagList: noteOf(id),
}));
const ways = range(NODES / 2).map((id) => ({ id, nodeIds: [id, NODES + 1 - id], tagList: noteOf(id) }));
const PBF = Buffer.concat([...blocksOf('nodes', nodes), ...blocksOf('ways', ways)]);

const CHANGE = '<osmChange><delete><way id="7" version="2"/></delete></osmChange>';

const LUA = `node_keys = {}
local list
function init_function(name, is_first)
  list = io.open("ways.txt", "w")
  if is_first then list:write("heading\\n") SetData("kind", "path") end
  first = is_first
end
function way_function()
  Layer("roads", false) Attribute("kind", GetData("kind"))
  list:write(Id(), "\\n")
end
function exit_function() if first then list:write("ending\\n") end end`;
const LAYERS = { layers: { roads: { minzoom: 10, maxzoom: 11 } }, settings: { minzoom: 10, maxzoom: 11 } };
const profile = { process: { text: LUA }, config: { text: JSON.stringify(LAYERS) } };

async function rig(files) {
  const server = http.createServer(({ url }, response) =>
    url in files ? response.end(files[url]) : response.writeHead(404).end(),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const cwd = scratchFolder({ 'config.toml': 'build = { allowed_hosts = ["127.0.0.1"], threads = 1 }' });
  const { config } = await loadConfig({ cwd, configFile: 'config.toml', inputs: [], flags: {} });
  const input = `http://127.0.0.1:${server.address().port}/land.osm.pbf`;
  const stepOf = (tileset, request) => ({
    ...{ jobId: '0123456789abcdef', createdAt: '2030-01-01T00:00:00Z', workPrefix: `jobs/work/${tileset}/` },
    spec: buildRequest.parse({ tileset, input, profile, search: false, ...request }),
    settings: { config, memoryLimitMb: 1000, isShared: false },
    ...{ scratch: scratchFolder(), events: new EventBus(), log() {}, progress() {}, async commit() {} },
  });
  const resultOf = ({ tileset, version }, name) =>
    fs.readFileSync(path.join(config.server.data_dir, 'storage/tilesets', tileset, version, name));
  return { stepOf, resultOf };
}

it('gives the tiles, side files and state of one process, also when a part runs twice', async () => {
  const { stepOf, resultOf } = await rig({
    '/land.osm.pbf': PBF,
    '/land.osm.pbf.md5': hash('md5', PBF),
    '/day.osc': CHANGE,
  });
  const { summary: whole } = await steps.start(stepOf('whole'));
  const step = () => stepOf('split', { parts: 2, state: true });
  const counts = {};
  let round = await steps.start(step());
  for (;;) {
    const { plan, partCount, nextAtFraction } = round;
    counts[plan.stage] = partCount;
    if (plan.stage === 'read') await steps.part(step(), plan, 0);
    const results = await Promise.all(range(partCount).map((i) => steps.part(step(), plan, i - 1)));
    if (nextAtFraction === undefined) break;
    round = await steps.next(step(), plan, results);
  }
  const split = await steps.finish(step(), round.plan, []);

  expect(counts).toMatchObject({ scan: 2, join: 2, read: 2 });
  expect(split.features).toEqual({ roads: NODES / 2 });
  expect(hash('md5', resultOf(split, 'tiles.pmtiles'))).toBe(hash('md5', resultOf(whole, 'tiles.pmtiles')));
  const lines = resultOf(split, 'side/ways.txt').toString().trim().split('\n');
  expect([lines.shift(), lines.pop()]).toEqual(['heading', 'ending']);
  expect(lines.map(Number).sort((a, b) => a - b)).toEqual(range(NODES / 2));

  const change = step().spec.input[0].replace('land.osm.pbf', 'day.osc');
  const spec = updateRequest.parse({ tileset: 'split', input: change });
  const { summary: updated } = await updateSteps.start({ ...step(), jobId: 'fedcba9876543210', spec });
  expect(updated.features).toEqual({ roads: NODES / 2 - 1 });
});

it.each([
  [{ '/land.osm.pbf': PBF, '/land.osm.pbf.md5': hash('md5', 'other') }, /its \.md5 says/],
  [{ '/land.osm.pbf': PBF.subarray(0, -9) }, /^land\.osm\.pbf is truncated/],
  [{ '/land.osm.pbf': '<html></html>' }, /^land\.osm\.pbf is not OpenStreetMap data/],
])('refuses a bad input before any part (%#)', async (files, message) => {
  const { stepOf } = await rig(files);
  await expect(steps.start(stepOf('split', { parts: 2, profile: 'basemap' }))).rejects.toThrow(message);
});

it('says what to do with a job that an earlier release began', async () => {
  const step = (await rig({})).stepOf('old', { parts: 2 });
  await expect(steps.part(step, { resultFiles: [] }, 0)).rejects.toThrow(/Another release began this job.*Retry/);
  await expect(steps.finish(step, { resultFiles: [] }, [])).rejects.toThrow(/Another release/);
});
