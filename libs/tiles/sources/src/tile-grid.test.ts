import { execFileSync } from 'node:child_process';
import { describe, expect, it, onTestFinished } from 'vitest';
import { gzipSync } from 'node:zlib';
import { Database } from '#libs/core/sqlite';
import { decompress, tileBox } from '#libs/geo/tile';
import { builtInGrid, projectionOf, tileNear, wholeRange } from '#libs/geo/tile-grid';
import { featuresIn, needing, scratchFolder, startOrigin, vectorTile } from '#tools/testbed';
import { composeSources, createSink, openSource } from './index.js';
import { failure, labelAt, PNG, scratchFile, WRITERS } from './testing/archives.js';
import { closedAfterTest, coordOf } from './testing/contract.js';
import { runInDuckDb } from './testing/duckdb.js';
import { geoTiff, rgbaOf } from './testing/rasters.js';

const [LAEA, ARCTIC, DEGREES, UTM] = [
  'EuropeanETRS89_LAEAQuad',
  'UPSArcticWGS84Quad',
  'WorldCRS84Quad',
  'UTM31WGS84Quad',
].map(builtInGrid);
const PLAN = { id: 'Plan', crs: 'simple', origin: [0, 1000], extentAtZoom0: 1000 };
const open = (path, tile_grid?, more?) => closedAfterTest(openSource({ path, tile_grid, ...more }));
const run = (program, args, input?) => String(execFileSync(program, args.map(String), { input }));
const boxesAt = async (source, coord) => {
  const tile = await source.getTile(coord);
  return featuresIn(tile && (await decompress(tile))).map(({ box }) => box);
};
async function listed(source, z) {
  const places = [];
  for await (const coords of source.listTiles(wholeRange(z, source.metadata.tileGrid)))
    places.push(...coords.map(({ x, y }) => `${z}/${x}/${y}`));
  return places.sort();
}

describe.each(['a.mbtiles', 'a.pmtiles', 'a/'])('%s', (name) => {
  async function write(location, tileGrid, places, keepsExisting = false) {
    const sink = await createSink(location, { format: 'pbf', tileGrid, keepsExisting });
    for (const place of places)
      await sink.putTile(coordOf(place), { data: vectorTile(place), compression: 'identity' });
    await sink.finish({ format: 'pbf', minzoom: 0, maxzoom: 2, tileGrid });
    return location;
  }

  it.each([
    [DEGREES, ['0/1/0', '2/0/3', '2/7/0']],
    [UTM, ['0/0/1', '2/0/0', '2/3/7']],
    [PLAN, ['0/0/0', '2/0/0', '2/3/1']],
  ])('is read back on $id', async (grid, places) => {
    const file = await write(scratchFile(name), grid, places.slice(0, 2));
    const source = await open(await write(file, grid, places.slice(2), true));
    expect(source.metadata).toMatchObject({ tileGrid: grid, minzoom: 0, maxzoom: 2 });
    expect('center' in source.metadata).toBe(grid !== PLAN && name !== 'a/');
    expect(await Promise.all(places.map((place) => labelAt(source, place)))).toEqual(places);
    expect([...(await listed(source, 0)), ...(await listed(source, 2))]).toEqual(places);
  });

  it('is not added to, nor served, on another grid', async () => {
    const file = await write(scratchFile(name), LAEA, ['0/0/0']);
    await expect(write(file, undefined, ['1/0/0'], true)).rejects.toThrow(
      /on the tile grid EuropeanETRS89_LAEAQuad, and these are on WebMercatorQuad/,
    );
    await expect(open(file, 'NZTM2000Quad')).rejects.toThrow(/not on NZTM2000Quad/);
  });
});

it('counts the rows of MBTiles from the bottom of a tall grid', async () => {
  const file = scratchFile('a.mbtiles');
  const sink = await createSink(file, { tileGrid: UTM });
  await sink.putTile({ z: 1, x: 1, y: 0 }, { data: PNG, compression: 'identity' });
  await sink.finish({ format: 'png', minzoom: 1, maxzoom: 1 });
  const database = new Database(file, { readonly: true });
  onTestFinished(() => void database.close());
  expect(database.prepare('SELECT zoom_level, tile_column, tile_row FROM tiles').raw().all()).toEqual([[1, 1, 3]]);
});

