import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { MODES, needing, runToEnd, startOrigin, startServer, vectorTile, writeMbtiles } from '#tools/testbed';
import {
  BLUE,
  decodePicture,
  dotsOf,
  dottedFolder,
  GREEN,
  pictureOf,
  RED,
  refusalOf,
  styleJson,
  WHITE,
} from './testing/pictures.js';

const SQUARE =
  '<svg xmlns="http://www.w3.org/2000/svg" width="10" height="10"><path d="M0 0h10v10H0z" fill="#0f0"/></svg>';

const point = (properties) => ({
  type: 'geojson',
  data: { type: 'Feature', properties, geometry: { type: 'Point', coordinates: [0, 0] } },
});
const labelled = (properties) =>
  styleJson(
    { a: point(properties) },
    [{ id: 'a', type: 'symbol', source: 'a', layout: { 'text-field': '{name}', 'text-font': ['Noto Sans Regular'] } }],
    {
      glyphs: '{fontstack}/{range}.pbf',
    },
  );

async function start(flags, extraToml = '') {
  const origin = await startOrigin({ 'square.svg': Buffer.from(SQUARE), '0/0/0.pbf': vectorTile('a', 'remote') });
  const remote = { type: 'vector', tiles: [`${origin.url}/{z}/{x}/{y}.pbf`], maxzoom: 0 };
  const places = { type: 'vector', url: 'mbtiles://{places}' };
  const cwd = dottedFolder({
    'markers/square.svg': SQUARE,
    'outside.svg': SQUARE,
    'geneva.json': labelled({ name: 'Genève', 'name:de': 'Genf' }),
    'genf.json': labelled({ name: 'Genf' }),
    'mixed.json': styleJson({ places, remote }, [dotsOf('places'), dotsOf('remote', 'blue')], {
      sprite: `${origin.url}/absent`,
    }),
    'config.toml': `sources = [{ id = "places", type = "mbtiles", path = "places.mbtiles" }]
styles = [
  { id = "dots", path = "dots.json" },
  { id = "mixed", path = "mixed.json" },
  { id = "geneva", path = "geneva.json" },
  { id = "genf", path = "genf.json", tilejson = { format = "jpeg", maxzoom = 9 } },
  { id = "marked", path = "dots.json", watermark = "Draft" },
  { id = "vector-only", path = "dots.json", serve_rendered = false },
]
render = { pool_size = 1, max_overlay_points = 3000, icons = "markers", icon_hosts = ["${new URL(origin.url).host}"] }
${extraToml}`,
  });
  return { origin, cwd, server: await startServer(flags, { cwd }) };
}

