import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { openSource } from '#libs/tiles/sources';
import { runCli, scratchFolder, spawnCli } from '#tools/testbed';

const TOWN = `<osm>
  <node id="1" lat="1" lon="1"><tag k="place" v="town"/><tag k="name" v="Oneton"/></node>
  <node id="2" lat="1.01" lon="1.01"/>
  <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
</osm>`;

it('builds the basemap and a search index, and says what it did', async () => {
  const cwd = scratchFolder({ 'town.osm': TOWN });
  const { status, stdout, stderr } = await runCli(
    ['build', 'town.osm', 'out/town.pmtiles', '--search-index', 'out/town.search'],
    { cwd },
  );
  expect([status, fs.readdirSync(path.join(cwd, 'out'))]).toEqual([0, ['town.pmtiles', 'town.search']]);
  expect(stdout).toMatch(/Read 2 nodes, 1 way and[^]*ways that lack some nodes: 1[^]*Wrote out\/town.pmtiles/);
  expect(stderr).toMatch(/^(build: \d+% \w+.*\n)+$/);

  const source = await openSource(path.join(cwd, 'out/town.pmtiles'));
  expect(source.metadata).toMatchObject({
    name: 'town',
    maxzoom: 14,
    attribution: expect.stringContaining('OpenStreetMap'),
  });
  expect(await source.getTile({ z: 14, x: 8237, y: 8146 })).toBeDefined();
  await source.close();
});

it("takes tilemaker's command line", async () => {
  const cwd = scratchFolder({
    'town.osm': TOWN,
    'roads.lua': 'function way_function() Layer("roads", false) end',
    'config.json': JSON.stringify({
      layers: { roads: { minzoom: 9, maxzoom: 10 } },
      settings: { minzoom: 9, maxzoom: 10 },
    }),
  });
  const flags =
    '--input town.osm --output town.mbtiles --process roads.lua --bbox -1,-1,2,2 --threads 0 --store store --skip-integrity --json';
  const { stdout } = await runCli(['build', ...flags.split(' ')], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ features: { roads: 1 }, bounds: [-1, -1, 2, 2], minZoom: 9, maxZoom: 10 });
});

it('says in one line that a file is not OSM data', async () => {
  const cwd = scratchFolder({ 'town.osm.pbf': '<html>Not found</html>' });
  const { status, stderr } = await runCli(['build', 'town.osm.pbf', '-o', 'town.mbtiles'], { cwd });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^tilewright: town.osm.pbf is not OpenStreetMap data: .*\n$/),
  ]);
});

it('stops on Ctrl-C, even in a profile that never returns, and leaves the earlier output', async () => {
  const stuck = `export default ({ log }) => ({ tileset: { minZoom: 0, maxZoom: 1 }, layers: [], node() { log('stuck'); for (;;); } });`;
  const cwd = scratchFolder({ 'town.osm': TOWN, 'stuck.mjs': stuck, 'town.mbtiles': 'earlier' });
  const build = spawnCli(
    ['build', 'town.osm', '-o', 'town.mbtiles', '--process', 'stuck.mjs', '--search-index', 'index'],
    { cwd },
  );
  await build.until(() => build.stdout.includes('stuck'));
  expect(await build.stop('SIGINT')).toBe(1);
  expect(fs.readdirSync(cwd)).toEqual(['stuck.mjs', 'town.mbtiles', 'town.osm']);
  expect(fs.readFileSync(path.join(cwd, 'town.mbtiles'), 'utf8')).toBe('earlier');
});

it("builds a profile's own files alone, into a folder", async () => {
  const cwd = scratchFolder({
    'process.lua': '',
    'wells.geojson': JSON.stringify({
      type: 'Feature',
      properties: {},
      geometry: { type: 'Point', coordinates: [1, 1] },
    }),
    'config.json': JSON.stringify({
      layers: { wells: { minzoom: 3, maxzoom: 4, source: 'wells.geojson' } },
      settings: { filemetadata: { tiles: ['/w/{z}/{x}/{y}.pbf'] } },
    }),
  });
  const { stdout } = await runCli(['build', '--bbox', '0,0,2,2', '--json', '--output', 'wells'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ nodes: 0, features: { wells: 1 }, tiles: 2 });
  const described = JSON.parse(fs.readFileSync(path.join(cwd, 'wells/metadata.json'), 'utf8'));
  expect(described).toMatchObject({ tiles: ['/w/{z}/{x}/{y}.pbf'], bounds: [0, 0, 2, 2] });
});
