import { beforeAll, describe, expect, it } from 'vitest';
import { needing, startPostgres, type TestPostgres } from '#tools/testbed';
import { windingAt } from '#libs/geo/geometry';
import { tileBox } from '#libs/geo/tile';
import { builtInGrid, tileNear, wholeRange } from '#libs/geo/tile-grid';
import { decodeMvt } from '#libs/geo/vector-tile';
import { TableTileQuery } from './queries/table-tile.js';
import { featuresOf, openDatabase } from './testing/databases.js';

const SCHEMA = `
  CREATE TABLE degrees (id int, geom geometry(Geometry, 4326));
  INSERT INTO degrees VALUES
    (1, 'POLYGON((-180 -90, 180 -90, 180 90, -180 90, -180 -90), (-10 40, 30 40, 30 86, -10 86, -10 40))'),
    (2, 'POLYGON((160 -55, 200 -55, 200 75, 160 75, 160 -55))');
  CREATE TABLE polar (id int, geom geometry(Polygon, 3413));
  INSERT INTO polar VALUES (1, 'POLYGON((-2e6 -3e6, 4e6 -3e6, 4e6 1e6, -2e6 1e6, -2e6 -3e6), (1e6 -2e6, 2e6 -2e6, 2e6 -1e6, 1e6 -2e6))');
  CREATE TABLE mercator (id int, geom geometry(Polygon, 3857));
  INSERT INTO mercator VALUES (1, ST_MakeEnvelope(-2e6, -7e6, 19.9e6, 9e6, 3857));
  CREATE TABLE arcs (id int, geom geography(Polygon));
  INSERT INTO arcs VALUES (1, 'POLYGON((0 60, 120 70, -120 65, 0 60))'), (2, 'POLYGON((170 -45, -170 -45, -170 -30, 170 -30, 170 -45))');
  CREATE TABLE spots (id int, geom geometry(Point, 4326));
  INSERT INTO spots VALUES (1, 'POINT(10 52)'), (2, 'POINT(179.9 70)'), (3, 'POINT(0 90)'), (4, 'POINT(0 -90)'), (5, 'POINT(93 0)');
  CREATE INDEX ON spots USING gist (geom);
  CREATE TABLE rooms (id int, geom geometry);
  INSERT INTO rooms VALUES (1, ST_MakeEnvelope(250, 500, 500, 750));
  INSERT INTO spatial_ref_sys VALUES (949900, 'IAU_2015', 49900, NULL, '+proj=longlat +a=3396190 +b=3376200 +no_defs');
  CREATE TABLE craters (id int, geom geometry(Point, 949900));
  INSERT INTO craters VALUES (1, 'POINT(90 45)');
  CREATE FUNCTION drawn(z int, x int, y int) RETURNS bytea LANGUAGE sql AS 'SELECT NULL::bytea';`;

/** `GRID_SWEEP=1` adds the transverse grids, which take longer. */
const GRIDS = ['EuropeanETRS89_LAEAQuad', 'UPSArcticWGS84Quad', 'WorldCRS84Quad'].concat(
  process.env.GRID_SWEEP ? ['NZTM2000Quad', 'UTM31WGS84Quad'] : [],
);
/** On edges of the shapes, at the pole and on 180°. */
const PLACES = [
  [30, 52],
  [0, 90],
  [180, 75],
  [180, -45],
  [10, 62.3],
];

