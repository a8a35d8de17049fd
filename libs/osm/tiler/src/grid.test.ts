import { describe, expect, it, onTestFinished } from 'vitest';
import { windingAt } from '#libs/geo/geometry';
import { decompress } from '#libs/geo/tile';
import { builtInGrid, projectionOf, tileNear, wholeRange } from '#libs/geo/tile-grid';
import { decodeMvt } from '#libs/geo/vector-tile';
import { openSource } from '#libs/tiles/sources';
import { scratchFolder } from '#tools/testbed';
import { copyWithTiler } from './files/index.js';
import { buildTileset, changesSince, updateTileset } from './index.js';
import { obedientProfile } from './testing/built.js';
import { boxRing, OsmFile } from './testing/osm-file.js';

const [LAEA, ANTARCTIC, DEGREES] = ['EuropeanETRS89_LAEAQuad', 'UPSAntarcticWGS84Quad', 'WorldCRS84Quad'].map(
  builtInGrid,
);

async function opened(spec) {
  const source = await openSource(spec);
  onTestFinished(() => source.close());
  const { tileGrid } = source.metadata;
  async function featuresOf(coord) {
    const tile = await source.getTile(coord);
    return tile ? decodeMvt(await decompress(tile)).flatMap(({ features }) => features) : [];
  }
  /** What covers a place, or has a point within a unit of it. */
  async function namesAt(place, z) {
    const [x, y] = projectionOf(tileGrid)
      .fromLonLat(...place)
      .map((at) => ((at * 2 ** z) % 1) * 4096);
    const isThere = ({ kind, paths }) =>
      kind === 'area' ? windingAt(paths, x, y) > 0 : Math.hypot(paths[0][0] - x, paths[0][1] - y) < 1.5;
    const features = await featuresOf(tileNear(place, z, tileGrid));
    return features
      .filter(({ shape }) => isThere(shape))
      .map(({ attributes }) => attributes[1])
      .sort();
  }
  return { source, featuresOf, namesAt };
}

async function built(osm, tileGrid, options = {}) {
  const output = `${scratchFolder()}/out.pmtiles`;
  const summary = await buildTileset({
    inputs: [osm.save()],
    output,
    threads: 1,
    profile: obedientProfile(),
    tileGrid,
    ...options,
  });
  return { summary, ...(await opened(output)) };
}

