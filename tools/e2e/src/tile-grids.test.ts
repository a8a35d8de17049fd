import fs from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { builtInGrid, tileNear } from '#libs/geo/tile-grid';
import { featuresIn, freePort, runCli, scratchFolder, startServer } from '#tools/testbed';
import sharp from 'sharp';
import { adminApi, townXml, until } from './testing/builds.js';

const LAEA = builtInGrid('EuropeanETRS89_LAEAQuad');
const TOWNS = 'name,lon,lat\nHelsinki,24.94,60.17\nLisbon,-9.14,38.72\n';
const source = (id, path, grid, more = '') =>
  `[[sources]]\nid = "${id}"\npath = "${path}"\ntile_grid = "${grid}"\n${more}\n`;
const CONFIG = [
  '[aliases]\nsources = { both = ["europe", "shallow"] }\n',
  source('europe', 'towns.csv', LAEA.id),
  source('shallow', 'towns.csv', LAEA.id, 'maxzoom = 3'),
  source('degrees', 'towns.csv', 'WorldCRS84Quad'),
  source(
    'slope',
    'slope.png',
    LAEA.id,
    'type = "image"\ncrs = "EPSG:3035"\nencoding = "terrarium"\nresampling = "nearest"',
  ),
  `[build]\nallowed_roots = "."\n[[build.extracts]]\nid = "town"\npath = "town.osm"\ntile_grid = "${LAEA.id}"\n`,
  '[[hillshades]]\nid = "shade"\nsource = "slope"\nazimuth = 270\n[[contours]]\nid = "lines"\nsource = "slope"\n',
].join('');

/** Tile 12/2112/2084 of the grid, which holds the middle of its projection. It rises 1 m with each pixel to the east. */
const PIXEL_M = 17578.125 / 4096;
const SLOPE = { z: 12, x: 2112, y: 2084 };
async function slopeFiles() {
  const pixels = Buffer.from(Array.from({ length: 256 * 256 }, (_, i) => [128, i % 256, 0]).flat());
  const [left, top] = [2e6 + (SLOPE.x * 256 + 0.5) * PIXEL_M, 5.5e6 - (SLOPE.y * 256 + 0.5) * PIXEL_M];
  const image = await sharp(pixels, { raw: { width: 256, height: 256, channels: 3 } })
    .png()
    .toBuffer();
  return { 'slope.png': image, 'slope.pgw': [PIXEL_M, 0, 0, -PIXEL_M, left, top].join('\n') };
}