it.each(['mbtiles', 'pmtiles'])('takes the grid of a foreign %s from the settings, as Martin does', async (type) => {
  const file = WRITERS[type](scratchFile(`a.${type}`), { '1/1/0': vectorTile('here') });
  const [plain, declared] = [await open(file), await open(file, 'WorldCRS84Quad')];
  expect([await labelAt(declared, '1/1/0'), await labelAt(declared, '1/3/0')]).toEqual(['here', undefined]);
  expect(declared.version).not.toBe(plain.version);
  const members = Object.entries({ plain, declared }).map(([id, { metadata }]) => ({ id, metadata }));
  expect(() => composeSources(members)).toThrow(/"plain" is on WebMercatorQuad and "declared" is on WorldCRS84Quad/);
});

describe(...needing(['gdaltransform', 'gdal2tiles.py'], 'beside GDAL'), () => {
  const ramp = (column, row) => [column, row, 0];
  const tiffOf = (raster) => `${scratchFolder({ 'a.tif': geoTiff({ pixel: ramp, ...raster }) })}/a.tif`;

  it.each([
    ['-w none --no-kml'],
    ['-w none --no-kml --tmscompatible'],
    ['--xyz'],
    ['--xyz --tmscompatible --tilesize 512'],
    ['--xyz -w none -k'],
  ])('places what gdal2tiles -p geodetic %s makes', async (flags) => {
    const [tiff, folder] = [tiffOf({ epsg: 4326, place: [100, 50, 1 / 32] }), scratchFolder()];
    run('gdal2tiles.py', ['-q', '-p', 'geodetic', '-r', 'near', '-z', '3-4', ...flags.split(' '), tiff, folder]);
    const source = await open(folder);
    const { tileGrid, maxzoom: z } = source.metadata;
    expect([tileGrid, z]).toEqual([DEGREES, flags.includes('compatible') ? 4 : 3]);
    const coord = tileNear([104, 44], z, DEGREES);
    const { at, width } = await rgbaOf((await source.getTile(coord)).data);
    const [x, y] = [284, 46].map((degrees) => Math.floor((((degrees / 180) * 2 ** z) % 1) * width));
    expect(at(x, y).slice(0, 2)).toEqual([expect.closeTo(128, -1), expect.closeTo(192, -1)]);
    expect(await listed(source, z)).toContain(`${z}/${coord.x}/${coord.y}`);
  });

  it("reads the grid that GDAL's MVT driver declares", async () => {
    const folder = scratchFolder({ 'a.geojson': '{"type":"Point","coordinates":[10,52]}' });
    const scheme = 'TILING_SCHEME=EPSG:3035,2000000,5500000,4500000';
    run('ogr2ogr', ['-f', 'MVT', '-dsco', scheme, '-dsco', 'MAXZOOM=3', `${folder}/out`, `${folder}/a.geojson`]);
    const [theirs, ours] = [await open(`${folder}/out`), await open(`${folder}/a.geojson`, LAEA)];
    expect(theirs.metadata.tileGrid).toEqual(LAEA);
    const coord = tileNear([10, 52], 3, LAEA);
    expect(await boxesAt(theirs, coord)).toHaveLength(1);
    expect(await boxesAt(ours, coord)).toEqual(await boxesAt(theirs, coord));
  });

  it.each([
    ['a UTM zone on an equal-area grid', LAEA, { epsg: 32632, place: [4e5, 5.8e6, 1000] }, [9, 51], 5],
    ['its own system', LAEA, { epsg: 3035, place: [4.2e6, 3.3e6, 1000] }, [10, 52], 5],
    ['the world at a pole', ARCTIC, { epsg: 4326, height: 128, place: [-180, 90, 360 / 256] }, [170, 89], 2],
    ['a pole on a polar grid', ARCTIC, { epsg: 3413, place: [-1e6, 1e6, 8000] }, [20, 89], 5],
    ['a pole on a two-tile grid', DEGREES, { epsg: 3413, place: [-1e6, 1e6, 8000] }, [179, 89], 3],
    ['180° on a two-tile grid', DEGREES, { epsg: 32660, place: [7e5, 2e6, 2000] }, [-179, 16], 5],
  ])('cuts a GeoTIFF of %s as gdalwarp does', async (_, grid, raster, place, z) => {
    const [tiff, out] = [tiffOf(raster), scratchFile('theirs.tif')];
    const coord = tileNear(place, z, grid);
    const box = ['-te', ...tileBox(coord, grid), '-ts', 256, 256, '-wo', 'SAMPLE_GRID=YES', '-wo', 'SOURCE_EXTRA=256'];
    run('gdalwarp', ['-q', '-et', 0, '-t_srs', grid.crs, ...box, '-dstalpha', '-co', 'PHOTOMETRIC=RGB', tiff, out]);
    const source = await open(tiff, grid, { resampling: 'nearest', maxzoom: z });
    const [ours, theirs] = [(await rgbaOf((await source.getTile(coord)).data)).data, (await rgbaOf(out)).data];
    let [shown, wrong] = [0, 0];
    for (let at = 0; at < ours.length; at += 4) {
      shown += Number(theirs[at + 3] > 0);
      const differs = (band) => Math.abs(ours[at + band] - theirs[at + band]) > 1;
      wrong += Number(differs(3) || (theirs[at + 3] > 0 && (differs(0) || differs(1))));
    }
    expect(shown).toBeGreaterThan(5000);
    expect(wrong).toBeLessThan(100);
    const ranges = projectionOf(grid).tileRanges(source.metadata.bounds, z);
    expect(
      ranges.some(
        ({ minX, maxX, minY, maxY }) => coord.x >= minX && coord.x <= maxX && coord.y >= minY && coord.y <= maxY,
      ),
    ).toBe(true);
  });

  it.each([ARCTIC, DEGREES])('puts a point of CSV and of GeoParquet where gdaltransform does on $id', async (grid) => {
    const folder = scratchFolder({ 'a.csv': 'lon,lat\n24.94,60.17\n', 'b.csv': 'x,y\n385700.42,6672126.74\n' });
    await runInDuckDb(`COPY (SELECT 'POINT(24.94 60.17)'::GEOMETRY AS geometry) TO '${folder}/a.parquet'`);
    const coord = tileNear([24.94, 60.17], 10, grid);
    const [left, bottom, right, top] = tileBox(coord, grid);
    for (const [file, crs, place] of [
      ['a.csv', undefined, '24.94 60.17'],
      ['a.parquet', undefined, '24.94 60.17'],
      ['b.csv', 'EPSG:3067', '385700.42 6672126.74'],
    ]) {
      const [x, y] = run('gdaltransform', ['-s_srs', crs ?? 'EPSG:4326', '-t_srs', grid.crs], place)
        .split(' ')
        .map(Number);
      const at = [(x - left) / (right - left), (top - y) / (top - bottom)].map((share) => Math.round(share * 4096));
      expect(await boxesAt(await open(`${folder}/${file}`, grid, { crs }), coord), file).toEqual([[...at, ...at]]);
    }
  });
});

