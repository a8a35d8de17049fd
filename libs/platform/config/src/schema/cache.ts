import { z } from 'zod';
import { count, headerValue, text, zoom } from './values.js';

const zooms = {
  minzoom: zoom().optional().describe("Sources' tiles below this zoom are not kept."),
  maxzoom: zoom().optional().describe("Sources' tiles above this zoom are not kept."),
};

const rule = z
  .strictObject({
    source: text().optional().describe('Id of the source that it holds for.'),
    type: text()
      .optional()
      .describe('Or a type of source, such as `pmtiles` or `postgis`. A rule for a source goes first.'),
    enabled: z.boolean().optional().describe('`false` keeps none of its tiles.'),
    ...zooms,
    cache_control: headerValue().optional().describe('In place of `[server] cache_control`, for its tiles.'),
  })
  .refine(({ source, type }) => !source !== !type, 'needs either `source` or `type`');

export const compression = z.strictObject({
  preferred: z
    .enum(['gzip', 'br', 'zstd'])
    .default('gzip')
    .describe('What to pack with, of several that a client likes as well.'),
  minimal_recompression: z
    .boolean()
    .optional()
    .describe(
      '`true` sends the stored form to any client that takes it; `false` lets `preferred` go before it. By default it wins a tie.',
    ),
  br_quality: z.int().min(0).max(11).default(5).describe('From 0 to 11.'),
  zstd_level: z.int().min(1).max(22).default(3).describe('From 1 to 22.'),
});

export const cache = z.strictObject({
  enabled: z.boolean().default(true).describe('Keep responses in memory, and in Redis if there is one.'),
  max_size_mb: z
    .number()
    .positive()
    .default(512)
    .describe('Most memory that the cache holds, over all `[server] workers`.'),
  ttl_seconds: count().default(3600).describe('How long an entry is kept.'),
  ...zooms,
  rules: z.array(rule).default([]).describe('Exceptions for some sources.'),
});