describe('a server with sources on other grids', () => {
  let server;
  let admin;
  beforeAll(async () => {
    admin = `127.0.0.1:${await freePort()}`;
    const config = `server.admin_bind = "${admin}"\n${CONFIG}`;
    const cwd = scratchFolder({
      'towns.csv': TOWNS,
      'town.osm': townXml('Mosta', 2),
      'config.toml': config,
      ...(await slopeFiles()),
    });
    server = await startServer([], { cwd });
  });
  const json = async (path) => (await server.fetch(path)).json();
  const bytes = async (path) => new Uint8Array(await (await server.fetch(path)).arrayBuffer());
  const pathOf = (id, { z, x, y }, ending = 'pbf') => `/data/${id}/${z}/${x}/${y}.${ending}`;

  it('names the grid in TileJSON and in the catalog', async () => {
    const tileGrid = {
      id: 'WorldCRS84Quad',
      crs: 'EPSG:4326',
      origin: [-180, 90],
      extentAtZoom0: 180,
      matrixAtZoom0: [2, 1],
    };
    expect(await json('/data/degrees.json')).toMatchObject({ tileGrid, bounds: [-9.14, 38.72, 24.94, 60.17] });
    const { tiles } = await json('/catalog');
    expect(['both', 'shade', 'lines'].map((id) => tiles[id].tile_grid)).toEqual([LAEA.id, LAEA.id, LAEA.id]);
  });

  it('has just the tiles of the grid', async () => {
    expect(featuresIn(await bytes('/degrees/0/1/0'))).toMatchObject([{ properties: { name: 'Helsinki' } }]);
    for (const path of ['/data/degrees/0/2/0.pbf', '/data/degrees/0/0/1.pbf', '/data/europe/0/1/0.pbf'])
      expect(await json(path)).toMatchObject({ status: 400, code: 'tile_coordinates_invalid' });
  });

  it('magnifies a member of an alias, and gives GeoJSON in degrees', async () => {
    const { features } = await json(`${pathOf('both', tileNear([24.94, 60.17], 5, LAEA), 'geojson')}?crs=wgs84`);
    const place = [expect.closeTo(24.94, 2), expect.closeTo(60.17, 2)];
    expect(features.map(({ geometry }) => geometry.coordinates)).toEqual([place, place]);
  });

  it('refuses a mix of grids by name', async () => {
    expect((await json('/data/europe,degrees.json')).detail).toMatch(
      /"europe" is on Eu\w+ and "degrees" is on WorldCRS84Quad/,
    );
    expect((await json('/data/europe@world.json')).code).toBe('tile_grids_differ');
  });

  it('reads heights and shades slopes in metres on the ground', async () => {
    // 10° E, 52° N is at 4,321,000 m east.
    expect((await json('/data/slope/elevation/12/10.0/52.0')).elevation).toBe(Math.floor(2_321_000 / PIXEL_M) % 256);
    const shades = await sharp(await bytes(pathOf('shade', SLOPE, 'png')))
      .greyscale()
      .raw()
      .toBuffer();
    expect(shades[128 * 256 + 128]).toBeCloseTo(255 * Math.sin(Math.PI / 4 + Math.atan(1 / PIXEL_M)), -0.5);
  });

  it('builds an extract on its grid, and copies and warms in parts on one', async () => {
    const jobs = adminApi(`http://${admin}`);
    const copy = {
      kind: 'copy',
      input: 'towns.csv',
      tileset: 'copied',
      tile_grid: 'WorldCRS84Quad',
      maxzoom: 2,
      parts: 2,
    };
    expect(await jobs.build(copy)).toMatchObject({ state: 'succeeded', summary: { tiles: 6 } });
    expect(await jobs.build({ kind: 'warm', source: 'degrees', maxzoom: 0 })).toMatchObject({ summary: { tiles: 2 } });
    const namesIn = async (path) => featuresIn(await bytes(path)).map(({ properties }) => properties.name);
    await until(async () => expect(await namesIn('/data/copied/0/1/0.pbf')).toEqual(['Helsinki']));
    await until(async () => expect(await namesIn(pathOf('town', tileNear([14.4, 35.9], 8, LAEA)))).toContain('Mosta'));
    expect(await json('/data/town.json')).toMatchObject({ tileGrid: LAEA, maxzoom: 11 });
  });

  it('purges the tiles of a box, and no others', async () => {
    for (const place of [
      [24.94, 60.17],
      [-9.14, 38.72],
    ])
      await bytes(pathOf('europe', tileNear(place, 9, LAEA)));
    const purge = async (bounds) => {
      const body = JSON.stringify({ source: 'europe', bounds });
      const response = await fetch(`http://${admin}/admin/v1/cache/purge`, { method: 'POST', body });
      return (await response.json()).purged.memory;
    };
    expect([await purge([0, 50, 1, 51]), await purge([-9.2, 38.7, -9.1, 38.8])]).toEqual([0, 1]);
  });
});

it('copies a file onto a grid, and the archive on by a box and by a list', async () => {
  const cwd = scratchFolder({ 'towns.csv': TOWNS, 'list.txt': '0/1/0\n2/4/0\n' });
  const run = async (line) => {
    const { stdout, stderr } = await runCli(line.split(' '), { cwd });
    return stdout + stderr;
  };
  expect(await run('copy towns.csv a.pmtiles --tile-grid WorldCRS84Quad --maxzoom 2')).toMatch(/Copied 6 tiles/);
  expect(await run('copy a.pmtiles b/ --bounds 10,50,30,70 --list list.txt')).toMatch(/Copied 2 tiles/);
  expect(featuresIn(fs.readFileSync(`${cwd}/b/2/4/0.pbf`))).toMatchObject([{ properties: { name: 'Helsinki' } }]);
  expect(await run('inspect b --verify')).toMatch(/tile grid +WorldCRS84Quad[^]*2 tiles read/);
  expect(await run('copy a.pmtiles towns.csv c.mbtiles --maxzoom 1')).toMatch(/mixes tile grids/);
});
