// Positions on other tile grids, as outside clients find them. The right ones come from gdaltransform.
import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { launchChromium, needing, runCli, runToEnd, scratchFolder } from '#tools/testbed';
import { drop, eventually, expectNear, MAP_MIDDLE, openPage } from './testing/browsing.js';
import { GRIDS, KEY, startGridServer } from './testing/grids.js';
import { openPasted } from './testing/pasting.js';
import { BLUE, decodePicture, pictureOf, RED, refusalOf } from './testing/pictures.js';

vi.setConfig({ testTimeout: 120_000, hookTimeout: 120_000 });

const REL = 'http://www.opengis.net/def/rel/ogc/1.0';

function expectAt(found, [x, y], slackPx = 1) {
  expect(Math.max(Math.abs(found?.[0] - x), Math.abs(found?.[1] - y)), `${found} for ${x},${y}`).toBeLessThanOrEqual(
    slackPx,
  );
}

describe(...needing(['gdaltransform'], 'on other tile grids'), () => {
  let server, cwd, grids;
  beforeAll(async () => void ({ server, cwd, grids } = await startGridServer()));

  const get = (path, init?) => server.fetch(`${path}${path.includes('?') ? '&' : '?'}${KEY}`, init);
  const jsonOf = async (answer) => (await answer).json();
  const follow = (document, rel) => jsonOf(fetch(document.links.find((link) => link.rel === rel).href));

  /** 200 cells a side, with the spot 50 from the left and 120 from the top. */
  const windowOf = ({ at: [x, y], cell }) => [x - 50 * cell, y + 120 * cell, x + 150 * cell, y - 80 * cell].map(String);

  async function gdalPicture(grid, dataset, options = []) {
    const window = ['-projwin', ...windowOf(grid), '-outsize', '200', '200'];
    const args = ['--config', 'GDAL_ENABLE_WMS_CACHE', 'NO', '-of', 'PNG', ...options, ...window, dataset, 'gdal.png'];
    const { status, stderr } = await runToEnd('gdal_translate', args, { cwd });
    expect(status, stderr).toBe(0);
    return decodePicture(fs.readFileSync(`${cwd}/gdal.png`));
  }

  /** GDAL 3.6 takes a collection's degrees for the grid's units, unless it is given an extent. */
  function ogcOptions(grid) {
    const [left, top, right, bottom] = windowOf(grid);
    return [`MINX=${left}`, `MINY=${bottom}`, `MAXX=${right}`, `MAXY=${top}`, 'CACHE=NO'].flatMap((one) => [
      '-oo',
      one,
    ]);
  }

  describe.each(GRIDS)('$name', ({ id, name, zoom, offset, spot }) => {
    it('GDAL finds a style and a raster source in their places through WMTS', async () => {
      const style = await gdalPicture(
        grids[id],
        `WMTS:${server.url}/wmts.xml?${KEY},layer=${id}-dots-256,zoom_level=${zoom}`,
      );
      expectAt(style.middleOf(RED), [50, 120]);
      expectAt(style.middleOf(BLUE), [90, 150]);
      const image = await gdalPicture(grids[id], `WMTS:${server.url}/data/${id}-image/wmts.xml?${KEY}`);
      expectAt(image.middleOf(RED), [50, 120]);
    });

    it('GDAL finds a style and a raster source in their places through OGC API', async () => {
      const grid = grids[id];
      const dataset = (collection) => `OGCAPI:${server.url}/ogc/collections/${collection}?${KEY}`;
      const style = await gdalPicture(grid, dataset(`${id}-dots`), [...ogcOptions(grid), '-oo', `TILEMATRIX=${zoom}`]);
      expectAt(style.middleOf(RED), [50, 120]);
      expectAt((await gdalPicture(grid, dataset(`${id}-image`), ogcOptions(grid))).middleOf(RED), [50, 120]);
    });

    it('static maps have their centre, box and overlays in degrees, and in its units with raw', async () => {
      const { at, near, cell } = grids[id];
      const map = (view, query = '') => pictureOf(get(`/styles/${id}-dots/static/${view}/200x200.png?${query}`));
      const scale = zoom + offset - 1;
      const centred = await map(`${spot},${scale}`);
      expectAt(centred.middleOf(RED), [100, 100]);
      expectAt(centred.middleOf(BLUE), [140, 130]);
      const line = await map(`${spot},${scale}`, `path=stroke:lime|width:4|${spot}|${near}`);
      expectAt(line.middleOf('00ff00'), [120, 115]);

      const [left, top, right, bottom] = windowOf(grids[id]);
      const path = `path=stroke:lime|width:4|${[at[0], at[1] + 60 * cell]}|${[at[0] + 100 * cell, at[1] + 60 * cell]}`;
      const raw = await map(`raw/${[left, bottom, right, top]}`, `padding=0&${path}`);
      expectAt(raw.middleOf(RED), [50, 120]);
      expectAt(raw.middleOf('00ff00'), [100, 60]);

      const fitted = await map('auto', `padding=0.5&path=width:0|${spot}|${near}`);
      expectAt(fitted.middleOf(RED), [50, 62.5]);
      expectAt(fitted.middleOf(BLUE), [150, 137.5]);
      const boxed = await map([spot[0] - 0.5, spot[1] - 0.1, spot[0] + 0.5, spot[1] + 0.1].join());
      expectAt(boxed.middleOf(RED), [100, 100], 3);
    });

    it('has a tileset whose links lead to its tiles, with the key', async () => {
      const { collections } = await follow(await jsonOf(get('/ogc')), `${REL}/data`);
      const { tilesets } = await follow(
        collections.find((one) => one.id === id),
        `${REL}/tilesets-vector`,
      );
      const tileset = await follow(tilesets[0], 'self');
      expect(tileset.tileMatrixSetURI).toBe(`http://www.opengis.net/def/tilematrixset/OGC/1.0/${name}`);
      expect((await follow(tileset, `${REL}/tiling-scheme`)).tileMatrices[zoom].cellSize / grids[id].cell).toBeCloseTo(
        1,
        8,
      );
      const { href, type } = tileset.links.findLast(({ rel }) => rel === 'item');
      const { minTileRow: row, minTileCol: column } = tileset.tileMatrixSetLimits[0];
      const tile = await fetch(href.replace('{tileMatrix}/{tileRow}/{tileCol}', `0/${row}/${column}`));
      expect(tile.headers.get('content-type')).toBe(type);
      expect(await tile.arrayBuffer()).toEqual(await (await get(`/data/${id}/0/${column}/${row}.pbf`)).arrayBuffer());
    });
  });

  it('draws a floor plan in its own units', async () => {
    const map = await pictureOf(
      get('/styles/plan-dots/static/0,0,1024,1024/256x256.png?padding=0&path=stroke:lime|width:4|800,100|800,300'),
    );
    expectAt(map.middleOf(RED), [100, 106]);
    expectAt(map.middleOf('00ff00'), [200, 206]);
  });

  it('refuses a mix of grids, and places and tiles off the grid, by name', async () => {
    expect((await jsonOf(get('/styles/mixed/0/0/0.png'))).detail).toContain(
      '"laea" is on EuropeanETRS89_LAEAQuad and "polar" is on UPSArcticWGS84Quad',
    );
    for (const view of ['-170,-52,5', '-160,-50,-150,-40', 'auto']) {
      const { detail } = await jsonOf(get(`/styles/laea-dots/static/${view}/99x99.png?marker=-170,-52`));
      expect(detail).toContain("outside the style's tile grid EuropeanETRS89_LAEAQuad");
    }
    const tiles = ['degrees-dots/0/1/0', 'degrees-dots/0/0/1', 'laea-dots/0/1/0', 'laea-dots/20/0/0'];
    expect(await Promise.all(tiles.map(async (tile) => (await get(`/styles/${tile}.png`)).status))).toEqual([
      200, 400, 400, 400,
    ]);
  });

  it.each([
    ['laea/tiles/EuropeanETRS89_LAEAQuad/5/0/0', 404, 'tile_not_found'],
    ['laea/tiles/EuropeanETRS89_LAEAQuad/11/0/0', 404, 'tile_not_found'],
    ['laea/tiles/EuropeanETRS89_LAEAQuad/0/a/0', 400, 'tile_coordinates_invalid'],
    ['laea/tiles/EuropeanETRS89_LAEAQuad/5/9/20', 204, null],
    ['laea/tiles/WebMercatorQuad', 404, 'tile_matrix_set_not_found'],
    ['laea-dots/tiles', 404, 'collection_not_found'],
    ['laea-dots/map/tiles/EuropeanETRS89_LAEAQuad_512/0/0/0?f=jpeg', 200, 'image/jpeg'],
    ['laea-dots/map/tiles/EuropeanETRS89_LAEAQuad/0/0/0?f=tiff', 400, 'format_not_found'],
    ['laea@map/map/tiles/EuropeanETRS89_LAEAQuad/0/0/0.webp', 200, 'image/webp'],
    ['nothing', 404, 'collection_not_found'],
  ])('answers /ogc/collections/%s with %i', async (path, status, what) => {
    expect(await refusalOf(get(`/ogc/collections/${path}`))).toEqual([status, what]);
  });

  it('picks the format of a map tile by Accept', async () => {
    const headers = { accept: 'image/webp, image/*;q=0.5' };
    const tile = await get('/ogc/collections/laea-dots/map/tiles/EuropeanETRS89_LAEAQuad/0/0/0', { headers });
    expect([tile.headers.get('content-type'), tile.headers.get('vary')]).toEqual([
      'image/webp',
      expect.stringMatching(/Accept\b(?!-)/),
    ]);
  });

  it('shows a key only the collections and layers that it may read', async () => {
    const narrow = (path) => server.fetch(`${path}?key=narrow`);
    expect((await jsonOf(narrow('/ogc/collections'))).collections.map(({ id }) => id)).toEqual(['laea', 'polar-dots']);
    expect(await (await narrow('/wmts.xml')).text()).not.toContain('-source');
    const barred = [
      '/ogc/collections/degrees',
      '/ogc/collections/degrees/tiles',
      '/ogc/collections/laea-image/map/tiles',
      '/data/laea-image/wmts.xml',
    ];
    expect(await Promise.all(barred.map(async (path) => (await narrow(path)).status))).toEqual([403, 403, 403, 403]);
    expect((await server.fetch('/ogc/collections')).status).toBe(401);
  });

  describe(...needing(['/usr/lib/python3/dist-packages/owslib'], 'OWSLib'), () => {
    it('reads the collections, and the limits of WMTS', async () => {
      const script = `import json, sys
from owslib.ogcapi import Collections
from owslib.wmts import WebMapTileService
api = Collections(sys.argv[1] + '/ogc/?key=k')
wmts = WebMapTileService(sys.argv[1] + '/wmts.xml?key=k')
limits = next(iter(wmts['degrees-image-source'].tilematrixsetlinks.values())).tilematrixlimits['7']
tile = wmts.gettile(layer='degrees-image-source', tilematrix='7', row=88, column=235)
print(json.dumps([api.conformance()['conformsTo'][0], api.collection('polar')['crs'], limits.mintilecol, tile.info()['content-type']]))`;
      const { stdout, stderr } = await runToEnd('/usr/bin/python3', ['-c', script, server.url], { cwd });
      expect(JSON.parse(stdout || expect.fail(stderr))).toEqual([
        'http://www.opengis.net/spec/ogcapi-tiles-1/1.0/conf/core',
        ['http://www.opengis.net/def/crs/EPSG/0/5041'],
        235,
        'image/png',
      ]);
    });
  });

  describe(...needing(['chromium'], 'in a browser'), () => {
    let browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser?.close());

    const SMALL = { width: 200, height: 200 };
    const look = async (page, clip?) => decodePicture(await page.screenshot({ clip }));
    const pasted = (html, viewport = SMALL) =>
      openPasted(browser, scratchFolder({ 'a.html': html }), 'a.html', viewport);
    /** Around the middle of the viewer's map, which is at 60, 60. */
    const MIDDLE = { x: MAP_MIDDLE.x - 60, y: MAP_MIDDLE.y - 60, width: 120, height: 120 };

    it.each(GRIDS)('OpenLayers finds the tiles of $name in their places', async ({ id, name, crs }) => {
      const { at, cell } = grids[id];
      const tileset = (path) => `"${server.url}/ogc/collections/${path}/${name}?${KEY}"`;
      const page = await pasted(`<script src="https://unpkg.com/ol@10.11/dist/ol.js"></script>
        <div id="map" style="position: fixed; inset: 0"></div>
        <script>
          const projection = ol.proj.get("${crs}") ?? new ol.proj.Projection({ code: "${crs}", units: "m" });
          const pictures = new ol.source.OGCMapTile({ url: ${tileset(`${id}-dots/map/tiles`)}, projection });
          const vectors = new ol.source.OGCVectorTile({ url: ${tileset(`${id}/tiles`)}, format: new ol.format.MVT(), projection });
          const style = { "circle-radius": 3, "circle-fill-color": "lime" };
          const layers = [new ol.layer.Tile({ source: pictures }), new ol.layer.VectorTile({ source: vectors, style })];
          const view = new ol.View({ projection, center: [${at}], resolution: ${cell} });
          new ol.Map({ target: "map", controls: [], layers, view });
        </script>`);
      await eventually(async () => {
        const { middleOf } = await look(page);
        expectAt(middleOf(RED), [100, 100]);
        expectAt(middleOf('00ff00'), [100, 100]);
        expectAt(middleOf(BLUE), [140, 130]);
      });
    });

    it('the viewer has true coordinates in its address, its cards and its search, and on dropped files', async () => {
      const { spot, near, zoom, offset } = grids.laea;
      const page = await openPage(
        browser,
        `${server.url}/styles/laea-dots/?${KEY}#${zoom + offset - 1}/${spot[1]}/${spot[0]}`,
      );
      await eventually(async () => {
        const { middleOf } = await look(page, MIDDLE);
        expectAt(middleOf(RED), [60, 60], 2);
        expectAt(middleOf(BLUE), [100, 90], 2);
      });
      expect(await page.locator('.maplibregl-ctrl-scale').textContent()).toBe('50 km');
      await page.mouse.click(MAP_MIDDLE.x + 40, MAP_MIDDLE.y + 30);
      const [lat, lon] = /(\d+\.\d+), (\S+)/
        .exec(await page.getByRole('region', { name: 'Place' }).innerText())
        .slice(1);
      expectAt([lon, lat].map(Number), near, 0.005);

      await drop(page, { 'a.csv': `lon,lat\n${near}` });
      await eventually(async () =>
        expect((await look(page, { x: 560, y: 250, width: 160, height: 110 })).middleOf('e6194b')).toBeDefined(),
      );
      await page.getByRole('combobox', { name: 'Search for a place' }).fill('Spot');
      await page.keyboard.press('Enter');
      await expectNear(page, ...spot, 0.001);

      await runCli(['copy', '--config', 'config.toml', 'degrees', 'a.pmtiles', '--maxzoom', '3'], { cwd });
      await drop(page, { 'a.pmtiles': fs.readFileSync(`${cwd}/a.pmtiles`) });
      await page.getByText('a.pmtiles is on the tile grid WorldCRS84Quad').waitFor();
      await eventually(() => expect(page.url()).toMatch(/#[\d.]+\/-3/));
      await page.evaluate(([x, y]) => (location.hash = `#4/${y}/${x}`), grids.degrees.spot);
      await eventually(async () => {
        await page.mouse.click(MAP_MIDDLE.x, MAP_MIDDLE.y);
        expect(await page.getByRole('region', { name: 'Feature' }).innerText({ timeout: 1000 })).toContain('Spot');
      });
    });

    it('the viewer inspects a floor plan, and offers only the code that can show a grid', async () => {
      const page = await openPage(browser, `${server.url}/data/plan/?${KEY}#2/600/400`);
      await eventually(async () => {
        await page.mouse.click(MAP_MIDDLE.x, MAP_MIDDLE.y);
        expect(await page.getByRole('region', { name: 'Feature' }).innerText({ timeout: 1000 })).toContain('Desk');
      });
      await page.goto(`${server.url}/?${KEY}`);
      for (const [title, clients, colour, place] of [
        ['polar-image', ['OpenLayers', 'QGIS'], RED, [200, 200]],
        // It opens at the middle of the plan, with a unit to a pixel.
        ['plan', ['OpenLayers'], '12857f', [88, 112]],
      ] as const) {
        await page.getByRole('button', { name: `Use ${title}`, exact: true }).click();
        const dialog = page.getByRole('dialog');
        const code = await dialog.getByText('new TileGrid').textContent();
        const text = await dialog.innerText();
        expect(['MapLibre', 'Leaflet', 'OpenLayers', 'deck.gl', 'QGIS'].filter((one) => text.includes(one))).toEqual(
          clients,
        );
        await page.keyboard.press('Escape');
        const map = await pasted(code, { width: 400, height: 400 });
        await eventually(async () => expectAt((await look(map)).middleOf(colour), place, 2));
      }
    });
  });
});