describe(...needing(['initdb'], 'tables on a grid'), () => {
  let postgres: TestPostgres;
  beforeAll(async () => {
    postgres = await startPostgres({ sql: SCHEMA });
  });
  const openTable = (table, tile_grid) =>
    openDatabase(postgres.url, { tables: [{ id: 't', table, id_column: 'id', tile_grid }] });

  describe.each(GRIDS)('%s', (name) => {
    const grid = builtInGrid(name);
    const srid = grid.crs.slice(5);
    const { maxX, maxY } = wholeRange(0, grid);
    const tiles = [
      { z: 0, x: 0, y: 0 },
      { z: 0, x: maxX, y: maxY },
      ...PLACES.map((place) => tileNear(place, 4, grid)),
    ];

    it.each(['degrees', 'polar', 'mercator', 'arcs'])(
      '%s covers the places that PostGIS says it does',
      async (table) => {
        const database = await openTable(table, name);
        const read = database.reader(database.require('t'));
        const isAtSpot =
          {
            degrees:
              'ST_Intersects(geom, ST_Transform(spot, 4326)) OR ST_Intersects(geom, ST_Translate(ST_Transform(spot, 4326), 360, 0))',
            arcs: 'ST_Covers(geom, ST_Transform(spot, 4326)::geography)',
          }[table] ?? 'ST_Intersects(geom, ST_Transform(spot, ST_SRID(geom)))';
        for (const coord of tiles) {
          const [left, bottom, right] = tileBox(coord, grid);
          const probes = Array.from({ length: 144 }, (_, i) => [
            171.3 + 341 * (i % 12),
            163.7 + 341 * Math.floor(i / 12),
          ]);
          const spots = probes.map(
            ([x, y], i) =>
              `(${i}, ST_Point(${left + ((right - left) * x) / 4096}, ${bottom + (right - left) * (1 - y / 4096)}, ${srid}))`,
          );
          const text = `SELECT i, id FROM (VALUES ${spots.join()}) AS spots(i, spot), ${table} WHERE ${isAtSpot}`;
          const expected = (await database.pool.query({ text })).map(({ i, id }) => `${id} at ${i}`);
          const features = decodeMvt((await read(coord, {}))?.data ?? new Uint8Array())[0]?.features ?? [];
          const found = features.flatMap(({ id, shape }) =>
            probes.flatMap((probe, i) => (windingAt(shape.paths, ...probe) > 0 ? `${id} at ${i}` : [])),
          );
          const misses = [
            ...found.filter((one) => !expected.includes(one)),
            ...expected.filter((one) => !found.includes(one)),
          ];
          // A probe may lie within a unit of an edge.
          expect(misses.length, `${JSON.stringify(coord)}: ${misses.join()}`).toBeLessThan(2);
        }
      },
    );

    it('has points where ST_Transform puts them, found by the index', async () => {
      const database = await openTable('spots', name);
      const id = name === 'NZTM2000Quad' ? undefined : 1;
      const coord = tileNear([10, 52], 9, grid);
      const [left, bottom, right, top] = tileBox(coord, grid);
      const [spot] = await database.pool.query({
        text: `SELECT ST_X(p) x, ST_Y(p) y FROM ST_Transform(ST_Point(10, 52, 4326), ${srid}) p`,
      });
      const at = [(spot.x - left) / (right - left), (top - spot.y) / (top - bottom)].map((share) =>
        Math.round(share * 4096),
      );
      expect((await featuresOf(database, 't', coord)).map((one) => [one.id, one.box])).toEqual(
        id ? [[id, [...at, ...at]]] : [],
      );
      const atZoom0 = (await featuresOf(database, 't', { z: 0, x: 0, y: 0 })).map((one) => one.id);
      expect(atZoom0.includes(3)).toBe(/UPS|CRS84|UTM/.test(name));

      await postgres.sql('ALTER ROLE CURRENT_USER SET enable_seqscan = off');
      const { text, values } = new TableTileQuery(database.require('t')).statementFor(coord);
      const plan = await (await openTable('spots', name)).pool.query({ text: `EXPLAIN ${text}`, values });
      expect(JSON.stringify(plan)).toMatch(/Index Cond/);
    });
  });

  it("takes a floor plan and another planet as they are, and the connection's grid for all", async () => {
    const plan = await openTable('rooms', { crs: 'simple', origin: [0, 1000], extent_at_zoom0: 1000 });
    expect((await featuresOf(plan, 't', { z: 0, x: 0, y: 0 }))[0].box).toEqual([1024, 1024, 2048, 2048]);
    const marsGrid = {
      id: 'Mars',
      crs: 'IAU_2015:49900',
      origin: [-180, 90],
      extent_at_zoom0: 180,
      matrix_at_zoom0: [2, 1],
    };
    const mars = await openTable('craters', marsGrid);
    expect((await featuresOf(mars, 't', { z: 0, x: 1, y: 0 }))[0].box).toEqual([2048, 1024, 2048, 1024]);
    const unknown = await openTable('craters', { ...marsGrid, crs: 'IAU_2015:1' });
    expect(() => unknown.require('t')).toThrow(/Mars is in IAU_2015:1, which spatial_ref_sys lacks/);
    const all = await openDatabase(postgres.url, { tile_grid: 'NZTM2000Quad' });
    expect(['spots', 'drawn'].map((id) => all.require(id).tileGrid.id)).toEqual(['NZTM2000Quad', 'NZTM2000Quad']);
  });

  it('has bounds that hold the pole that a shape goes round', async () => {
    const database = await openTable('polar', 'UPSArcticWGS84Quad');
    await database.prober.refresh(database.require('t'));
    expect(database.prober.known(database.require('t')).bounds).toMatchObject({ 0: -180, 2: 180, 3: 90 });
  });
});
