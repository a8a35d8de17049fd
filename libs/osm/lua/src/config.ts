// tilemaker's JSON config. Keys that are not here are ignored, as it ignores them.
import fs from 'node:fs';
import { parse, type ParseError, printParseErrorCode } from 'jsonc-parser';
import { z } from 'zod';
import { TilewrightError } from '#libs/core/errors';
import { decodeText, firstUndecodableLine } from '#libs/core/text';

const zoom = z.int().min(0).max(24);
/** A `…_below` key, for which a zoom past the last means always. */
const below = z.int().min(0).default(0);

const layerSchema = z.object({
  minzoom: zoom,
  maxzoom: z.int().min(0),
  write_to: z.string().optional(),
  simplify_below: below,
  simplify_level: z.number().default(0.01),
  simplify_length: z.number().default(0),
  simplify_ratio: z.number().default(2),
  simplify_algorithm: z.string().optional(),
  filter_below: below,
  filter_area: z.number().default(0.5),
  feature_limit: z.int().min(0).default(0),
  feature_limit_below: z.int().min(0).default(Infinity),
  combine_polygons_below: below,
  combine_lines_below: z.int().min(0).optional(),
  combine_points: z.boolean().optional(),
  z_order_ascending: z.boolean().optional(),
  declutter_below: below,
  declutter_distance: z.number().default(40),
  declutter_threshold: z.number().default(0),
  source: z.string().optional(),
  source_columns: z.union([z.boolean(), z.array(z.string())]).default(false),
  index: z.boolean().default(false),
  index_column: z.string().optional(),
});

const settingsSchema = z.object({
  minzoom: zoom.default(0),
  maxzoom: zoom.default(14),
  include_ids: z.boolean().default(false),
  compress: z.enum(['gzip', 'deflate', 'none']).default('gzip'),
  compression_level: z.int().min(1).max(12).optional(),
  combine_below: below,
  name: z.string().optional(),
  version: z.coerce.string().optional(),
  description: z.string().optional(),
  high_resolution: z.boolean().optional(),
  bounding_box: z.tuple([z.number(), z.number(), z.number(), z.number()]).optional(),
  default_view: z.tuple([z.number(), z.number(), z.number()]).optional(),
  tile_format: z.literal('mvt', 'only "mvt" is built; convert it afterwards with `tilewright copy`').optional(),
  metadata: z.record(z.string(), z.unknown()).default({}),
  filemetadata: z.record(z.string(), z.unknown()).optional().catch(undefined),
});

const configSchema = z.object({ layers: z.record(z.string(), layerSchema), settings: settingsSchema.prefault({}) });

export type LayerConfig = z.infer<typeof layerSchema>;
export type Settings = z.infer<typeof settingsSchema>;
export type TilemakerConfig = z.infer<typeof configSchema>;

export function readConfig(file: string): TilemakerConfig {
  const invalid = (problem: string): TilewrightError =>
    new TilewrightError('invalid', 'profile_config_invalid', `${file} is not a valid layer config: ${problem}`);

  const bytes = fs.readFileSync(file);
  const badLine = firstUndecodableLine(bytes);
  if (badLine) throw invalid(`line ${badLine} is not UTF-8. Save the file as UTF-8.`);
  const text = decodeText(bytes);
  const errors: ParseError[] = [];
  const document: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors[0]) {
    const line = text.slice(0, errors[0].offset).split('\n').length;
    throw invalid(`line ${line} is not JSON (${printParseErrorCode(errors[0].error)}).`);
  }

  const { data: config, error } = configSchema.safeParse(document);
  if (error)
    throw invalid(error.issues.map((issue) => `${issue.path.join('.') || 'the file'}: ${issue.message}`).join('; '));
  if (config.settings.minzoom > config.settings.maxzoom) throw invalid('settings.minzoom is above settings.maxzoom.');

  const earlier = new Set<string>();
  for (const [name, { write_to: target }] of Object.entries(config.layers)) {
    if (target && !earlier.has(target))
      throw invalid(`layer "${name}" writes to "${target}", which must be listed before it.`);
    earlier.add(name);
  }
  return config;
}
