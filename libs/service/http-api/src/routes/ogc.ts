// OGC API - Tiles - Part 1: Core (20-057). Its documents are those of the Two Dimensional Tile Matrix Set standard, 2.0.
import { z } from 'zod';
import { get, model } from '../route.js';
import { box, jsonObject, text } from '../schemas.js';

const point = () => z.array(z.number()).length(2);

export type OgcLink = z.output<typeof Link>;
const Link = model('OgcLink', () =>
  z.object({
    href: z.string(),
    rel: z.string(),
    type: z.string(),
    title: z.string().optional(),
    templated: z.boolean().optional(),
  }),
);

const links = () => z.array(Link);

const LandingPage = model('OgcLandingPage', () =>
  z.object({ title: z.string(), description: z.string(), links: links() }),
);

const Conformance = model('OgcConformance', () => z.object({ conformsTo: z.array(z.string()) }));

const TileMatrixSets = model('OgcTileMatrixSets', () => {
  const entry = z.object({
    id: z.string(),
    title: z.string(),
    uri: z.string().optional(),
    crs: z.string(),
    links: links(),
  });
  return z.object({ tileMatrixSets: z.array(entry), links: links() });
});

const TileMatrixSet = model('OgcTileMatrixSet', () =>
  z
    .looseObject({
      id: z.string(),
      crs: z.string(),
      orderedAxes: z.array(z.string()),
      tileMatrices: z.array(
        z.object({
          id: z.string(),
          scaleDenominator: z.number(),
          cellSize: z.number(),
          cornerOfOrigin: z.string(),
          pointOfOrigin: point(),
          tileWidth: z.int(),
          tileHeight: z.int(),
          matrixWidth: z.int(),
          matrixHeight: z.int(),
        }),
      ),
    })
    .describe('A tile matrix set in version 2.0. It also has the members of version 1.0, which GDAL 3.6 needs'),
);

export type OgcCollection = z.output<typeof Collection>;
const Collection = model('OgcCollection', () =>
  z.object({
    id: z.string(),
    title: z.string(),
    description: z.string().optional(),
    attribution: z.string().optional(),
    dataType: z.enum(['vector', 'map']),
    extent: z.object({ spatial: z.object({ bbox: z.array(box()), crs: z.string() }) }).optional(),
    crs: z.array(z.string()),
    links: links(),
  }),
);

const Collections = model('OgcCollections', () => z.object({ collections: z.array(Collection), links: links() }));

export type OgcTileset = z.output<typeof Tileset>;
const Tileset = model('OgcTileset', () => {
  const limits = z.object({
    tileMatrix: z.string(),
    minTileRow: z.int(),
    maxTileRow: z.int(),
    minTileCol: z.int(),
    maxTileCol: z.int(),
  });
  const layer = z.object({
    id: z.string(),
    description: z.string().optional(),
    dataType: z.literal('vector'),
    minTileMatrix: z.string(),
    maxTileMatrix: z.string(),
    propertiesSchema: jsonObject(),
  });
  return z.object({
    title: z.string(),
    description: z.string().optional(),
    attribution: z.string().optional(),
    dataType: z.enum(['vector', 'map']),
    crs: z.string(),
    tileMatrixSetURI: text('Of a set in the register of the OGC'),
    tileMatrixSetLimits: z.array(limits).optional(),
    boundingBox: z.object({ lowerLeft: point(), upperRight: point(), crs: z.string() }).optional(),
    layers: z.array(layer).optional(),
    links: links(),
  });
});

const Tilesets = model('OgcTilesets', () => z.object({ tilesets: z.array(Tileset), links: links() }));

const params = () => ({
  collectionId: z.string().describe("The id of a source or of a style. A style that has a source's id is `ID@map`"),
  tileMatrixSetId: z.string().describe("A grid's name, followed by `_512` for tiles of that many pixels"),
  tileMatrix: z.string().describe('The zoom, as the tile matrix set names it'),
  tileRow: z.int().min(0),
  tileCol: z.string().describe('The column, and if wanted a format: `12` or `12.png`'),
});

const lang = () => ({ lang: text("The language of a style's labels") });

const TILE_STATUSES = {
  200: 'The tile',
  204: 'It is within the limits, and empty',
  404: 'There is no such tileset, or the tile is outside its limits',
};

export const ogc = {
  landingPage: get('/ogc', { summary: 'The landing page of OGC API Tiles', answer: LandingPage }),
  landingPageWithSlash: get('/ogc/', { summary: 'The same', answer: LandingPage }),
  conformance: get('/ogc/conformance', { summary: 'The conformance classes that it meets', answer: Conformance }),
  tileMatrixSets: get('/ogc/tileMatrixSets', { summary: 'The tile grids', answer: TileMatrixSets }),
  tileMatrixSet: get('/ogc/tileMatrixSets/{tileMatrixSetId}', {
    summary: 'A tile grid',
    params,
    query: () => ({ collection: text('For a grid that only an archive or a style declares: whose grid is meant') }),
    answer: TileMatrixSet,
  }),
  collections: get('/ogc/collections', { summary: 'Every source and rendered style', answer: Collections }),
  collection: get('/ogc/collections/{collectionId}', { summary: 'One of them', params, answer: Collection }),
  vectorTilesets: get('/ogc/collections/{collectionId}/tiles', {
    summary: 'The tilesets of a vector source',
    params,
    answer: Tilesets,
  }),
  vectorTileset: get('/ogc/collections/{collectionId}/tiles/{tileMatrixSetId}', {
    summary: 'One of them, with its limits and layers',
    params,
    answer: Tileset,
  }),
  vectorTile: get('/ogc/collections/{collectionId}/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}', {
    summary: 'A vector tile. The row comes before the column',
    params,
    query: () => ({ f: text('`mvt` or `mlt`, in place of `Accept`') }),
    answer: {
      'application/vnd.mapbox-vector-tile': null,
      'application/vnd.maplibre-vector-tile': null,
      'image/*': null,
    },
    statuses: TILE_STATUSES,
  }),
  mapTilesets: get('/ogc/collections/{collectionId}/map/tiles', {
    summary: 'The tilesets of a raster source or of a style',
    params,
    query: lang,
    answer: Tilesets,
  }),
  mapTileset: get('/ogc/collections/{collectionId}/map/tiles/{tileMatrixSetId}', {
    summary: 'One of them, with its limits',
    params,
    query: lang,
    answer: Tileset,
  }),
  mapTile: get('/ogc/collections/{collectionId}/map/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}', {
    summary: 'A map tile. The row comes before the column',
    params,
    query: () => ({ f: text('For a style, `png`, `jpeg` or `webp`, in place of `Accept`'), ...lang() }),
    answer: 'image/*',
    statuses: TILE_STATUSES,
  }),
};
