import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isValidCoord } from '#libs/geo/tile';
import { needing, sharedData } from '#tools/testbed';
import { BUILT_IN_GRID_NAMES, builtInGrid, checkedGrid, commonGrid, documentOfGrid, gridOfDocument } from './index.js';
import { isWebMercator, matrixSize, projectionOf, sameGrid, tileBox } from './index.js';

const NAMES = ['EuropeanETRS89_LAEAQuad', 'UPSArcticWGS84Quad', 'UPSAntarcticWGS84Quad', 'WorldCRS84Quad'];
const ALL = [...NAMES, 'NZTM2000Quad', 'UTM31WGS84Quad', 'UTM60WGS84Quad', 'WorldMercatorWGS84Quad'];
const share = fc.integer({ min: 1, max: 9999 }).map((n) => n / 10_000);
const holds = ([west, south, east, north], [lon, lat]) =>
  lat >= south - 1e-7 &&
  lat <= north + 1e-7 &&
  (west <= east ? lon >= west - 1e-7 && lon <= east + 1e-7 : lon >= west - 1e-7 || lon <= east + 1e-7);

describe(...needing(['shared-data'], 'the published documents'), () => {
  const read = (name) => JSON.parse(fs.readFileSync(sharedData('tile-grids', `${name}.json`), 'utf8'));
  const QUADS = [...ALL.filter((name) => name !== 'UTM60WGS84Quad'), 'WGS1984Quad', 'WebMercatorQuad'];

  it.each([...QUADS, 'LINZAntarticaMapTilegrid'])('%s is the built-in grid', (name) => {
    expect(gridOfDocument(read(name))).toEqual(builtInGrid(name));
  });

  it.each(QUADS)('%s is written with the same matrices', (name) => {
    const [theirs, ours] = [read(name), documentOfGrid(builtInGrid(name))];
    const counts = ({ id, matrixWidth, matrixHeight }) => [id, matrixWidth, matrixHeight];
    expect(ours.tileMatrices.map(counts)).toEqual(theirs.tileMatrices.map(counts));
    expect(ours.uri).toBe(theirs.uri);
    const [first, own] = [theirs.tileMatrices[0], ours.tileMatrices[0]];
    expect(own.pointOfOrigin).toEqual(first.pointOfOrigin.map((value) => expect.closeTo(value, 5)));
    expect(own.scaleDenominator / first.scaleDenominator).toBeCloseTo(1, 8);
  });

  it('refuses the Canadian grid, with the cause', () => {
    expect(() => gridOfDocument(read('CanadianNAD83_LCC'))).toThrow(
      /"CanadianNAD83_LCC".*not a quad tree.*1\.70588 times/,
    );
  });
});

describe('a document', () => {
  const matrices = (count, more) =>
    Array.from({ length: count }, (_, z) => ({
      ...{ id: `${z}`, cellSize: 8 / 2 ** z, pointOfOrigin: [100, 5000], tileWidth: 256, tileHeight: 256 },
      ...{ matrixWidth: 2 ** z, matrixHeight: 2 ** z, ...more?.(z) },
    }));
  const gridOf = (tileMatrices, more?) => gridOfDocument({ id: 'A', crs: 'EPSG:27700', tileMatrices, ...more });
  const PLAIN = { id: 'A', crs: 'EPSG:27700', origin: [100, 5000], extentAtZoom0: 2048 };

  it.each([
    ['that begins at zoom 2', matrices(5).slice(2), PLAIN],
    ['from its finest matrix', matrices(3).reverse(), PLAIN],
    [
      'with 512 px tiles',
      matrices(3, () => ({ tileWidth: 512, tileHeight: 512 })),
      { ...PLAIN, extentAtZoom0: 4096, tileSize: 512 },
    ],
    ['from the bottom left', matrices(3, () => ({ cornerOfOrigin: 'bottomLeft' })), { ...PLAIN, origin: [100, 7048] }],
    ['three tiles wide', matrices(3, (z) => ({ matrixWidth: 3 * 2 ** z })), { ...PLAIN, matrixAtZoom0: [3, 1] }],
  ])('is read %s', (_, tileMatrices, grid) => expect(gridOf(tileMatrices)).toEqual(grid));

  it('is read in version 1, with the axes of its system', () => {
    const matrix = { identifier: '0', scaleDenominator: 62779017.857142866, topLeftCorner: [5500000, 2000000] };
    const tileMatrix = [{ ...matrix, tileWidth: 256, tileHeight: 256, matrixWidth: 1, matrixHeight: 1 }];
    const grid = gridOfDocument({ identifier: 'L', supportedCRS: 'urn:ogc:def:crs:EPSG::3035', tileMatrix });
    expect(grid).toEqual({ id: 'L', crs: 'EPSG:3035', origin: [2e6, 5.5e6], extentAtZoom0: 4.5e6 });
  });

  it.each([
    [matrices(3).toSpliced(1, 1), /4 times as wide/],
    [matrices(2, (z) => ({ pointOfOrigin: [100 + z, 5000] })), /differ in origin/],
    [matrices(2, () => ({ tileHeight: 128 })), /not square/],
    [matrices(2, () => ({ variableMatrixWidths: [{}] })), /joins tiles/],
    [[null], /has no pointOfOrigin/],
    [undefined, /not an OGC tile matrix set/],
  ])('is refused with the cause (%#)', (tileMatrices, cause) => expect(() => gridOf(tileMatrices)).toThrow(cause));

  it('reads back as the grid that it was written from', () => {
    const plan = checkedGrid({ id: 'Plan', crs: 'simple', origin: [0, 9], extentAtZoom0: 9, tileSize: 512 });
    for (const grid of [...BUILT_IN_GRID_NAMES.map(builtInGrid), plan])
      expect(gridOfDocument(documentOfGrid(grid))).toEqual(grid);
  });
});

