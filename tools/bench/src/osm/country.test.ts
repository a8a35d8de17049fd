import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findProgram, runToEnd, scratchFolder } from '#tools/testbed';
import { writeChanges } from './changes.js';
import { writeCountry } from './country.js';

const options = { nodes: 50_000, seed: 3 };

test('a seed always gives the same file, and another seed another', async () => {
  const made = async (seed) => {
    const file = path.join(scratchFolder(), 'a.osm.pbf');
    await writeCountry(file, { ...options, seed });
    return fs.readFileSync(file);
  };
  const first = await made(3);
  expect([first.equals(await made(3)), first.equals(await made(4))]).toEqual([true, false]);
});

test.skipIf(!findProgram('osmium'))('osmium finds it sorted and whole, before and after changes', async () => {
  const cwd = scratchFolder();
  const osmium = async (line) => {
    const { status, stdout, stderr } = await runToEnd('osmium', line.split(' '), { cwd });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const { nodes, ways, relations } = await writeCountry(path.join(cwd, 'a.osm.pbf'), options);
  const { data } = JSON.parse(await osmium('fileinfo -e -j a.osm.pbf'));
  expect(data).toMatchObject({ objects_ordered: true, count: { nodes, ways, relations } });
  await osmium('check-refs -r a.osm.pbf');

  for (const shape of ['clustered', 'scattered']) {
    await writeChanges(path.join(cwd, 'a.osc.gz'), options, { objects: 500, shape });
    await osmium('apply-changes a.osm.pbf a.osc.gz -O -o b.osm.pbf');
    await osmium('check-refs -r b.osm.pbf');
    const changed = await osmium('derive-changes a.osm.pbf b.osm.pbf -f opl');
    expect(changed.trim().split('\n')).toHaveLength(500);
  }
});
