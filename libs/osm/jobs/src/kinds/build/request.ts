import { z } from 'zod';
import type { GridSettings } from '#libs/geo/tile-grid/settings';
import { tileGridName } from '../tile-grid.js';

const MAX_INPUTS = 64;
const MAX_PROFILE_FILES = 400;
const MAX_ZOOM = 20;
export const MAX_PARTS = 256;

/** An upload, a URL, an `s3://` key or a path on the server. */
export const location = z.string().min(1).max(4096);

const profileFile = z.union([location, z.strictObject({ text: z.string() })]);

const isRelativePath = (name: string) =>
  name.length <= 200 && name.split('/').every((part) => /^[^.\\\p{Cc}][^\\\p{Cc}]*$/u.test(part));

const luaProfile = z.strictObject({
  process: profileFile,
  config: profileFile.optional(),
  /** By the path at which the profile looks for each. */
  files: z
    .record(z.string(), profileFile)
    .refine((files) => Object.keys(files).length <= MAX_PROFILE_FILES, `it takes at most ${MAX_PROFILE_FILES} files`)
    .refine(
      (files) => Object.keys(files).every(isRelativePath),
      'each name must be a path below the script\'s folder, such as "lib/roads.lua"',
    )
    .default({}),
});

const BOX = 'it must be [west, south, east, north] in degrees';
const degrees = (limit: number) => z.number(BOX).min(-limit, BOX).max(limit, BOX);

export const bbox = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(',').map((text) => (text.trim() ? Number(text) : NaN)) : value),
  z
    .tuple([degrees(180), degrees(90), degrees(180), degrees(90)], BOX)
    .refine(([west, south, east, north]) => south < north && west !== east, BOX),
);

export const promote = z.preprocess(
  (value) => (typeof value === 'boolean' ? (value ? 'auto' : 'never') : value),
  z.enum(['auto', 'always', 'never']),
);

const PROFILE = 'it must be a name, or {process, config, files} where each file is a location or {text}';

export const buildRequest = z
  .strictObject({
    tileset: z.string().normalize(),
    input: z.preprocess(
      (value) => (typeof value === 'string' ? [value] : value),
      z.array(location).min(1).max(MAX_INPUTS),
    ),
    profile: z.union([z.string(), luaProfile], PROFILE).default('basemap'),
    bbox: bbox.optional(),
    minzoom: z.int().min(0).max(MAX_ZOOM).optional(),
    maxzoom: z.int().min(0).max(MAX_ZOOM).optional(),
    tile_grid: tileGridName.optional(),
    water_polygons: location.optional(),
    world: z.boolean().optional(),
    qrank: location.optional(),
    search: z.boolean().default(true),
    state: z.boolean().optional(),
    follow: z.boolean().optional(),
    promote: promote.default('auto'),
    parts: z.int().min(1).max(MAX_PARTS).optional(),
  })
  .refine(
    ({ state, follow, world }) => !(world && (state || follow)),
    'a build that keeps a state takes no "world": the server adds that as ID@world',
  )
  .refine(({ minzoom = 0, maxzoom = MAX_ZOOM }) => minzoom <= maxzoom, 'minzoom is above maxzoom')
  .refine(
    ({ state, follow, input }) => !(state || follow) || input.length === 1,
    'a build that keeps a state takes one input: merge them first, as with "osmium merge"',
  );

export type ProfileFile = z.output<typeof profileFile>;
export type LuaProfile = z.output<typeof luaProfile>;

export type BuildSpec = Omit<z.output<typeof buildRequest>, 'tile_grid'> & {
  /** An extract's may be a whole grid. */
  tile_grid?: string | GridSettings;
  /** No request can set it. It marks the build of one of `[[build.extracts]]`, whose path the config vouches for. */
  extract_stamp?: string;
};
