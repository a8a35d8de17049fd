// The parameters of static maps and WMTS have grammars, which libs/render/static-map and libs/render/wmts read.
import { z } from 'zod';
import { get, JSON_TYPE, model, post } from '../route.js';
import { flag, jsonObject, text, TileJson } from '../schemas.js';

const lang = () => ({ lang: text('The language of labels, such as `de`, where the tiles have names in it') });
const number = (description: string) => z.number().optional().describe(description);
const repeated = (description: string) => z.array(z.string()).optional().describe(`${description}. It may be repeated`);

const IMAGE = { 'image/png': null, 'image/jpeg': null, 'image/webp': null };
const BUSY = 'Too many renders are waiting. `Retry-After` says when to try again';

export const RASTER_TILE = {
  query: lang,
  answer: IMAGE,
  statuses: {
    200: 'The tile',
    400: 'The coordinates, size, scale or format are not offered',
    404: 'There is no such style',
    503: BUSY,
  },
};

const tileJsonQuery = () => ({
  ...lang(),
  tile_format: text('The extension of the tile URLs: `png`, `jpg` or `webp`. With `auto` they have none'),
});
const EVERY_STYLE = { query: tileJsonQuery, answer: z.array(TileJson) };
const ONE_STYLE = { query: tileJsonQuery, answer: TileJson };

const WMTS = {
  query: () => ({
    REQUEST: z.enum(['GetCapabilities', 'GetTile']).optional().describe('`GetCapabilities` by default'),
    LAYER: text('For `GetTile`, as are the next five'),
    FORMAT: text('A media type'),
    TILEMATRIXSET: text('As the capabilities name it'),
    TILEMATRIX: text('The zoom'),
    TILEROW: z.int().min(0).optional(),
    TILECOL: z.int().min(0).optional(),
    ...lang(),
  }),
  answer: { 'application/xml': null, ...IMAGE, 'image/*': null },
  statuses: { 200: 'The capabilities or the tile', 204: 'A source has no tile there' },
  errorAnswer: 'application/xml',
};

export const raster = {
  list: get('/rendered.json', { summary: 'The raster TileJSON of every style', ...EVERY_STYLE }),
  list256: get('/256/rendered.json', { summary: 'The same, with 256 px tiles', ...EVERY_STYLE }),
  list512: get('/512/rendered.json', { summary: 'The same, with 512 px tiles', ...EVERY_STYLE }),
  index256: get('/256/index.json', {
    summary: 'The TileJSON of every source, and of every style with 256 px tiles',
    ...EVERY_STYLE,
  }),
  index512: get('/512/index.json', { summary: 'The same, with 512 px tiles', ...EVERY_STYLE }),
  tileJson: get('/styles/{style}.json', { summary: "The TileJSON of a style's raster tiles", ...ONE_STYLE }),
  tileJson256: get('/styles/256/{style}.json', { summary: 'The same, with 256 px tiles', ...ONE_STYLE }),
  tileJson512: get('/styles/512/{style}.json', { summary: 'The same, with 512 px tiles', ...ONE_STYLE }),
  tile: get('/styles/{style}/{z}/{x}/{image}', {
    summary:
      'A raster tile. `image` is its row, a scale if wanted, and png, jpg or webp: `5461@2x.png`. With no extension, `Accept` chooses',
    ...RASTER_TILE,
  }),
  sizedTile: get('/styles/{style}/{size}/{z}/{x}/{image}', {
    summary: 'A raster tile of 256 or 512 px',
    params: () => ({ size: z.literal([256, 512]) }),
    ...RASTER_TILE,
  }),
  wmts: get('/wmts.xml', { summary: 'WMTS 1.0.0 for every style and raster source', ...WMTS }),
  styleWmts: get('/styles/{style}/wmts.xml', { summary: 'WMTS 1.0.0 for one style', ...WMTS }),
  sourceWmts: get('/data/{source}/wmts.xml', { summary: "WMTS 1.0.0 for a raster source's own tiles", ...WMTS }),
};

export const STATIC_MAP = {
  query: () => ({
    path: repeated('A line, as `stroke:red|lon,lat|lon,lat`, `enc:POLYLINE` or `path-5+f00(lon,lat|lon,lat)`'),
    marker: repeated('A marker, as `lon,lat|ICON|scale:0.5|offset:2,-4` or `pin-m-A+f00(lon,lat)`'),
    geojson: text('GeoJSON, styled by simplestyle or by the paint properties of MapLibre'),
    latlng: flag('The places of paths and markers have their latitude first'),
    fill: text('The colour inside paths'),
    stroke: text('The colour of paths'),
    width: number('The width of paths, in pixels'),
    linecap: z.enum(['butt', 'round', 'square']).optional().describe('The ends of paths'),
    linejoin: z.enum(['miter', 'round', 'bevel']).optional().describe('The corners of paths'),
    border: text('The colour of an edge around paths'),
    borderwidth: number('The width of that edge, by default a tenth of `width`'),
    padding: number('What to add on each side of a box or of `auto`, as a share of its size. 0.1 by default'),
    maxzoom: number('The deepest zoom that `auto` may choose'),
    attribution: text("A line at the bottom right: `true` for the style's credits, or any text"),
    ...lang(),
  }),
  answer: IMAGE,
  statuses: {
    200: 'The image',
    400: 'The request cannot be read, or its size or scale is over a limit',
    403: 'A marker icon is not in an allowed place',
    404: 'There is no such style or icon',
    413: 'The overlays or the body are over a limit',
    503: BUSY,
  },
};

const Parameters = model('StaticMapParameters', () => z.object(STATIC_MAP.query()));
const GeoJson = model('GeoJson', () => jsonObject().describe('Any GeoJSON object'));

export const POSTED_MAP = {
  ...STATIC_MAP,
  summary: 'The same, with GeoJSON, a JSON object of parameters or a form as the body',
  body: { [JSON_TYPE]: z.union([Parameters, GeoJson]), 'application/x-www-form-urlencoded': Parameters },
};

export const staticMaps = {
  map: get('/styles/{style}/static/{view}/{image}', {
    summary:
      'A static map. `view` is `lon,lat,zoom[@bearing[,pitch]]`, `west,south,east,north` or `auto`; `image` is like `800x600@2x.png`. With no extension, `Accept` chooses',
    ...STATIC_MAP,
  }),
  postedMap: post('/styles/{style}/static/{view}/{image}', POSTED_MAP),
  rawMap: get('/styles/{style}/static/raw/{view}/{image}', {
    summary: "A static map whose places are in the units of the style's tile grid: by default, metres of EPSG:3857",
    ...STATIC_MAP,
  }),
  postedRawMap: post('/styles/{style}/static/raw/{view}/{image}', POSTED_MAP),
};