it('gives a raster the zoom of its pixels on the grid, and refuses one that the grid does not cover', async () => {
  const tiff = geoTiff({ epsg: 3035, place: [4.2e6, 3.3e6, 17578.125 / 2 ** 7], pixel: () => [1] });
  const file = `${scratchFolder({ 'a.tif': tiff })}/a.tif`;
  expect((await open(file, LAEA)).metadata.maxzoom).toBe(7);
  await expect(open(file, 'NZTM2000Quad')).rejects.toThrow(/lies outside the tile grid NZTM2000Quad/);
});

it('takes the numbers of a floor plan as they are', async () => {
  const room = {
    type: 'Polygon',
    coordinates: [
      [
        [250, 500],
        [500, 500],
        [500, 750],
        [250, 500],
      ],
    ],
  };
  const folder = scratchFolder({ 'a.geojson': JSON.stringify(room), 'a.csv': 'x,y\n250,500\n', 'a.png': PNG });
  await runInDuckDb(`COPY (SELECT 'POINT(250 500)'::GEOMETRY AS geometry) TO '${folder}/a.parquet'`);
  const sources = await Promise.all(['a.geojson', 'a.csv', 'a.parquet'].map((file) => open(`${folder}/${file}`, PLAN)));
  const point = [[1024, 2048, 1024, 2048]];
  expect(await Promise.all(sources.map((source) => boxesAt(source, coordOf('0/0/0'))))).toEqual([
    [[1024, 1024, 2048, 2048]],
    point,
    point,
  ]);
  expect(sources.map(({ metadata }) => metadata.bounds ?? metadata.center)).toEqual([undefined, undefined, undefined]);
  const picture = await open(`${folder}/a.png`, { ...PLAN, origin: [0, 2], extentAtZoom0: 2 }, { type: 'image' });
  const { at } = await rgbaOf((await picture.getTile(coordOf('0/0/0'))).data);
  expect([at(64, 192)[3] > 0, at(64, 64)[3], at(192, 192)[3]]).toEqual([true, 0, 0]);
});

