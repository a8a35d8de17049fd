import { expect, it } from 'vitest';
import { tileCamera } from '#libs/geo/camera';
import { embeddingOf, TILE_GRID_KEY } from '#libs/geo/embedding';
import { builtInGrid } from '#libs/geo/tile-grid';
import { createPainter } from './index.js';
import { png } from './testing/resources.js';

const pixelAt = ({ data, width }, x, y) => [...data.subarray((y * width + x) * 4).subarray(0, 4)];

async function drawTile(name, coord, sizePx, { sources = {}, layers }, load = undefined) {
  const grid = builtInGrid(name);
  const style = { version: 8, metadata: { [TILE_GRID_KEY]: grid }, sources, layers };
  const painter = await createPainter({ style, load: async ({ url }) => load?.(url) });
  const camera = tileCamera(embeddingOf(grid).mapTile(coord), sizePx);
  return painter.render({ mode: 'tile', camera, width: sizePx, height: sizePx });
}

it("reads a style at the zoom of Web Mercator that has the tile's scale", async () => {
  const layers = [{ id: 'a', type: 'background', minzoom: 8, paint: { 'background-color': 'red' } }];
  const alphaAt = async (z) =>
    pixelAt(await drawTile('EuropeanETRS89_LAEAQuad', { z, x: 0, y: 0 }, 512, { layers }), 0, 0)[3];
  expect([await alphaAt(4), await alphaAt(5)]).toEqual([0, 255]);
});

it('draws GeoJSON from a URL in the second tile of zoom 0, also at 256 px', async () => {
  const sources = { a: { type: 'geojson', data: 'https://example.org/a.json' } };
  const layers = [{ id: 'a', type: 'circle', source: 'a', paint: { 'circle-color': 'red', 'circle-radius': 2 } }];
  const load = async () => Buffer.from('{"type":"Point","coordinates":[45,-67.5]}');
  const tile = await drawTile('WorldCRS84Quad', { z: 0, x: 1, y: 0 }, 256, { sources, layers }, load);
  expect(pixelAt(tile, 64, 224)).toEqual([255, 0, 0, 255]);
});

it('shades a slope by its true steepness, where a degree across is half as long', async () => {
  const sources = {
    a: { type: 'raster-dem', encoding: 'terrarium', tileSize: 256, tiles: ['https://example.org/{z}/{x}/{y}'] },
  };
  const layers = [{ id: 'a', type: 'hillshade', source: 'a' }];
  const shadeAt = async (lat, metresPerCell) => {
    const ramp = await png(256, 256, (x) => [128 + ((x * metresPerCell) >> 8), (x * metresPerCell) & 255, 0, 255]);
    const coord = { z: 10, x: 1024, y: Math.floor(((90 - lat) / 180) * 1024) };
    return pixelAt(await drawTile('WorldCRS84Quad', coord, 256, { sources, layers }, async () => ramp), 128, 128)[3];
  };
  const [equator, north, gentler] = [await shadeAt(0, 10), await shadeAt(60, 5), await shadeAt(0, 5)];
  expect(Math.abs(north - equator)).toBeLessThan(3);
  expect(equator - gentler).toBeGreaterThan(10);
});