describe('a build', () => {
  it("is on an equal-area grid at the profile's scales, with its sea", async () => {
    const osm = new OsmFile([14, 35.8, 14.4, 36.1]);
    osm.node([14.2, 36], { layer: 'all', name: 'town', minzoom: '8' });
    osm.way(boxRing(14.1, 35.9, 14.3, 36.05), { natural: 'coastline' });
    const { source, summary, namesAt } = await built(osm, LAEA);
    expect(source.metadata).toMatchObject({ tileGrid: LAEA, minzoom: 0, maxzoom: 11, bounds: [14, 35.8, 14.4, 36.1] });
    expect([summary.maxZoom, source.metadata.vector_layers[0].maxzoom]).toEqual([11, 11]);
    expect(await Promise.all([4, 5, 11].map((z) => namesAt([14.2, 36], z)))).toEqual([[], ['town'], ['town']]);
    expect([await namesAt([14.099, 36], 11), await namesAt([14.101, 36], 11)]).toEqual([['ocean'], []]);
  });

  it('puts what lies beyond Web Mercator in its place on a polar grid', async () => {
    const osm = new OsmFile();
    osm.node([139.27, -89.997], { layer: 'all', name: 'station' });
    osm.node([106.8, -78.46], { layer: 'all', name: 'lake' });
    osm.way(
      [0, 90, 179, -90, 0].map((lon) => [lon, -89.9]),
      { layer: 'all', name: 'zone' },
    );
    const outer = osm.way(boxRing(20, -88, 30, -86));
    const inner = osm.way(boxRing(24, -87.5, 26, -87));
    osm.relation(
      [
        ['way', outer],
        ['way', inner],
      ],
      { name: 'dome', type: 'multipolygon', layer: 'all', as: 'area' },
    );
    const { namesAt, source } = await built(osm, ANTARCTIC, { maxZoom: 10 });
    const places = [
      [139.27, -89.997],
      [106.8, -78.46],
      [22, -87.2],
      [25, -87.2],
      [45, -89.8],
    ];
    expect(await Promise.all(places.map((place) => namesAt(place, 10)))).toEqual([
      ['station', 'zone'],
      ['lake'],
      ['dome'],
      [],
      [],
    ]);
    expect(source.metadata.bounds[1]).toBe(-90);
  });

  it('has both sides of 180° on a two-tile grid', async () => {
    const osm = new OsmFile();
    osm.way(boxRing(179.9, -17, -179.9, -16.9), { layer: 'all', name: 'reef' });
    const { namesAt, source } = await built(osm, DEGREES, { maxZoom: 8 });
    const lons = [179.95, -179.95, 179.8];
    expect(await Promise.all(lons.map((lon) => namesAt([lon, -16.95], 8)))).toEqual([['reef'], ['reef'], []]);
    expect(source.metadata.maxzoom).toBe(8);
  });

  it('is updated on its grid', async () => {
    const osm = new OsmFile([14, 35.8, 14.4, 36.1]);
    const id = osm.node([14.2, 36], { layer: 'all', name: 'town' });
    const tags = '<tag k="layer" v="all"/><tag k="name" v="moved"/>';
    const change = `<osmChange><modify><node id="${id}" version="2" lon="14.3" lat="35.9">${tags}</node></modify></osmChange>`;
    const folder = scratchFolder({ 'a.osc': change });
    const [stateFolder, output] = [`${folder}/state`, `${folder}/new.pmtiles`];
    await built(osm, LAEA, { stateFolder, minZoom: 11 });
    const { revision, maxZoom } = await updateTileset({
      stateFolder,
      changes: [`${folder}/a.osc`],
      output,
      threads: 1,
    });
    const { namesAt } = await opened(output);
    expect([maxZoom, await namesAt([14.2, 36], 11), await namesAt([14.3, 35.9], 11)]).toEqual([11, [], ['moved']]);
    const changes = changesSince(stateFolder, revision - 1);
    onTestFinished(changes.close);
    expect([...changes.tiles].map(([coord]) => coord)).toContainEqual(tileNear([14.3, 35.9], 11, LAEA));
  });

  it.each([
    [builtInGrid('NZTM2000Quad'), {}, /lies outside the tile grid NZTM2000Quad/],
    [LAEA, { world: true }, /the world is only on WebMercatorQuad/],
    [LAEA, { minZoom: 12 }, /zoom 0 of Eu\w+ is its zoom 3/],
    [{ id: 'Plan', crs: 'simple', origin: [0, 1], extentAtZoom0: 1 }, {}, /Plan: it is not on the earth/],
  ])('is refused with the cause (%#)', async (grid, options, cause) => {
    const osm = new OsmFile([9, 47, 10, 48]);
    osm.node([9.5, 47.5], { layer: 'all' });
    await expect(built(osm, grid, options)).rejects.toThrow(cause);
  });
});

it.each([LAEA, DEGREES, { id: 'Plan', crs: 'simple', origin: [-100, 100], extentAtZoom0: 200 }])(
  'a copy of a file onto $id has the tiles that serving it has',
  async (grid) => {
    const folder = scratchFolder({
      'a.csv': 'name,wkt\nfield,"POLYGON((-5 42, 25 42, 25 61, -5 42))"\nwell,POINT(10 52)\n',
    });
    const spec = { path: `${folder}/a.csv`, tile_grid: grid, maxzoom: 3 };
    await copyWithTiler(spec, `${folder}/a.mbtiles`);
    const [served, copied] = [await opened(spec), await opened(`${folder}/a.mbtiles`)];
    expect(copied.source.metadata).toMatchObject({ tileGrid: grid, minzoom: 0, maxzoom: 3 });
    const { maxX, maxY } = wholeRange(3, grid);
    let count = 0;
    for (let x = 0; x <= maxX; x++) {
      for (let y = 0; y <= maxY; y++) {
        const [ours, theirs] = await Promise.all([copied, served].map(({ featuresOf }) => featuresOf({ z: 3, x, y })));
        const points = (features) => features.map(({ shape }) => (shape.kind === 'point' ? shape.paths : shape.kind));
        expect(points(ours), `3/${x}/${y}`).toEqual(points(theirs));
        count += ours.length;
      }
    }
    expect(count).toBeGreaterThan(2);
  },
);