it('tells grids apart by their numbers, and refuses a mix by name', () => {
  const rounded = { id: 'Mine', crs: 'EPSG:900913', origin: [-20037508.34, 20037508.34], extentAtZoom0: 40075016.68 };
  expect(isWebMercator(checkedGrid(rounded))).toBe(true);
  expect(sameGrid(builtInGrid('WGS1984Quad'), builtInGrid('WorldCRS84Quad'))).toBe(true);
  expect(isWebMercator(builtInGrid('WorldMercatorWGS84Quad'))).toBe(false);
  const mix = [
    ['a', undefined],
    ['b', builtInGrid('NZTM2000Quad')],
  ];
  expect(() => commonGrid('It', mix)).toThrow('"a" is on WebMercatorQuad and "b" is on NZTM2000Quad');
  const exists = (x, y) => isValidCoord({ z: 0, x, y }, builtInGrid('WorldCRS84Quad'));
  expect([exists(1, 0), exists(2, 0), exists(0, 1)]).toEqual([true, false, false]);
});

describe.each(ALL)('%s', (name) => {
  const grid = builtInGrid(name);
  const projection = projectionOf(grid);
  const tile = fc.tuple(fc.integer({ min: 0, max: 16 }), share, share).map(([z, across, down]) => {
    const [columns, rows] = matrixSize(z, grid);
    return { z, x: Math.floor(across * columns), y: Math.floor(down * rows) };
  });

  it("holds every place of a tile in the tile's bounds", () => {
    const property = fc.property(tile, share, share, ({ z, x, y }, across, down) => {
      const place = projection.toLonLat((x + across) / 2 ** z, (y + down) / 2 ** z);
      // The UTM grids reach a little beyond their world.
      fc.pre(!Number.isNaN(place[0]));
      return holds(projection.tileBounds({ z, x, y }), place);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('finds the tile of every place in a box, once', () => {
    const sides = fc.array(share, { minLength: 6, maxLength: 6 });
    const property = fc.property(tile, sides, ({ z, x, y }, [across, down, ...reach]) => {
      const [lon, lat] = projection.toLonLat((x + across) / 2 ** z, (y + down) / 2 ** z);
      fc.pre(!Number.isNaN(lon));
      const [west, south, east, north] = reach.map((one) => 170 * one ** 6);
      const wrap = (degrees) => ((degrees + 540) % 360) - 180;
      const box = [wrap(lon - west), Math.max(-90, lat - south), wrap(lon + east), Math.min(90, lat + north)];
      const ranges = projection.tileRanges(box, z);
      return (
        ranges.filter(({ minX, minY, maxX, maxY }) => x >= minX && x <= maxX && y >= minY && y <= maxY).length === 1
      );
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });
});

it('gives a tile at a pole its quarter of the globe, and one across 180° both sides', () => {
  const near = (bounds) => bounds.map((side) => expect.closeTo(side, 4));
  const arctic = projectionOf(builtInGrid('UPSArcticWGS84Quad'));
  const [west, , east, north] = arctic.tileBounds({ z: 3, x: 4, y: 4 });
  expect([west, east, north]).toEqual(near([0, 90, 90]));
  expect(arctic.tileBounds({ z: 3, x: 4, y: 4 }, 0.1)).toMatchObject({ 0: -180, 2: 180, 3: 90 });
  expect(arctic.tileRanges([-180, 89, 180, 90], 5)).toEqual([{ z: 5, minX: 15, minY: 15, maxX: 16, maxY: 16 }]);
  const { bounds } = projectionOf(builtInGrid('NZTM2000Quad'));
  expect([bounds[0] > 0, bounds[2] < 0]).toEqual([true, true]);
  expect(projectionOf(builtInGrid('WorldCRS84Quad')).tileRanges([170, -10, -170, -5], 1)).toEqual([
    { z: 1, minX: 0, minY: 1, maxX: 0, maxY: 1 },
    { z: 1, minX: 3, minY: 1, maxX: 3, maxY: 1 },
  ]);
});

describe(...needing(['gdaltransform'], 'beside GDAL'), () => {
  it.each(NAMES.slice(0, 2))("a tile's corner on %s is at the same place", (name) => {
    const grid = builtInGrid(name);
    const [left, , , top] = tileBox({ z: 9, x: 250, y: 270 }, grid);
    const input = `${left} ${top}`;
    const theirs = execFileSync('gdaltransform', ['-s_srs', grid.crs, '-t_srs', 'EPSG:4326', '-output_xy'], { input });
    const expected = String(theirs)
      .trim()
      .split(' ')
      .map((text) => expect.closeTo(Number(text), 6));
    expect(projectionOf(grid).toLonLat(250 / 512, 270 / 512)).toEqual(expected);
  });
});
