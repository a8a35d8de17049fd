import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { scratchFolder } from '#tools/testbed';
import { buildTileset } from './index.js';
import { Built, obedientProfile } from './testing/built.js';
import { OsmFile } from './testing/osm-file.js';

const options = { profile: obedientProfile({ a: {}, b: {} }), minZoom: 0, maxZoom: 2, threads: 1 };

function pointsAt(lon, ...layers) {
  const osm = new OsmFile([lon - 1, 9, lon + 1, 11]);
  for (const layer of layers) osm.node([lon, 10], { layer, name: `${lon}` });
  return [osm.save()];
}

it('merges features into the layers of an archive, and keeps its other tiles', async () => {
  const output = path.join(scratchFolder(), 'out.mbtiles');
  await buildTileset({ ...options, inputs: pointsAt(-100, 'a'), output, merges: true });
  const built = new Built(
    output,
    await buildTileset({ ...options, inputs: pointsAt(100, 'a', 'b'), output, merges: true }),
  );
  const { a, b } = built.layers('0/0/0');
  expect([a.length, a.feature(0).properties.name, a.feature(1).properties.name, b.length]).toEqual([
    2,
    '-100',
    '100',
    1,
  ]);
  expect([built.keysAt(2), built.metadata.bounds]).toEqual([['2/0/1', '2/3/1'], '-101,9,101,11']);
});

it('writes a folder, says how long each tile took, and merges into no folder', async () => {
  const [output, inputs, lines] = [path.join(scratchFolder(), 'tiles'), pointsAt(100, 'a'), []];
  await buildTileset({ ...options, inputs, output, logsTileTimings: true, onLog: (line) => lines.push(line) });
  expect(fs.readdirSync(output)).toEqual(['0', '1', '2', 'metadata.json']);
  expect(zlib.gunzipSync(fs.readFileSync(path.join(output, '2/3/1.pbf'))).toString()).toContain('100');
  expect(lines).toContainEqual(expect.stringMatching(/^z2\/3\/1 took \d+\.\d+ ms$/));
  await expect(buildTileset({ ...options, inputs, output, merges: true })).rejects.toThrow(/merged only into/);
});
