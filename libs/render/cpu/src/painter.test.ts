import zlib from 'node:zlib';
import { GeoJSONVT } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { describe, expect, it, vi } from 'vitest';
import { tileCamera, Viewport } from '#libs/geo/camera';
import { log } from '#libs/core/telemetry';
import { createPainter, listUndrawn } from './index.js';
import { load, ORIGIN, png } from './testing/resources.js';
import {
  at,
  colorAt,
  geojson,
  inkOf,
  line,
  paint,
  PHOTO,
  point,
  REQUEST,
  SIZE,
  square,
  styleOf,
} from './testing/styles.js';

const RED = [255, 0, 0, 255];
const WHITE = [255, 255, 255, 255];
const RED_FILL = { type: 'fill', 'source-layer': 'land', paint: { 'fill-color': 'red' } };
const VECTOR = { type: 'vector', tiles: [`${ORIGIN}/land/{z}/{x}/{y}`] };
const LABELLED = styleOf(geojson([point(0, -40)]), [
  { type: 'circle', paint: { 'circle-color': 'red', 'circle-translate': [0, 80] } },
  { type: 'symbol', layout: { 'text-field': 'Name', 'icon-image': 'flag' } },
]);

const land = new GeoJSONVT(geojson([square(-50, -50, 100)]).data as never, { maxZoom: 14 });

/** Serves `land` as gzipped vector tiles. */
async function loadLand(request) {
  const [, z, x, y] = /land\/(\d+)\/(\d+)\/(\d+)/.exec(request.url)?.map(Number) ?? [];
  if (z === undefined) return load(request);
  const tile = land.getTile(z, x!, y!);
  return tile ? zlib.gzipSync(fromGeojsonVt({ land: tile }, { version: 2 })) : undefined;
}

async function urlsAskedFor(style, request, answers = {}) {
  const urls: string[] = [];
  await paint(
    style,
    request,
    async ({ url }) => (urls.push(url), answers[url] && Buffer.from(JSON.stringify(answers[url]))),
  );
  return urls.filter((url) => !url.includes('sprite'));
}

describe('a picture', () => {
  it('has the size times the pixel ratio, and colours that are not premultiplied', async () => {
    const layers = [{ id: 'tint', type: 'background', paint: { 'background-color': 'rgba(255, 0, 0, 0.2)' } }];
    const picture = await paint({ version: 8, sources: {}, layers } as never, {
      width: 40,
      height: 20,
      pixelRatio: 1.5,
    });
    expect(picture).toMatchObject({ width: 60, height: 30, opaque: false, missing: [], failed: [] });
    expect(colorAt(picture, 0, 0)).toEqual([255, 0, 0, 51]);
  });

  it.each([{}, { bearing: 130, pitch: 60 }, { zoom: 10.7, pitch: 85 }])(
    'puts a point where the camera says, for %o',
    async (view) => {
      const camera = { ...REQUEST.camera, ...view };
      const picture = await paint(
        styleOf(geojson([point(25, -30)]), [{ type: 'circle', paint: { 'circle-color': 'red', 'circle-radius': 3 } }]),
        { camera },
      );
      const [x, y] = new Viewport(camera, SIZE, SIZE).project(at(25, -30))!;
      expect(colorAt(picture, Math.floor(x - SIZE / 2), Math.floor(y - SIZE / 2))).toEqual(RED);
      expect(inkOf(picture)).toBeLessThan(45);
    },
  );

  it('draws a line that passes under the eye, and nothing in the sky', async () => {
    const road = styleOf(geojson([line([0, -9000, 0, 9000])]), [
      { type: 'line', paint: { 'line-color': 'red', 'line-width': 10 } },
    ]);
    const picture = await paint(road, { camera: { ...REQUEST.camera, pitch: 80 } });
    expect([colorAt(picture, 0, 79), colorAt(picture, 0, 0), colorAt(picture, 0, -60)]).toEqual([RED, RED, WHITE]);
  });

  it('enlarges the last zoom of a source', async () => {
    const picture = await paint(
      styleOf({ ...VECTOR, maxzoom: 8 }, [RED_FILL]),
      { camera: { center: at(50, 50), zoom: 18 } },
      loadLand,
    );
    expect([colorAt(picture, -40, -40), colorAt(picture, 40, 40)]).toEqual([RED, WHITE]);
  });

  it('draws the 256 px tile of zoom 0 with the layers of zoom 0', async () => {
    const west = {
      type: 'Feature',
      properties: {},
      geometry: {
        type: 'Polygon',
        coordinates: [
          [
            [-170, -60],
            [0, -60],
            [0, 60],
            [-170, 60],
            [-170, -60],
          ],
        ],
      },
    };
    const request = { camera: tileCamera({ z: 0, x: 0, y: 0 }, 256), width: 256, height: 256, mode: 'tile' } as const;
    const picture = await paint(styleOf(geojson([west]), [{ ...RED_FILL, minzoom: 0 }]), request);
    expect([colorAt(picture, -115, 0), colorAt(picture, -125, 0), colorAt(picture, 5, 0)]).toEqual([RED, WHITE, WHITE]);
  });

  it('copies a raster tile of its own size pixel for pixel', async () => {
    const request = { camera: tileCamera({ z: 5, x: 7, y: 9 }, 256), width: 256, height: 256, mode: 'tile' } as const;
    const picture = await paint(styleOf(PHOTO, [{ type: 'raster' }]), request);
    expect([colorAt(picture, -128, -128), colorAt(picture, -1, 127)]).toEqual([
      [0, 0, 40, 255],
      [127, 255, 40, 255],
    ]);
  });

  it('reads the defaults of the style’s global state', async () => {
    const layer = { type: 'fill', paint: { 'fill-color': ['global-state', 'ink'] } };
    const style = styleOf(geojson([square(-9, -9, 18)]), [layer], { state: { ink: { default: 'red' } } });
    expect(colorAt(await paint(style), 0, 0)).toEqual(RED);
  });

  it.each([
    [{ width: 0 }, /from 1 to/],
    [{ width: 9000, height: 9000 }, /not 9000 by 9000/],
    [{ camera: { center: [0, NaN], zoom: 1 } }, /latitude/],
    [{ camera: { center: [0, 0], zoom: 99 } }, /zoom/],
    [{ mode: 'tile', camera: { center: [0, 0], zoom: 1, bearing: 5 } }, /static mode/],
  ])('is refused for %j', async (request, message) => {
    await expect(paint(LABELLED, request as never)).rejects.toMatchObject({
      code: 'invalid_view',
      message: expect.stringMatching(message),
    });
  });
});

