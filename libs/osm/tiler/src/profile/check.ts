// A user's module has no compiler to check it, so a slip such as `minzoom` is caught here, before any reading.
import { z } from 'zod';
import { TilewrightError } from '#libs/core/errors';
import type { Profile } from '#libs/osm/profile';

/** Past zoom 18, tiles gain no precision. */
export const MAX_BUILD_ZOOM = 20;

const zoom = z.int().min(0);
const hook = z.custom((value) => typeof value === 'function', 'Expected a function');
const amount = z.number().min(0);
const byZoom = (value: z.ZodType) => z.union([value, hook]);

const keyFilter = z
  .array(z.string())
  .refine(
    (entries) => new Set(entries.map((entry) => entry.startsWith('~'))).size < 2,
    'Either all entries start with ~, or none does',
  );

const layer = z.strictObject({
  name: z.string().min(1),
  minZoom: zoom,
  maxZoom: zoom,
  writeTo: z.string().optional(),
  description: z.string().optional(),
  simplify: byZoom(amount).optional(),
  simplifyAlgorithm: z.enum(['douglas-peucker', 'visvalingam']).optional(),
  minArea: byZoom(amount).optional(),
  minLength: byZoom(amount).optional(),
  featureLimit: byZoom(amount).optional(),
  mergeLines: byZoom(z.boolean()).optional(),
  mergePolygons: byZoom(z.boolean()).optional(),
  mergePoints: byZoom(z.boolean()).optional(),
  undirected: z.boolean().optional(),
  absorb: z.strictObject({ attributes: z.array(z.string()), shorterThan: amount }).optional(),
  pointGroups: z.strictObject({ within: amount, mark: z.string().optional() }).optional(),
  touchingOnly: z.boolean().optional(),
  zOrderDescending: z.boolean().optional(),
  buffer: amount.max(4096).optional(),
  pointGrid: z
    .strictObject({
      size: byZoom(amount),
      limit: byZoom(amount.or(z.literal(Infinity))),
      rankAttribute: z.string().optional(),
      keepsGreaterRank: z.boolean().optional(),
    })
    .optional(),
  declutter: z.strictObject({ belowZoom: zoom, distance: amount, threshold: z.number() }).optional(),
});

const tileset = z
  .strictObject({
    minZoom: zoom,
    maxZoom: zoom.max(MAX_BUILD_ZOOM),
    name: z.string().optional(),
    description: z.string().optional(),
    version: z.string().optional(),
    attribution: z.string().optional(),
    bounds: z.array(z.number()).length(4).optional(),
    center: z.array(z.number()).length(3).optional(),
    includeIds: z.boolean().optional(),
    typedIds: z.boolean().optional(),
    compression: z.enum(['gzip', 'deflate', 'identity']).optional(),
    compressionLevel: z.int().min(1).max(9).optional(),
    highResolution: z.boolean().optional(),
    metadata: z.record(z.string(), z.unknown()).optional(),
    folderMetadata: z.record(z.string(), z.unknown()).optional(),
  })
  .refine(({ minZoom, maxZoom }) => minZoom <= maxZoom, 'minZoom is greater than maxZoom');

const HOOKS = [
  'share',
  'scanRelation',
  'postScanRelation',
  'node',
  'way',
  'relation',
  'externalFeatures',
  'finish',
  'filesRead',
];

const schema = z.object({
  tileset,
  layers: z.array(layer),
  sea: z.object({ layer: z.string() }).optional(),
  nodeKeys: keyFilter.optional(),
  wayKeys: keyFilter.optional(),
  ...Object.fromEntries(HOOKS.map((name) => [name, hook.optional()])),
});

function namingProblems({ layers, sea }: Profile): string[] {
  const problems: string[] = [];
  const earlier = new Set<string>();
  for (const { name, writeTo } of layers) {
    if (earlier.has(name)) problems.push(`There are two layers named "${name}".`);
    if (writeTo !== undefined && !earlier.has(writeTo)) {
      problems.push(`The layer "${name}" writes to "${writeTo}", which must be declared before it.`);
    }
    earlier.add(name);
  }
  if (sea && !earlier.has(sea.layer)) problems.push(`The sea goes to the layer "${sea.layer}", which is not declared.`);
  return problems;
}

export function checkProfile(profile: Profile): void {
  const { error } = schema.safeParse(profile);
  const problems = error ? [z.prettifyError(error)] : namingProblems(profile);
  if (problems.length > 0) {
    throw new TilewrightError('invalid', 'profile_invalid', `The profile is not valid:\n${problems.join('\n')}`);
  }
}
