import { z } from 'zod';
import { get, model } from '../route.js';
import { flag, text, TileJson } from '../schemas.js';

const PAGE = { access: 'open', answer: 'text/html' } as const;

export type Overview = z.output<typeof Overview>;
const Overview = model('Overview', () => {
  const strings = z.array(z.string());
  const source = z.object({
    id: z.string(),
    type: z.string(),
    tilejson: TileJson.optional(),
    warnings: strings,
    error: text('Why it does not open, in which case it has no TileJSON'),
  });
  const style = z.object({
    id: z.string(),
    name: z.string(),
    sources: strings,
    serve_data: z.boolean(),
    serve_rendered: z.boolean(),
    error: text('Why it cannot be served'),
  });
  return z.object({
    version: z.string(),
    base_url: z.string(),
    is_admin_port: z.boolean(),
    admin_url: text('Where the admin port is, for a browser on the same machine'),
    has_renderer: z.boolean(),
    has_search: z.boolean(),
    has_ogc: z.boolean(),
    compat: z.string(),
    sources: z.array(source),
    styles: z.array(style),
    problems: strings.describe('Why a list is missing'),
  });
});

export const viewer = {
  home: get('/', { summary: "The viewer's list of styles and sources", ...PAGE }),
  map: get('/map/', { summary: 'A map of the first style', ...PAGE }),
  style: get('/styles/{style}/', {
    summary: 'A map of a style',
    query: () => ({ raster: flag('Draw on the server') }),
    ...PAGE,
  }),
  inspector: get('/data/{source}/', { summary: "An inspector of a source's tiles", ...PAGE }),
  bareStyle: get('/styles/{style}', {
    summary: 'A map of a style, or with `compat = "martin"` a redirect to its JSON',
    ...PAGE,
    answer: { 'text/html': null, 'text/plain': null },
    statuses: { 200: 'The page', 301: 'See `Location`' },
  }),

  preview: get('/data/preview/{source}/', {
    summary: "tileserver-gl: a redirect to a source's inspector",
    ...PAGE,
    answer: 'text/plain',
    statuses: { 301: 'See `Location`' },
  }),
  reference: get('/docs/', { summary: 'The API reference', ...PAGE }),
  console: get('/console/', { summary: "The operator's console, which works on the admin port", ...PAGE }),
  asset: get('/assets/{file}', { summary: "The viewer's scripts and styles", access: 'open', answer: '*/*' }),
  overview: get('/viewer.json', {
    summary: 'Every source and style, and for each that fails, the reason',
    answer: Overview,
  }),
};
