import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { crsOf } from '#libs/geo/crs';
import { builtInGrid, matrixSize, projectionOf } from '#libs/geo/tile-grid';
import { areaOf, shapeProjector, windingAt, WORLD_UNITS } from './index.js';

const box = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });
const circle = (lat, last) => Array.from({ length: last + 1 }, (_, i) => [-180 + i * 10, lat]);
const share = fc.integer({ min: 1, max: 99_999 }).map((n) => n / 100_000);
const SOUTH_POLAR = crsOf('EPSG:3031');

/** Each with what it holds, by a rule that knows nothing of grids. */
const AREAS = [
  [
    'the world with a hole',
    polygon(box(-180, -90, 180, 90), box(-20, 30, 40, 60)),
    (lon, lat) => !(lon > -20 && lon < 40 && lat > 30 && lat < 60),
  ],
  [
    'a band from 20° W to 170° E',
    polygon(box(-20, -50, 170, 70)),
    (lon, lat) => lon > -20 && lon < 170 && lat > -50 && lat < 70,
  ],
  [
    'a box that goes on past 180°',
    polygon(box(150, -60, 220, 65)),
    (lon, lat) => (lon > 150 || lon < -140) && lat > -60 && lat < 65,
  ],
  ['a cap with its foot on the pole', polygon(box(-180, -90, 180, -40)), (_, lat) => lat < -40],
  [
    'a square around the south pole, in metres',
    polygon(box(-3e6, -2e6, 4e6, 5e6)),
    (lon, lat) => {
      const [x, y] = SOUTH_POLAR.fromLonLat(lon, lat);
      return x > -3e6 && x < 4e6 && y > -2e6 && y < 5e6;
    },
    SOUTH_POLAR,
  ],
];

describe.each([
  'EuropeanETRS89_LAEAQuad',
  'UPSArcticWGS84Quad',
  'UPSAntarcticWGS84Quad',
  'WorldCRS84Quad',
  'NZTM2000Quad',
  'UTM31WGS84Quad',
  'WorldMercatorWGS84Quad',
])('on %s', (name) => {
  const grid = builtInGrid(name);
  const [columns, rows] = matrixSize(0, grid);

  it.each(AREAS)('%s covers the right places', (_, geometry, holds, crs) => {
    const rings = shapeProjector(grid, 6)
      .ofGeometry(geometry, crs)
      .flatMap(({ paths }) => paths);
    const property = fc.property(share, share, (across, down) => {
      const [x, y] = [across * columns, down * rows];
      const isInside = windingAt(rings, x * WORLD_UNITS, y * WORLD_UNITS) > 0;
      const [lon, lat] = projectionOf(grid).toLonLat(x, y);
      // The UTM grids reach a little beyond their world.
      return Number.isNaN(lon) || isInside === holds(lon, lat);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });
});

describe('around a pole', () => {
  const grid = builtInGrid('UPSArcticWGS84Quad');
  const shapesOf = (geometry, system?) => shapeProjector(grid).ofGeometry(geometry, system);
  const metres = (units) => (units / WORLD_UNITS) * grid.extentAtZoom0;
  // From gdaltransform: 80° N is so far from the pole.
  const RADIUS_M = 1_112_951.137;

  it.each([35, 36])('a ring of %i steps along a parallel is a disc', (last) => {
    const [{ paths }] = shapesOf(polygon([...circle(80, last), [-180, 80]]));
    expect(metres(metres(areaOf(paths))) / (Math.PI * RADIUS_M ** 2)).toBeCloseTo(1, 5);
  });

  it('a line across 180° goes the short way, and bends with its parallel', () => {
    const [{ paths }] = shapesOf({
      type: 'LineString',
      coordinates: [
        [150, 80],
        [-150, 80],
      ],
    });
    const [line] = paths.map((path) => path.map((units) => metres(units - WORLD_UNITS / 2)));
    for (let at = 2; at < line.length; at += 2) {
      const middle = [0, 1].map((axis) => (line[at + axis] + line[at + axis - 2]) / 2);
      expect(Math.abs(Math.hypot(...middle) - RADIUS_M)).toBeLessThan(0.5);
      expect(middle[1]).toBeLessThan(-0.86 * RADIUS_M);
    }
  });

  it("a line in the grid's own system stays straight", () => {
    const line = {
      type: 'LineString',
      coordinates: [
        [1e6, 2e6],
        [3e6, 2e6],
      ],
    };
    expect(shapesOf(line, crsOf('EPSG:32661'))[0].paths[0]).toHaveLength(4);
  });
});
