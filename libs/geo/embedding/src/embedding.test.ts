import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tileAt } from '#libs/geo/tile';
import { builtInGrid, matrixSize } from '#libs/geo/tile-grid';
import { embeddingOf, zoomOffsetOf } from './index.js';
import { embedStyle, ShapeEmbedder } from './shapes/index.js';

const on = (name) => embeddingOf(builtInGrid(name));

// The scale denominators of the OGC's documents, beside Web Mercator's 559,082,264 at zoom 0.
it.each([
  ['WebMercatorQuad', 0],
  ['UPSArcticWGS84Quad', 0],
  ['WorldCRS84Quad', 1],
  ['UTM31WGS84Quad', 1],
  ['NZTM2000Quad', 2],
  ['EuropeanETRS89_LAEAQuad', 3],
])('reads a style on %s so many zooms further in: %i', (name, offset) => {
  expect(zoomOffsetOf(builtInGrid(name))).toBe(offset);
});

it.each(['EuropeanETRS89_LAEAQuad', 'WorldCRS84Quad', 'UTM31WGS84Quad', 'UPSArcticWGS84Quad'])(
  'puts a place of %s in the tile of the map that stands for its own',
  (name) => {
    const embedding = on(name);
    const degrees = (min, max) => fc.integer({ min: min * 1e4, max: max * 1e4 }).map((units) => (units + 0.37) / 1e4);
    const property = fc.property(degrees(0, 6), degrees(40, 65), fc.nat(14), (lon, lat, z) => {
      const [x, y] = embedding.projection.fromLonLat(lon, lat).map((at) => Math.floor(at * 2 ** z));
      const place = embedding.toMap([lon, lat]);
      expect(embedding.gridTile(tileAt(place, z + embedding.zoomOffset))).toEqual({ z, x, y });
      expect(embedding.fromMap(place)).toEqual([expect.closeTo(lon, 6), expect.closeTo(lat, 6)]);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
    const beside = embedding.mapTile({ z: 1, x: 0, y: matrixSize(1, embedding.grid)[1] });
    expect(embedding.gridTile(beside)).toBeUndefined();
  },
);

it('knows that a degree of longitude is half as long at 60°', () => {
  const [across, down] = on('WorldCRS84Quad').worldMetresAt(0.3, 30 / 360);
  expect([across / down, down / 40_075_017]).toEqual([expect.closeTo(0.5, 3), expect.closeTo(1, 3)]);
});

it('bends a parallel into a circle around the pole', () => {
  const parallel = [-180, -90, 0, 90, 180].map((lon) => [lon, 80]);
  const points = new ShapeEmbedder(on('UPSArcticWGS84Quad'), 2).paths('line', [parallel]).flat();
  const radii = points.map(([x, y]) => Math.hypot(x, y));
  expect(points.length).toBeGreaterThan(60);
  expect(Math.min(...radii) / Math.max(...radii)).toBeGreaterThan(0.99);
});

it("moves a style's image and its `within` to the map, and drops what is off the grid", () => {
  const embedding = on('EuropeanETRS89_LAEAQuad');
  const corners = [
    [9, 48],
    [10, 48],
    [10, 47],
    [9, 47],
  ];
  const { sources, layers } = embedStyle(
    {
      version: 8,
      sources: {
        image: { type: 'image', url: 'a.png', coordinates: corners },
        far: { type: 'geojson', data: { type: 'Feature', geometry: { type: 'Point', coordinates: [170, -40] } } },
      },
      layers: [{ id: 'a', filter: ['within', { type: 'Polygon', coordinates: [[...corners, corners[0]]] }] }],
    },
    embedding,
  );
  const corner = embedding.toMap([9, 48]).map((degrees) => expect.closeTo(degrees, 5));
  expect(sources.image.coordinates[0]).toEqual(corner);
  expect(layers[0].filter[1].coordinates[0]).toContainEqual(corner);
  expect(sources.far.data.geometry).toBeNull();
});