describe('the label language', () => {
  const names = {
    name: 'Αθήνα',
    'name:latin': 'Athina',
    'name:nonlatin': 'Αθήνα',
    'name:en': 'Athens',
    'name:pt': 'Atenas',
    ref: 'A1',
  };
  const labelled = async (field, lang?) =>
    Buffer.from(
      (
        await paint(styleOf(geojson([point(0, 0, names)]), [{ type: 'symbol', layout: { 'text-field': field } }]), {
          lang,
        })
      ).data,
    );

  it.each([
    ['{name:latin}\n{name:nonlatin}', 'en', 'Athens'],
    [['coalesce', ['get', 'name:en'], ['get', 'name']], 'pt-BR', 'Atenas'],
    ['{name}', 'fi', 'Αθήνα'],
    ['{ref}', 'en', 'A1'],
  ])('turns %j in %s into %s', async (field, lang, expected) => {
    const data = await labelled(field, lang);
    expect(inkOf({ data })).toBeGreaterThan(50);
    expect(data.equals(await labelled(expected))).toBe(true);
  });
});

describe('tile URLs', () => {
  const request = { camera: tileCamera({ z: 3, x: 3, y: 5 }), width: 512, height: 512, mode: 'tile', pixelRatio: 2 };
  const styleFor = (source) => styleOf({ type: 'vector', ...source }, [RED_FILL]);

  it.each([
    [{ tiles: ['t://a/{z}/{x}/{y}{ratio}?k={key}'] }, 't://a/3/3/5@2x?k={key}'],
    [{ tiles: ['t://a/{z}/{x}/{y}'], scheme: 'tms' }, 't://a/3/3/2'],
    [{ tiles: ['t://a/{prefix}/{quadkey}'] }, 't://a/35/213'],
  ])('are filled in for %j, and a tile asks for no neighbour that it does not need', async (source, url) => {
    expect(await urlsAskedFor(styleFor(source), request)).toEqual([url]);
  });

  it('give a WMS its box in metres', async () => {
    const [url] = await urlsAskedFor(styleFor({ tiles: ['{bbox-epsg-3857}'] }), request);
    expect(url!.split(',').map((metres) => Math.round(Number(metres)) + 0)).toEqual([-5009377, -10018754, 0, -5009377]);
  });

  it('may be relative to their TileJSON, whose zooms the style overrides', async () => {
    const url = 'https://a.test/set/tiles.json';
    const urls = await urlsAskedFor(styleFor({ url, maxzoom: 2 }), request, {
      [url]: { tiles: ['{z}/{x}/{y}.pbf'], maxzoom: 1 },
    });
    expect(urls).toEqual([url, 'https://a.test/set/2/1/2.pbf']);
  });

  it('are not asked for outside the source’s bounds', async () => {
    expect(await urlsAskedFor(styleFor({ ...VECTOR, bounds: [10, 10, 20, 20] }), request)).toEqual([]);
  });
});

