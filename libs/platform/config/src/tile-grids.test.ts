import { expect, it } from 'vitest';
import { builtInGrid, documentOfGrid } from '#libs/geo/tile-grid';
import { formatConfig, gridNamed } from './index.js';
import { loadFiles, problemsOf } from './testing/load-files.js';

const RD = { id: 'RD', crs: 'EPSG:28992', origin: [-285401.92, 903401.92], extentAtZoom0: 880803.84 };
const source = (id, grid) => `[[sources]]\nid = "${id}"\npath = "a.pmtiles"\ntile_grid = "${grid}"\n`;

it('gives each source its grid, by name, by numbers or from a document, and saves it so', async () => {
  const toml = `[tile_grids.Mine]\ncrs = "EPSG:28992"\norigin = [-285401.92, 903401.92]\nextent_at_zoom0 = 880803.84
    [tile_grids.Filed]\npath = "rd.json"\n${['Mine', 'Filed', 'rd.json', 'utm5wgs84quad'].map((grid, i) => source(`s${i}`, grid)).join('')}`;
  const { config, cwd } = await loadFiles({ 'config.toml': toml, 'rd.json': JSON.stringify(documentOfGrid(RD)) });
  const expected = [{ ...RD, id: 'Mine' }, { ...RD, id: 'Filed' }, RD, builtInGrid('UTM05WGS84Quad')];
  expect(config.sources.map(({ tile_grid }) => gridNamed(tile_grid))).toEqual(expected);
  const saved = await loadFiles({ 'config.toml': formatConfig(config, { cwd, variables: {} }) });
  expect(saved.config.sources.map(({ tile_grid }) => gridNamed(tile_grid))).toEqual(expected);
});

it.each([
  [source('a', 'Nope'), /config.toml:4: .*no tile grid "Nope". Use WebMercatorQuad, /],
  [source('a', 'CanadianNAD83_LCC'), /not a quad tree/],
  [source('a', 'gone.json'), /"gone.json" cannot be used: its file cannot be read/],
  ['[tile_grids.A]\ncrs = "4326"', /tile_grids.A .*crs must be a code/],
  ['[tile_grids.A]\ncrs = "simple"', /origin must be two numbers/],
  [
    '[tile_grids.NZTM2000Quad]\ncrs = "EPSG:2193"\norigin = [0, 0]\nextent_at_zoom0 = 1',
    /differs from the built-in grid/,
  ],
])('refuses a grid with the cause (%#)', async (toml, cause) => {
  expect(await problemsOf({ 'config.toml': toml })).toEqual([expect.stringMatching(cause)]);
});

it("takes Martin's grids, on a connection, a table and a file", async () => {
  const yaml = `
tile_grids:
  NZTM2000Quad: { crs: "EPSG:2193", origin: [-3260586.7284, 10438190.1652], extent_at_zoom0: 10018754.1714 }
  Plan: { crs: simple, origin: [0, 1000], extent_at_zoom0: 1000, matrix_at_zoom0: [2, 1] }
postgres:
  connection_string: postgres://db/gis
  tile_grid: NZTM2000Quad
  tables: { rooms: { table: rooms, tile_grid: Plan } }
  functions: { f: { function: f, tile_grid: WebMercatorQuad } }
mbtiles:
  sources: { a: a.mbtiles, b: { path: b.mbtiles, tile_grid: WorldCRS84Quad } }`;
  const { config, warnings } = await loadFiles({ 'm.yaml': yaml }, { configFile: 'm.yaml' });
  const { postgres, sources } = config;
  const ids = [postgres, ...postgres.tables, ...postgres.functions, ...sources].map(
    ({ tile_grid }) => tile_grid && gridNamed(tile_grid).id,
  );
  expect([ids, warnings]).toEqual([['NZTM2000Quad', 'Plan', 'WebMercatorQuad', undefined, 'WorldCRS84Quad'], []]);
});