describe.each(MODES)('$mode', ({ flags }) => {
  let server, origin, cwd;
  beforeAll(async () => ({ server, origin, cwd } = await start(flags)));
  afterAll(() => Promise.all([server.process.stop(), origin.close()]));

  const picture = (path, init) => pictureOf(server.fetch(`/styles/${path}`, init));
  const json = async (path) => (await server.fetch(path)).json();

  it.each([
    ['2/1/1.png', 512, 'image/png'],
    ['2/1/1@2x.webp', 1024, 'image/webp'],
    ['256/0/0/0@3x.jpg', 768, 'image/jpeg'],
    ['256/0/0/0@4x.jpeg', 1024, 'image/jpeg'],
    ['512/0/0/0.png', 512, 'image/png'],
  ])('draws the tile %s', async (path, sizePx, type) => {
    const { width, height, headers, at } = await picture(`dots/${path}`);
    expect([width, height, headers.get('content-type')]).toEqual([sizePx, sizePx, type]);
    expect([at(sizePx / 2, sizePx / 2), at(0, 0)]).toEqual([expect.stringMatching(/^f.0.0.$/), WHITE]);
  });

  it('answers a client that has the tile with 304', async () => {
    const { headers } = await picture('dots/2/1/1.png');
    const again = await server.fetch('/styles/dots/2/1/1.png', { headers: { 'if-none-match': headers.get('etag') } });
    expect([headers.get('cache-control'), again.status]).toEqual(['public, max-age=3600', 304]);
  });

  it.each([
    '/styles/dots/2/1/1',
    '/styles/dots/256/2/1/1@1.5x',
    '/style/dots/2/1/1',
    '/styles/dots/static/0,0,1/90x90',
  ])('lets Accept choose the format of %s', async (path) => {
    const ask = (accept, extension = '', more = {}) => server.fetch(path + extension, { headers: { accept, ...more } });
    const [webp, png] = [await pictureOf(ask('image/webp,*/*')), await pictureOf(ask('*/*'))];
    const named = await pictureOf(ask('image/webp', '.png'));
    expect([webp, png, named].map(({ headers }) => [headers.get('content-type'), headers.get('vary')])).toEqual([
      ['image/webp', 'Accept'],
      ['image/png', 'Accept'],
      ['image/png', null],
    ]);
    expect([webp.bytes.toString('latin1', 8, 12), png.bytes]).toEqual(['WEBP', named.bytes]);
    const held = { 'if-none-match': webp.headers.get('etag') };
    const [same, other] = [await ask('image/webp', '', held), await ask('image/png', '', held)];
    expect([same.status, same.headers.get('vary'), other.status]).toEqual([304, 'Accept', 200]);
  });

  it('advertises tile URLs with another extension, or none, when asked to', async () => {
    const tiles = `${server.url}/styles/dots/{z}/{x}/{y}`;
    expect(await json('/styles/dots.json?tile_format=auto')).toMatchObject({ tiles: [tiles], format: 'png' });
    expect((await json('/rendered.json?tile_format=webp'))[0]).toMatchObject({
      tiles: [`${tiles}.webp`],
      format: 'webp',
    });
    expect(await refusalOf(server.fetch('/styles/dots.json?tile_format=gif'))).toEqual([400, 'format_not_found']);
  });

  it('describes raster tiles in TileJSON, alone and in the lists', async () => {
    const tiles = [`${server.url}/styles/dots/{z}/{x}/{y}.png`];
    const dots = await json('/styles/dots.json');
    expect(dots).toMatchObject({
      tilejson: '3.0.0',
      name: 'Dots & <co>',
      tiles,
      minzoom: 0,
      maxzoom: 22,
      attribution: '<b>© Dots</b>',
    });
    expect(await json('/styles/256/genf.json?key=k&lang=de')).toMatchObject({
      tiles: [`${server.url}/styles/genf/256/{z}/{x}/{y}.jpg?lang=de&key=k`],
      maxzoom: 9,
    });
    const ids = ['dots', 'mixed', 'geneva', 'genf', 'marked'];
    expect((await json('/rendered.json')).map(({ id }) => id)).toEqual(ids);
    expect((await json('/index.json')).map(({ id }) => id)).toEqual(['places', ...ids]);
  });

  // The dot of the tile 2/2/1 is at 45° E, 40.98° N, which is x = y = 5,009,377 m.
  it.each([
    ['45,40.9799,2', [100, 100]],
    ['36.2109,40.9799,2', [150, 100]],
    ['36.2109,40.9799,2@90', [100, 50]],
    ['405,40.9799,2@0,40', [100, 100]],
    ['raw/5009377,5009377,2', [100, 100]],
    ['31.2,29.65,58.8,50.65?padding=0', [100, 100]],
    ['auto?marker=45,40.9799|square.svg|offset:0,-30&maxzoom=2', [100, 100]],
  ])('draws the static map %s', async (target, dot) => {
    const [view, query] = target.split('?');
    expect((await picture(`dots/static/${view}/200x200.png?${query}`)).middleOf(RED)).toEqual(dot);
  });

  it('draws the same overlay from a query, and from each kind of body', async () => {
    const url = 'dots/static/auto/200x100@2x.png';
    const path = 'path-4+00f(170,0|-170,0)';
    const geometry = {
      type: 'LineString',
      coordinates: [
        [170, 0],
        [-170, 0],
      ],
    };
    const feature = { type: 'Feature', geometry, properties: { stroke: '#00f', 'stroke-width': 4 } };
    const bodies = [new URLSearchParams({ path }), JSON.stringify({ path }), `\ufeff${JSON.stringify(feature)}`];
    const got = await picture(`${url}?path=${path}`);
    expect(got.middleOf(BLUE)).toEqual([200, 100]);
    for (const body of bodies) expect((await picture(url, { method: 'POST', body })).bytes).toEqual(got.bytes);
  });

  it('takes marker icons from the folder, an allowed host and a data: URL', async () => {
    for (const icon of ['square.svg', `${origin.url}/square.svg`, `data:image/svg+xml;base64,${btoa(SQUARE)}`]) {
      expect((await picture(`dots/static/0,0,2/100x100.png?marker=0,0|${icon}`)).middleOf(GREEN)).toEqual([50, 45]);
    }
  });

  it('reaches no icon elsewhere, even through a redirect', async () => {
    const other = await startOrigin({ 'square.svg': Buffer.from(SQUARE) });
    const refusal = (icon) => refusalOf(server.fetch(`/styles/dots/static/0,0,2/100x100.png?marker=0,0|${icon}`));
    origin.intercept = (_, response) => response.writeHead(302, { location: `${other.url}/square.svg` }).end();
    const icons = [
      '../outside.svg',
      `${cwd}/outside.svg`,
      `file://${cwd}/outside.svg`,
      `${other.url}/square.svg`,
      `${origin.url}/moved`,
    ];
    const refusals = await Promise.all(icons.map(refusal));
    origin.intercept = undefined;
    await other.close();
    const [path, host] = [
      [403, 'path_not_allowed'],
      [403, 'host_not_allowed'],
    ];
    expect([refusals, other.requests.length]).toEqual([[path, path, [400, 'invalid_url'], host, host], 0]);
  });

  it('labels in the language that is asked for', async () => {
    const label = async (style, query = '') => (await picture(`${style}/static/0,0,2/100x40.png${query}`)).bytes;
    expect(await label('geneva', '?lang=de')).toEqual(await label('genf'));
    expect(await label('geneva', '?lang=it')).toEqual(await label('geneva'));
    expect(await label('geneva')).not.toEqual(await label('genf'));
  });

  it("draws the style's attribution when asked, and the config's watermark always", async () => {
    const bytes = async (path) => (await picture(path)).bytes;
    const map = 'dots/static/0,0,2/100x40.png';
    expect(await bytes(`${map}?attribution`)).toEqual(await bytes(`${map}?attribution=© Dots`));
    expect(await bytes(`${map}?attribution`)).not.toEqual(await bytes(map));
    expect(await bytes('marked/2/1/1.png')).not.toEqual(await bytes('dots/2/1/1.png'));
  });

  it.each([
    ['nothing/0/0/0.png', 404, 'style_not_found'],
    ['vector-only/0/0/0.png', 404, 'style_not_rendered'],
    ['dots/1/2/0.png', 400, 'tile_coordinates_invalid'],
    ['dots/23/0/0.png', 400, 'tile_coordinates_invalid'],
    ['dots/300/0/0/0.png', 400, 'size_invalid'],
    ['dots/0/0/0@5x.png', 400, 'scale_invalid'],
    ['dots/0/0/0.gif', 400, 'image_name_invalid'],
    ['dots/0/0/0.png?lang=a}b', 400, 'lang_invalid'],
    ['dots/static/0,0,0/0x10.png', 400, 'size_invalid'],
    ['dots/static/0,0,0/2049x10@2x.png', 400, 'image_too_large'],
    ['dots/static/auto/10x10.png', 400, 'static_map_invalid'],
    [`dots/static/auto/10x10.png?path=enc:${'AA'.repeat(3001)}`, 413, 'too_many_points'],
    ['dots/static/auto/10x10.png?marker=0,0|absent.png', 404, 'file_not_found'],
    ['dots/static/auto/10x10.png?marker=0,0|data:,text', 400, 'icon_invalid'],
  ])('refuses bad request %# with a reason', async (path, ...refusal) => {
    expect(await refusalOf(server.fetch(`/styles/${path}`))).toEqual(refusal);
  });

  it('draws the rest while another server fails, and keeps only the whole picture', async () => {
    origin.intercept = (request, response) => response.writeHead(request.url.endsWith('.pbf') ? 503 : 404).end();
    const [lacking] = [await picture('mixed/static/0,0,1/400x400.png'), await picture('mixed/1/0/0.png')];
    expect([lacking.at(200, 200), lacking.headers.get('cache-control')]).toEqual([WHITE, 'no-store']);
    origin.intercept = undefined;
    const whole = await picture('mixed/static/0,0,1/400x400.png');
    expect([whole.at(200, 200), whole.headers.get('cache-control')]).toEqual([BLUE, 'public, max-age=3600']);
    expect((await picture('mixed/1/0/0.png')).at(256, 256)).toBe(RED);
    const logged = (text) => server.process.stderr.split('\n').filter((line) => line.includes(text));
    expect([logged('answered 503').length, logged('/absent').length]).toEqual([1, 1]);
  });

  it('serves WMTS tiles by key-value, and refuses in the terms of the standard', async () => {
    const query =
      'SERVICE=WMTS&REQUEST=GetTile&FORMAT=image/png&TILEMATRIXSET=GoogleMapsCompatible_256&TILEMATRIX=3&TILEROW=1&TILECOL=2';
    const { bytes } = await picture('dots/256/3/2/1.png');
    expect((await pictureOf(server.fetch(`/wmts.xml?${query}&LAYER=dots-256`))).bytes).toEqual(bytes);
    const refused = await server.fetch(`/styles/dots/wmts.xml?${query}&LAYER=mixed-256`);
    expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining('locator="LAYER"')]);
  });

  it('draws the new content when an archive is replaced', async () => {
    expect((await picture('dots/1/1/1.png')).at(256, 256)).toBe(RED);
    writeMbtiles(`${cwd}/places.mbtiles`, { '0/0/0': vectorTile('a'), '1/0/0': vectorTile('b') });
    await vi.waitUntil(async () => (await picture('dots/1/1/1.png')).at(256, 256) === WHITE, {
      timeout: 30_000,
      interval: 200,
    });
  });
});