describe('what cannot be had', () => {
  const failing = (kind) => (request) => (request.kind === kind ? Promise.reject(new Error('down')) : load(request));
  const lacking = (kind) => async (request) => (request.kind === kind ? undefined : load(request));

  it.each([
    ['glyphs', /glyph range 0-255 of the font "Noto Sans Regular"/],
    ['sprite-image', /the sprite http/],
  ])('is left out and named: %s', async (kind, name) => {
    const [absent, failed, complete] = await Promise.all(
      [lacking(kind), failing(kind), load].map((loader) => paint(LABELLED, {}, loader)),
    );
    expect(absent).toMatchObject({ missing: expect.arrayContaining([expect.stringMatching(name)]), failed: [] });
    expect(failed).toMatchObject({ missing: [], failed: [expect.stringMatching(name)] });
    for (const picture of [absent!, failed!]) {
      expect(colorAt(picture, 0, 40)).toEqual(RED);
      expect(inkOf(picture)).toBeLessThan(inkOf(complete!));
    }
  });

  it.each(['glyphs', 'sprite-json'])('is asked for again after a failure, and not after success: %s', async (kind) => {
    const loader = vi.fn(failing(kind));
    const painter = await createPainter({ style: LABELLED, load: loader });
    await painter.render(REQUEST);
    loader.mockImplementation(load);
    const recovered = await painter.render(REQUEST);
    expect(recovered.failed).toEqual([]);
    expect(inkOf(recovered)).toBe(inkOf(await paint(LABELLED)));
    loader.mockClear();
    await painter.render(REQUEST);
    expect(loader).not.toHaveBeenCalled();
  });

  it('is logged once, with no key in the log', async () => {
    const warn = vi.spyOn(log, 'warn');
    const style = styleOf({ type: 'vector', url: 'https://a.test/once.json?key=secret' }, [RED_FILL]);
    await paint(style);
    await paint(style);
    expect(warn.mock.calls.map(([, message]) => message)).toEqual([
      'Drawn without the TileJSON https://a.test/once.json?key=***.',
    ]);
    warn.mockRestore();
  });

  it.each([
    ['an error page', Buffer.from('<html>Bad gateway</html>')],
    ['cut short', fromGeojsonVt({ land: land.getTile(10, 512, 512)! }).subarray(0, 20)],
  ])('costs only its own part of the picture, for a tile that is %s', async (_, bytes) => {
    const picture = await paint(styleOf(VECTOR, [RED_FILL]), {}, async (request) =>
      request.url.endsWith('/512/512') ? bytes : loadLand(request),
    );
    expect(picture.failed).toEqual([expect.stringContaining('/land/10/512/512')]);
    expect([colorAt(picture, -20, 20), colorAt(picture, 20, 20)]).toEqual([RED, WHITE]);
  });

  it('is drawn from its parent if it is an absent raster tile, and left clear if it is a blank one', async () => {
    const answers = {
      '9/255/255': await png(8, 8, () => [255, 0, 0, 255]),
      '9/256/256': await png(8, 8, () => [255, 0, 0, 255]),
      '10/512/512': Buffer.alloc(0),
    };
    const style = styleOf({ type: 'raster', tiles: ['{z}/{x}/{y}'] }, [{ type: 'raster' }], { sprite: undefined });
    const picture = await paint(style, {}, async ({ url }) => answers[url]);
    expect(picture).toMatchObject({ missing: [], failed: [] });
    expect([colorAt(picture, -20, -20), colorAt(picture, 20, 20)]).toEqual([RED, WHITE]);
  });

  it('leaves the other layers drawn, if it is a layer with a bad expression or no source', async () => {
    const layers = [
      { type: 'line', paint: { 'line-width': ['+', 'one', 2] } },
      { type: 'line', source: 'gone' },
      RED_FILL,
    ];
    const picture = await paint(styleOf(geojson([square(-9, -9, 18)]), layers));
    expect(picture.missing).toEqual([
      expect.stringContaining('"layer0", which is not valid'),
      expect.stringContaining('"gone"'),
    ]);
    expect(colorAt(picture, 0, 0)).toEqual(RED);
  });
});

