// What several subjects share.
import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import type * as GeoJson from 'geojson';
import { z } from 'zod';
import { MAX_ZOOM } from '#libs/geo/tile';
import { model } from './route.js';

/** An optional parameter or field of text. */
export const text = (description: string) => z.string().optional().describe(description);
/** An optional parameter that is on or off. */
export const flag = (description: string) => z.boolean().optional().describe(description);
export const timestamp = () => z.iso.datetime({ offset: true });
export const jsonObject = () => z.record(z.string(), z.unknown());
export const box = () => z.tuple([z.number(), z.number(), z.number(), z.number()]);

/** The message for a parameter that breaks a rule. */
export const remedy = (sentence: string) => ({
  error: ({ path }: { path?: PropertyKey[] }) => `The parameter "${String(path?.[0])}" is not valid. ${sentence}`,
});

/** What these names mean in any path. The gateway reads a tile's coordinates itself, for speed. */
export const commonParams = (): Record<string, z.ZodType> => ({
  source: z.string().describe("A source's id, `a,b` for a composite, or `id@version`"),
  style: z.string().describe("A style's id"),
  fontstack: z.string().describe('Names of fonts, with commas between'),
  z: z.int().min(0).max(MAX_ZOOM).describe('The zoom'),
  x: z.int().min(0).describe('The column, from the west'),
  y: z.int().min(0).describe('The row, from the north'),
});

export const problemFields = () => ({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  code: z.string().describe('Stable, for programs'),
  detail: z.string().describe('The cause and the remedy'),
});

export type Problem = z.output<typeof Problem>;
export const Problem = model('Problem', () => z.object(problemFields()).describe('A failure, as in RFC 9457'));

const VectorLayer = model('VectorLayer', () =>
  z.looseObject({
    id: z.string(),
    fields: z.record(z.string(), z.string()).optional(),
    description: z.string().optional(),
    minzoom: z.number().optional(),
    maxzoom: z.number().optional(),
  }),
);

export type TileJson = z.output<typeof TileJson>;
export const TileJson = model('TileJson', () =>
  z
    .looseObject({
      tilejson: z.literal('3.0.0'),
      id: z.string(),
      name: z.string(),
      scheme: z.literal('xyz'),
      tiles: z.array(z.string()).describe('URL templates'),
      grids: z.array(z.string()).optional(),
      format: z.string(),
      minzoom: z.int(),
      maxzoom: z.int(),
      bounds: box().optional(),
      center: z.tuple([z.number(), z.number(), z.number()]).optional(),
      description: z.string().optional(),
      attribution: z.string().optional(),
      encoding: text('`mlt` for MapLibre Tiles; `mapbox` or `terrarium` for elevation'),
      tileSize: z.int().optional(),
      tileGrid: z
        .looseObject({
          id: z.string(),
          crs: z.string(),
          origin: z.tuple([z.number(), z.number()]).describe('The top left corner, east before north'),
          extentAtZoom0: z.number().describe('The side of a tile of zoom 0'),
          matrixAtZoom0: z.tuple([z.int(), z.int()]).optional().describe('Columns and rows of zoom 0, if not one tile'),
        })
        .optional()
        .describe('Absent for Web Mercator'),
      vector_layers: z.array(VectorLayer).optional(),
      data_timestamp: text('The time of its OpenStreetMap data, in ISO 8601. Of a composite, the oldest'),
    })
    .describe("TileJSON 3.0. A source's other fields are passed on"),
);

// These formats have specifications of their own. The schemas give their outlines, and the types are the full ones.

export const Style = model('Style', () =>
  z
    .looseObject({
      version: z.literal(8),
      sources: z.record(z.string(), z.looseObject({ type: z.string() })),
      layers: z.array(z.looseObject({ id: z.string() })),
    })
    .describe('A MapLibre style'),
) as z.ZodType as z.ZodType<StyleSpecification>;

export const Feature = model('Feature', () =>
  z.looseObject({
    type: z.literal('Feature'),
    id: z.union([z.string(), z.number()]).optional(),
    geometry: z.looseObject({ type: z.string(), coordinates: z.array(z.unknown()).optional() }).nullable(),
    properties: jsonObject().nullable(),
  }),
) as z.ZodType as z.ZodType<GeoJson.Feature>;

export const FeatureCollection = model('FeatureCollection', () =>
  z.looseObject({ type: z.literal('FeatureCollection'), features: z.array(Feature) }),
) as z.ZodType as z.ZodType<GeoJson.FeatureCollection>;
