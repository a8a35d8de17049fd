import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '#tools/testbed';
import { StagedBuild } from '../index.js';
import { build, obedientProfile } from '../testing/built.js';
import { OsmFile } from '../testing/osm-file.js';

import { checkDisk, diskNeedsOf } from '../work/disk.js';

const profile = obedientProfile({
  merged: { mergeLines: true, mergePolygons: true, simplify: 4 },
  limited: { featureLimit: 50 },
});
const folder = scratchFolder();
const sha256Of = (file) => hash('sha256', fs.readFileSync(file));

/** Enough objects for several blocks, over several cells. */
function town() {
  const osm = new OsmFile([5, 5, 5.2, 5.2], 2 ** 32 - 5000);
  const step = fc.noBias(fc.integer({ min: 0, max: 2000 }));
  const ways = fc.sample(fc.array(fc.tuple(step, step), { minLength: 5, maxLength: 8 }), { seed: 1, numRuns: 2500 });
  ways.forEach(([[east, north], ...steps], i) => {
    const points = steps.map(([x, y]) => [5 + east / 1e4 + x / 1e6, 5 + north / 1e4 + y / 1e6]);
    const tags = { layer: i % 3 ? 'merged' : 'limited', kind: `kind ${i % 5}`, minzoom: String(8 + (i % 7)) };
    const id = osm.way(i % 2 ? points : [...points, points[0]], tags);
    if (i % 10 === 0) osm.relation([['way', id]], { ...tags, type: 'multipolygon' });
  });
  osm.way(
    [
      [5, 5.05],
      [5.2, 5.02],
    ],
    { natural: 'coastline' },
  );
  return osm;
}

const osm = town();
const input = osm.save();
let whole;
beforeAll(async () => {
  whole = await build(input, { profile });
  expect(whole.tiles.size).toBeGreaterThan(100);
});

describe('the archive is the same, byte for byte,', () => {
  it('on three threads, from a shuffled file', async () => {
    const shuffled = osm.objects.map((_, i) => osm.objects[(i * 7919) % osm.objects.length]);
    expect(new Set(shuffled).size).toBe(osm.objects.length);
    expect(sha256Of((await build(osm.save(shuffled), { profile, threads: 3 })).file)).toBe(sha256Of(whole.file));
  });

  it('with the least memory', async () => {
    const spilled = await build(input, { profile, memoryBytes: 256 * 2 ** 20 });
    expect(sha256Of(spilled.file)).toBe(sha256Of(whole.file));
  });
});

it('makes the same tiles from two extracts that overlap', async () => {
  const halves = await build([osm.save(osm.objects.slice(0, 10_000)), osm.save(osm.objects.slice(7000))], {
    profile,
    threads: 2,
  });
  expect(halves.summary.skipped.duplicate_object).toBe(3000);
  expect([...halves.tiles].filter(([key, data]) => !data.equals(whole.tiles.get(key)))).toEqual([]);
  expect(halves.tiles.size).toBe(whole.tiles.size);
});

describe('a build whose steps share nothing but files', () => {
  const options = { inputs: [input], profile, threads: 1 };
  const output = path.join(scratchFolder(), 'merged.mbtiles');
  const step = (work) => StagedBuild.use(options, { folder }, work);
  beforeAll(async () => {
    for (let round = await step((staged) => staged.begin()); round;) {
      const { stage, tasks } = round;
      const halves = [0, 1].map((half) => tasks.filter((_, i) => i % 2 === half).reverse());
      await Promise.all(halves.map((own) => step((staged) => staged.run({ stage, tasks: own }))));
      round = await step((staged) => staged.next(stage));
    }
  });

  it('gives the same archive and the same summary', async () => {
    const summary = await step((staged) => staged.merge(output));
    expect(sha256Of(output)).toBe(sha256Of(whole.file));
    const measures = { seconds: 0, spilledBytes: 0 };
    expect({ ...summary, ...measures }).toEqual({ ...whole.summary, ...measures });
  });

  it.each([
    ['missing', (file) => fs.rmSync(file), /tile-0 is missing/],
    ['cut short', (file, bytes) => fs.writeFileSync(file, bytes.subarray(0, -100)), /cut short/],
    ['damaged', (file, bytes) => fs.writeFileSync(file, Buffer.from(bytes).fill(7, 40, 44)), /damaged/],
    ['of another layout', (file, bytes) => fs.writeFileSync(file, Buffer.from(bytes).fill(9, 6, 7)), /another release/],
  ])('refuses to merge when a file is %s', async (_, harm, message) => {
    const file = path.join(folder, 'tile-0');
    const bytes = fs.readFileSync(file);
    harm(file, bytes);
    await expect(step((staged) => staged.merge(output))).rejects.toThrow(message);
    fs.writeFileSync(file, bytes);
  });
});

describe('a build that was stopped', () => {
  const tiny = new OsmFile();
  tiny.node([1, 1], { layer: 'merged' });

  async function stopAndRun(file, stopAt, options, between = () => {}) {
    const storeFolder = scratchFolder();
    const all = {
      profile,
      storeFolder,
      keepsWork: true,
      output: path.join(scratchFolder(), 'out.mbtiles'),
      ...options,
    };
    const stop = new AbortController();
    let reports = 0;
    const onProgress = ({ phase }) => phase === stopAt && ++reports === 2 && stop.abort();
    await expect(build(file, { ...all, signal: stop.signal, onProgress })).rejects.toMatchObject({ code: 'cancelled' });
    between(file);
    const notices = [];
    const built = await build(file, { ...all, onNotice: (line) => notices.push(line) });
    expect(fs.readdirSync(storeFolder)).toEqual([]);
    return { built, resumed: /Going on from the (\w+)/.exec(notices.join())?.[1] };
  }

  it.each([
    ['read', 'join'],
    ['tiles', 'tile'],
  ])('goes on from the %s phase, to the same archive', async (phase, stage) => {
    const { built, resumed } = await stopAndRun(input, phase);
    expect([resumed, sha256Of(built.file)]).toEqual([stage, sha256Of(whole.file)]);
  });

  it('starts again when its input has changed', async () => {
    const { built, resumed } = await stopAndRun(tiny.save(), 'read', {}, (file) => fs.writeFileSync(file, '<osm/>'));
    expect([resumed, built.tiles.size]).toEqual([undefined, 0]);
  });

  it('reads again when its profile may have written side files', async () => {
    const writing = obedientProfile({ merged: {}, limited: {} }, 'finish() {},');
    expect((await stopAndRun(tiny.save(), 'read', { profile: writing })).resumed).toBeUndefined();
  });
});

it('says how much disk it needs, and refuses when that is not there', () => {
  const places = { workFolder: path.join(folder, 'work'), output: path.join(folder, 'new/out.pmtiles') };
  expect(checkDisk(diskNeedsOf(1e6, places))).toMatch(
    /^The build needs about [\d.]+ MB of disk in .*, which has .* free\.$/,
  );
  expect(() => checkDisk(diskNeedsOf(1e16, places))).toThrow(expect.objectContaining({ code: 'disk_too_small' }));
});