it('loads a tile once for pictures drawn at the same time, and again after its age', async () => {
  const loader = vi.fn(loadLand);
  const painter = await createPainter({
    style: styleOf(VECTOR, [RED_FILL], { sprite: undefined }),
    load: loader,
    maxAgeMs: 30,
  });
  await Promise.all([painter.render(REQUEST), painter.render(REQUEST)]);
  expect(loader).toHaveBeenCalledTimes(4);
  await new Promise((resolve) => setTimeout(resolve, 60));
  await painter.render(REQUEST);
  expect(loader).toHaveBeenCalledTimes(8);
});

describe('listUndrawn', () => {
  it('finds nothing in a style that is drawn in full', () => {
    expect(listUndrawn(LABELLED)).toEqual([]);
  });

  it('names each thing that is not drawn', () => {
    const layers = [
      { type: 'raster' },
      { type: 'model' },
      { type: 'fill-extrusion', paint: { 'fill-extrusion-roof-height': 3 } },
    ];
    const style = styleOf({ type: 'video', urls: [] }, layers, {
      terrain: { source: 'data' },
      projection: { type: 'globe' },
    });
    const subjects = [
      '"terrain"',
      '"projection"',
      'type "video"',
      'type "model"',
      '"fill-extrusion-roof-height" of the layer "layer2"',
    ];
    expect(listUndrawn(style)).toEqual(subjects.map((subject) => expect.stringContaining(subject)));
  });
});

it.each([0.01, 0.13, 0.25, 0.5, 1])('draws a dot for the line round a ring %d px across', async (side) => {
  const layer = { type: 'line', layout: { 'line-join': 'round' }, paint: { 'line-width': 4 } };
  const ink = inkOf(await paint(styleOf(geojson([square(20, 20, side)], { tolerance: 0 }), [layer])));
  expect(ink).toBeGreaterThanOrEqual(12);
  expect(ink).toBeLessThanOrEqual(36);
});

describe('work that is done once', () => {
  const source = { ...VECTOR, maxzoom: 0 };
  const ROAD = { type: 'line', 'source-layer': 'roads', paint: { 'line-color': 'red', 'line-width': 8 } };
  // They are 20 px south of the centre, and 30 px to either side of it.
  const features = [1808, 2288].map((x, index) => ({
    id: index + 1,
    type: 2,
    tags: { kind: 'road' },
    geometry: [[x - 160, x + 160].map((end) => [end, 2208])],
  }));
  const loadRoads = async () => fromGeojsonVt({ roads: { features } as never }, { version: 2 });
  const at0 = { camera: { center: [0, 0], zoom: 0 } } as const;

  it.each([
    { filter: ['==', '$id', 1] },
    { filter: ['==', ['id'], 1] },
    { paint: { 'line-width': 8, 'line-color': ['match', ['id'], 1, 'red', 'white'] } },
  ])('still tells apart features with the same tags by %j', async (layer) => {
    const picture = await paint(styleOf(source, [{ ...ROAD, ...layer }], { sprite: undefined }), at0, loadRoads);
    expect([colorAt(picture, -30, 20), colorAt(picture, 30, 20)]).toEqual([RED, WHITE]);
  });

  it('filters one stored tile afresh at each zoom that a filter looks at', async () => {
    const style = styleOf(source, [{ ...ROAD, filter: ['>=', ['zoom'], 1] }], { sprite: undefined });
    const painter = await createPainter({ style, load: loadRoads });
    const inkAt = async (zoom) => inkOf(await painter.render({ ...REQUEST, camera: { center: [0, 0], zoom } }));
    expect([await inkAt(0), (await inkAt(1)) > 0]).toEqual([0, true]);
  });

  it.each([0, 2.5])('repeats a pattern that is moved by %d px as sampling each pixel does', async (shift) => {
    const patterned = { type: 'fill', paint: { 'fill-pattern': 'flag', 'fill-translate': [3, shift] } };
    const style = styleOf(geojson([square(-70, -70, 140)]), [patterned]);
    // A picture that is narrower than four repeats is sampled.
    const [wide, narrow] = [await paint(style), await paint(style, { width: 60 })];
    const colorsOf = (picture) =>
      Array.from({ length: 3600 }, (_, i) => colorAt(picture, (i % 60) - 30, ((i / 60) | 0) - 30));
    expect(colorsOf(wide)).toEqual(colorsOf(narrow));
    expect(inkOf(narrow)).toBeGreaterThan(3600);
  });

  it('leaves nothing of what was in spare memory', async () => {
    const painter = await createPainter({ style: { version: 8, sources: {}, layers: [] }, load });
    const spare = new Uint8Array(SIZE * SIZE * 4).fill(255).buffer;
    const { data, opaque } = await painter.render(REQUEST, spare);
    expect([data.buffer === spare, opaque, data.some(Boolean)]).toEqual([true, false, false]);
  });
});
