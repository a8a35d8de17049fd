import { z } from 'zod';
import { auth } from './auth.js';
import { build } from './build.js';
import { cache, compression } from './cache.js';
import { aliases, contours, hillshade } from './derived.js';
import { postgres } from './postgres.js';
import { redis } from './redis.js';
import { render } from './render.js';
import { search } from './search.js';
import { server } from './server.js';
import { services } from './services.js';
import { source } from './sources.js';
import { storage } from './storage.js';
import { style } from './styles.js';
import { telemetry } from './telemetry.js';
import { tileSource } from './tile-source.js';
import { id, localPath } from './values.js';
import { tileGrids } from './tile-grids.js';

export const configSchema = z.strictObject({
  fonts: localPath().optional().describe('Folder of fonts: folders of glyph ranges, and TTF, OTF or WOFF2 files.'),
  more_fonts: z.array(localPath()).default([]).describe('Further font files and folders.'),
  sprites: localPath().optional().describe('Folder in which to look for the sprites that styles name.'),
  sprite_sets: z
    .record(id(), localPath())
    .default({})
    .describe('Folders of SVG icons to serve at `/sprite/ID`, by id.'),
  files: localPath().optional().describe('Folder to serve at `/files/`.'),
  folders: z.array(localPath()).default([]).describe('Folders whose tiles and styles are served, as they come and go.'),
  all_fonts: z.boolean().default(true).describe('`false` serves only the fonts that a configured style names.'),
  plugins: z.array(localPath()).default([]).describe('JavaScript modules that add types of source and sink.'),
  demo: z
    .boolean()
    .default(false)
    .describe('Serve the world demo. It turns on by itself when there is no config file and nothing to serve.'),
  server: server.prefault({}).describe('The HTTP gateway.'),
  sources: z
    .array(source)
    .default([])
    .describe("Tile sources. `type` can be left out when the path's ending tells it."),
  tile_grids: tileGrids
    .default({})
    .describe('More [tile grids](../guides/tile-grids.md) for `tile_grid` to name, each as `[tile_grids.NAME]`.'),
  tile_source: tileSource.prefault({}).describe('How sources are kept open and read.'),
  styles: z.array(style).default([]).describe('Map styles.'),
  postgres: postgres.optional().describe('A PostGIS database.'),
  more_postgres: z.array(postgres).default([]).describe('Further databases, each with the keys of `[postgres]`.'),
  aliases: aliases.prefault({}).describe('More names.'),
  contours: z.array(contours).default([]).describe('Contour lines, traced on request from a terrain source.'),
  hillshades: z.array(hillshade).default([]).describe('Shaded relief, drawn on request from a terrain source.'),
  render: render.prefault({}).describe('Raster tiles and static maps.'),
  search: search.prefault({}).describe('Place search.'),
  build: build.prefault({}).describe('Building tiles from OpenStreetMap.'),
  cache: cache.prefault({}).describe("The gateway's cache."),
  compression: compression.prefault({}).describe('How answers are packed, among what `Accept-Encoding` allows.'),
  auth: auth.prefault({}).describe('Who may do what.'),
  services: services.prefault({}).describe('Where the services are, when they run apart.'),
  redis: redis.prefault({}).describe('Redis, which replicas share.'),
  storage: storage.prefault({}).describe('The object store.'),
  telemetry: telemetry.prefault({}).describe('Traces and metrics.'),
});

/** Keys are as in the TOML. Defaults are filled in, and paths are absolute. */
export type Config = z.output<typeof configSchema>;
export type ConfigInput = z.input<typeof configSchema>;
export type SourceConfig = Config['sources'][number];
export type SourceType = SourceConfig['type'];
export type SourceConfigOf<Type extends SourceType> = Extract<SourceConfig, { type: Type }>;
export type StyleConfig = Config['styles'][number];
export type PostgresConfig = NonNullable<Config['postgres']>;

export type ContoursConfig = Config['contours'][number];
export type HillshadeConfig = Config['hillshades'][number];

export function databasesOf({ postgres, more_postgres }: Pick<Config, 'postgres' | 'more_postgres'>): PostgresConfig[] {
  return postgres ? [postgres, ...more_postgres] : more_postgres;
}

export function fontPathsOf({ fonts, more_fonts = [] }: Partial<Pick<Config, 'fonts' | 'more_fonts'>>): string[] {
  return fonts ? [fonts, ...more_fonts] : more_fonts;
}

/** What a `[[sources]]` entry lays over its source's own metadata, as a JSON merge patch. */
export function metadataPatchOf(source: SourceConfig): Record<string, unknown> {
  const { name, attribution, description, encoding, tile_size: tileSize, tilejson } = source;
  return { name, attribution, description, encoding, tileSize, ...tilejson };
}
