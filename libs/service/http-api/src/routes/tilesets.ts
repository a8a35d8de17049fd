import { z } from 'zod';
import { del, get, model, post } from '../route.js';
import { timestamp } from '../schemas.js';
import { ADMIN, Summary } from './jobs.js';

const TILESETS = '/admin/v1/tilesets';

const Version = model('TilesetVersion', () =>
  z.object({
    version: z.string(),
    state: z.enum(['live', 'held', 'retired']),
    created_at: timestamp(),
    job_id: z.string().optional(),
    size_bytes: z.int(),
    has_search: z.boolean(),
    has_state: z.boolean().optional().describe('Whether it takes updates'),
    data_timestamp: timestamp().optional().describe('The time of its OpenStreetMap data'),
    data_sequence: z.int().optional().describe('The last replication file that it holds'),
    parent: z.string().optional().describe('The version that it is an update of'),
    base: z
      .string()
      .optional()
      .describe(
        'If it is stored as changes, the version that they lie over. `tiles.pmtiles` and `search.sqlite` are then not among its files, but can be downloaded',
      ),
    preview: z.string().describe('The path of its TileJSON'),
    files: z.array(z.object({ name: z.string(), size_bytes: z.int(), sha256: z.string() })),
    summary: Summary.optional(),
  }),
);

export type Tileset = z.output<typeof Tileset>;
const Tileset = model('Tileset', () =>
  z.object({
    id: z.string(),
    live: z.string().nullable(),
    previous: z.string().nullable().describe('Where a rollback would go'),
    following: z
      .object({
        state: z.enum(['following', 'paused', 'failing']),
        reason: z.string().optional(),
        latest_sequence: z.int().optional().describe("The server's, when it was last asked"),
      })
      .optional()
      .describe('Present if it follows replication'),
    versions: z.array(Version).describe('The newest first'),
  }),
);

export const tilesets = {
  list: get(TILESETS, { summary: 'List the built tilesets, with their versions', ...ADMIN, answer: z.array(Tileset) }),
  get: get(`${TILESETS}/{id}`, { summary: "A tileset's versions, and which is live", ...ADMIN, answer: Tileset }),
  promote: post(`${TILESETS}/{id}/promote`, {
    summary: 'Make a version live, by default the newest',
    ...ADMIN,
    query: () => ({ version: z.string().min(1).optional().describe('In place of the body') }),
    body: model('Promotion', () => z.strictObject({ version: z.string().min(1).nullish() })),
    answer: Tileset,
  }),
  rollBack: post(`${TILESETS}/{id}/rollback`, {
    summary: 'Go back to the version that was live before',
    ...ADMIN,
    body: model('Rollback', () => z.strictObject({})),
    answer: Tileset,
  }),
  remove: del(`${TILESETS}/{id}`, { summary: 'Stop serving a tileset, and delete all its versions', ...ADMIN }),
  removeVersion: del(`${TILESETS}/{id}/versions/{version}`, { summary: 'Delete a version that is not live', ...ADMIN }),
  download: get(`${TILESETS}/{id}/versions/{version}/files/{name*}`, {
    summary: "Download a version's tiles, its search index or a file that its profile wrote",
    ...ADMIN,
    answer: 'application/octet-stream',
  }),
};
