import { z } from 'zod';
import { post, get, JSON_TYPE, model } from '../route.js';
import { Style, TileJson } from '../schemas.js';
import { MartinFunction } from './martin-tables.js';
import { GLYPHS, SPRITE } from './styles.js';
import { TILE } from './tiles.js';
import { POSTED_MAP, RASTER_TILE, STATIC_MAP } from './rendered.js';

const Catalog = model('MartinCatalog', () => {
  const byId = <Shape extends z.ZodRawShape>(shape: Shape) => z.record(z.string(), z.object(shape));
  const text = z.string().optional();
  return z.object({
    tiles: byId({ content_type: z.string(), name: text, description: text, attribution: text, tile_grid: text }),
    sprites: byId({ images: z.array(z.string()) }),
    fonts: byId({ family: text, style: text }),
    styles: byId({ path: z.string() }),
  });
});

const MARTIN_TILE = { ...TILE, params: () => ({ y: z.string().describe('The row, with an extension if wanted') }) };

const MOVED = { access: 'open', answer: 'text/plain', statuses: { 301: 'See `Location`' } } as const;

export const martin = {
  catalog: get('/catalog', { summary: 'Martin: every source, sprite, font and style', answer: Catalog }),
  tileJson: get('/{source}', {
    summary: "Martin: a source's TileJSON. With `.json` after the id, its tiles' URLs have an extension too",
    answer: TileJson,
  }),
  tile: get('/{source}/{z}/{x}/{y}', { summary: 'Martin: a tile', ...MARTIN_TILE }),
  functions: get('/rpc/index.json', {
    summary: "Martin: the database's tile functions, by `schema.function`",
    answer: z.record(z.string(), MartinFunction),
  }),
  functionTileJson: get('/rpc/{function}.json', {
    summary: "Martin: the TileJSON of a database's `schema.function`",
    answer: TileJson,
  }),
  functionTile: get('/rpc/{function}/{z}/{x}/{y}', { summary: "Martin: a function's tile", ...MARTIN_TILE }),
  fonts: get('/font.json', {
    summary: 'The name of every font, where Maputnik looks for it',
    answer: z.array(z.string()),
  }),
  glyphs: get('/font/{fontstack}/{range}', {
    summary: 'Martin: the glyphs of a range such as `0-255`. The template itself lists the fonts, for Maputnik',
    answer: { [GLYPHS]: null, [JSON_TYPE]: z.array(z.string()) },
  }),
  style: get('/style/{style}', { summary: 'Martin: a MapLibre style', answer: Style }),
  styleTile: get('/style/{style}/{z}/{x}/{image}', { summary: 'Martin: a raster tile of 512 px', ...RASTER_TILE }),
  staticMap: get('/style/{style}/static/{view}/{image}', {
    summary: 'Martin: a static map. A box has no padding',
    ...STATIC_MAP,
  }),
  postedStaticMap: post('/style/{style}/static/{view}/{image}', POSTED_MAP),
  sprite: get('/sprite/{file}', {
    summary: 'Martin: the icons of one or more `[sprite_sets]`, as in `a,b@2x.png` and `a.json`',
    answer: SPRITE,
  }),
  sdfSprite: get('/sdf_sprite/{file}', { summary: 'Martin: the same, as SDF icons', answer: SPRITE }),
  metrics: get('/_/metrics', {
    summary: 'Martin: the metrics of the gateway for Prometheus, with `compat = "martin"`',
    answer: 'text/plain',
  }),
  movedTile: get('/tiles/{source}/{z}/{x}/{y}', {
    summary: 'Martin: a redirect to the path without `/tiles`',
    ...MOVED,
  }),
  movedSprite: get('/sprites/{file}', { summary: 'Martin: a redirect to `/sprite/`', ...MOVED }),
  movedSdfSprite: get('/sdf_sprites/{file}', { summary: 'Martin: a redirect to `/sdf_sprite/`', ...MOVED }),
  movedGlyphs: get('/fonts/{fontstack}/{range}', { summary: 'Martin: a redirect to `/font/`', ...MOVED }),
};