it('shows a shape that goes round a pole in the tiles at the pole', async () => {
  const ring = '0 80, 120 80, -120 80, 0 80';
  const folder = scratchFolder({ 'a.csv': `wkt\n"POLYGON((${ring}))"\n` });
  await runInDuckDb(`COPY (SELECT 'POLYGON((${ring}))'::GEOMETRY AS geometry) TO '${folder}/a.parquet'`);
  for (const file of ['a.csv', 'a.parquet']) {
    const source = await open(`${folder}/${file}`, ARCTIC);
    expect(await boxesAt(source, tileNear([170, 89], 10, ARCTIC)), file).toEqual([[-128, -128, 4224, 4224]]);
    expect(source.metadata.bounds).toMatchObject({ 0: -180, 2: 180, 3: 90 });
  }
});

describe('a WMS', () => {
  async function wms(query, grid?) {
    const origin = await startOrigin({ wms: PNG });
    onTestFinished(() => origin.close());
    const source = await open(
      `${origin.url}/wms?SERVICE=WMS&REQUEST=GetMap&WIDTH={width}&FORMAT=image/png&${query}`,
      grid,
    );
    return { origin, source };
  }

  it.each([
    ['VERSION=1.3.0&CRS=EPSG:3857&BBOX={bbox}', undefined, '0,0,20037508.342789244,20037508.342789244'],
    ['VERSION=1.1.1&SRS=EPSG:3857&BBOX={bbox-epsg-3857}', undefined, '0,0,20037508.342789244,20037508.342789244'],
    ['VERSION=1.3.0&CRS=EPSG:4326&BBOX={bbox}', undefined, '0,-90,90,0'],
    ['VERSION=1.3.0&CRS=CRS:84&BBOX={bbox}', DEGREES, '-90,0,0,90'],
    ['version=1.1.1&srs=EPSG%3A4326&BBOX={bbox}', DEGREES, '-90,0,0,90'],
    ['VERSION=1.3.0&CRS={crs}&BBOX={bbox}', LAEA, '3250000,4250000,5500000,6500000'],
    ['VERSION=1.1.1&SRS={crs}&BBOX={bbox}', LAEA, '4250000,3250000,6500000,5500000'],
  ])('is asked with %s', async (query, grid, box) => {
    const { origin, source } = await wms(query, grid);
    expect((await source.getTile(coordOf('1/1/0'))).data).toEqual(PNG);
    const asked = new URL(origin.requests.at(-1).url, origin.url).searchParams;
    const numbers = (text) => text.split(',').map((side) => Number(side) + 0);
    expect([numbers(asked.get('BBOX')), asked.get('WIDTH')]).toEqual([numbers(box), '256']);
    expect(source.metadata.tileGrid).toEqual(query.includes('4326') ? DEGREES : grid);
  });

  it('is refused in a system other than that of its grid', async () => {
    await expect(wms('CRS=EPSG:2056&BBOX={bbox}', LAEA)).rejects.toThrow(
      /asked for EPSG:2056, but the tile grid Eu.* is in EPSG:3035/,
    );
  });

  it.each([Buffer.from, gzipSync])('fails with what a service exception says (%#)', async (pack) => {
    const { origin, source } = await wms('CRS={crs}&BBOX={bbox}');
    origin.files.wms = pack(
      '<?xml version="1.0"?>\n<ServiceExceptionReport><ServiceException code="LayerNotDefined">No layer roads</ServiceException></ServiceExceptionReport>',
    );
    await expect(source.getTile(coordOf('1/1/0'))).rejects.toMatchObject(
      failure('origin_failed', /exception for 1\/1\/0 \(LayerNotDefined: No layer roads\)/),
    );
  });
});