describe('with compat = "tileserver-gl", and keys', () => {
  let server, origin, cwd;
  const TOML = 'server = { compat = "tileserver-gl" }\nauth = { keys = [{ key = "k", styles = ["dots"] }] }';
  beforeAll(async () => ({ server, origin, cwd } = await start([], TOML)));
  afterAll(() => Promise.all([server.process.stop(), origin.close()]));

  it('has 256 px tiles, and counts the zoom of static maps by them', async () => {
    const tile = await pictureOf(server.fetch('/styles/dots/1/1/0.png?key=k'));
    const map = await pictureOf(server.fetch('/styles/dots/static/90,66.51326044311186,1/256x256.png?key=k'));
    expect([tile.width, map.middleOf(RED)]).toEqual([256, tile.middleOf(RED)]);
  });

  it('shows a key only the styles that it may read', async () => {
    const wmts =
      'REQUEST=GetTile&LAYER=genf-256&FORMAT=image/png&TILEMATRIXSET=GoogleMapsCompatible_256&TILEMATRIX=0&TILEROW=0&TILECOL=0';
    const paths = [
      '/styles/genf/0/0/0.png?',
      '/styles/genf/static/0,0,0/9x9.png?',
      '/styles/genf.json?',
      `/wmts.xml?${wmts}&`,
    ];
    for (const path of paths) expect((await server.fetch(`${path}key=k`)).status).toBe(403);
    expect((await server.fetch('/styles/dots/1/1/0.png')).status).toBe(401);
    expect(await (await server.fetch('/wmts.xml?key=k')).text()).not.toContain('genf');
  });

  describe(...needing(['gdal_translate', '/usr/lib/python3/dist-packages/owslib'], 'WMTS clients'), () => {
    const capabilitiesUrl = () => `${server.url}/styles/dots/wmts.xml?key=k`;

    it.each([
      [256, 3],
      [512, 2],
    ])('GDAL puts the dot of %d px tiles in its place', async (sizePx, zoom) => {
      // 200 px of a world of 2048 px, with the dot at 5,009,377 m lying 50 px from the left and 150 px from the top.
      const metres = (px) => String(5009377.0857 + px * 19567.8792);
      const window = ['-projwin', metres(-50), metres(150), metres(150), metres(-50)];
      const dataset = `WMTS:${capabilitiesUrl()},layer=dots-${sizePx},zoom_level=${zoom}`;
      const args = ['--config', 'GDAL_ENABLE_WMS_CACHE', 'NO', '-of', 'PNG', ...window, dataset, 'gdal.png'];
      expect(await runToEnd('gdal_translate', args, { cwd })).toMatchObject({ status: 0 });
      const { width, middleOf } = await decodePicture(fs.readFileSync(`${cwd}/gdal.png`));
      expect([width, middleOf(RED)]).toEqual([200, [50, 150]]);
    });

    it('OWSLib reads the layers, and gets a tile by key-value and by REST', async () => {
      const script = `import json, sys
from owslib.wmts import WebMapTileService
wmts = WebMapTileService(sys.argv[1])
tile = dict(layer='dots-512', tilematrix='2', row=1, column=2, format='image/png')
open('owslib.png', 'wb').write(wmts.gettile(**tile).read())
print(json.dumps([{id: layer.title for id, layer in wmts.contents.items()}, wmts.buildTileResource(**tile)]))`;
      const { stdout, stderr } = await runToEnd('/usr/bin/python3', ['-c', script, capabilitiesUrl()], { cwd });
      const [titles, restUrl] = JSON.parse(stdout || expect.fail(stderr));
      expect(titles).toEqual({ 'dots-256': 'Dots & <co> (256 px)', 'dots-512': 'Dots & <co> (512 px)' });
      expect((await decodePicture(fs.readFileSync(`${cwd}/owslib.png`))).middleOf(RED)).toEqual([256, 256]);
      expect([restUrl, (await fetch(restUrl)).status]).toEqual([
        expect.stringMatching(/\/512\/2\/2\/1\.\w+\?key=k$/),
        200,
      ]);
    });
  });
});
