import { z } from 'zod';
import { sourceTypes } from '../source-types/index.js';
import type { SOURCE_TYPES } from '../source-types/registry.js';
import * as values from './values.js';
import { tileGrid } from './tile-grids.js';

const { id, text, tileJsonFields } = values;

/** The keys that a source of any type takes. */
export const everySource = {
  id: id().describe('Its name in URLs.'),
  name: text().optional().describe("Name to show. By default, the data's own."),
  attribution: text().optional().describe("Credit to show on the map. By default, the data's own."),
  description: text().optional().describe("Description in its TileJSON. By default, the data's own."),
  encoding: z.enum(['mapbox', 'terrarium']).optional().describe('How terrain tiles hold elevation.'),
  tile_size: z.literal([256, 512]).optional().describe('Side of a raster tile in pixels.'),
  tile_grid: tileGrid().describe(
    "The grid that its tiles are on: a name, or the path of an OGC tile matrix set. By default the data's own, or Web Mercator.",
  ),
  sparse: z.boolean().optional().describe('Answer 404 and not 204 for an absent tile, so that clients use its parent.'),
  serve_zooms: z
    .tuple([values.zoom(), values.zoom()], 'must be [lowest, highest]')
    .optional()
    .describe('`[lowest, highest]`. Tiles of other zooms are withheld.'),
  serve_as: z
    .enum(['pbf', 'mlt'])
    .optional()
    .describe('The encoding of vector tiles in its TileJSON, and where a URL names none.'),
  tilejson: tileJsonFields().optional().describe('Fields to put in its TileJSON.'),
};

type Types = typeof SOURCE_TYPES;

/** What `schemas` holds, with each type's own keys, which a loop cannot tell the compiler. */
type SourceSchema = {
  [Name in keyof Types]: Types[Name] extends { config: { keys(...builders: never): infer Keys extends z.ZodRawShape } }
    ? z.ZodObject<{ type: z.ZodLiteral<Name> } & typeof everySource & Keys, z.core.$strict>
    : never;
}[keyof Types];

const schemas = sourceTypes.flatMap(({ name, config }) => {
  if (!config) return [];
  const { description, needsOneOf } = config;
  const entry = z.strictObject({ type: z.literal(name), ...everySource, ...config.keys({ ...values, z }) });
  if (!needsOneOf) return entry.describe(description);
  const hasOne = (given: Record<string, unknown>) => needsOneOf.some((key) => given[key]);
  return entry.refine(hasOne, `needs ${needsOneOf.map((key) => `\`${key}\``).join(' or ')}`).describe(description);
});

export const source = z.discriminatedUnion('type', schemas as unknown as [SourceSchema, ...SourceSchema[]]);
