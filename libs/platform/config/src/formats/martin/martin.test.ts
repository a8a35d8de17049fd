import { describe, expect, it } from 'vitest';
import { loadFiles, problemsOf, STYLE } from '../../testing/load-files.js';

const URL = 'postgres://me@db/gis';
const yaml = (text: string, files = {}, request = {}) =>
  loadFiles({ 'm.yaml': text, ...files }, { configFile: 'm.yaml', ...request });

describe("Martin's YAML", () => {
  it('is read in its first form', async () => {
    const { config, warnings } = await yaml(`
listen_addresses: '[::1]:3100'
connection_string: '${URL}'
pool_size: 7
keep_alive: 30
worker_processes: 8
log_format: full
default_srid: 4326
watch: true
table_sources:
  public.places:
    id: public.places
    schema: public
    table: places
    srid: 3857
    geometry_column: shape
    id_column: ~
    maxzoom: 30
    bounds: [-180.0000001, -90.0, 180.0, 90.0]
    clip_geom: false
    geometry_type: GEOMETRY
    properties: { gid: int4, name: ~ }
function_sources:
  public.places: { id: public.places, schema: public, function: places }
`);
    expect(config.server).toMatchObject({ host: '::1', port: 3100, keep_alive_secs: 30, workers: 8, compat: 'martin' });
    expect(config.postgres).toMatchObject({
      ...{ connection_string: URL, pool_size: 7, default_srid: 4326, watch: true },
      tables: [{ id: 'public.places', srid: 3857, maxzoom: 30, clip_geom: false, properties: ['gid', 'name'] }],
      functions: [{ id: 'public.places.1', function: 'places' }],
    });
    expect(warnings).toEqual([expect.stringMatching(/m.yaml:7.*log_format has no effect/)]);
  });

  it('is read in its current form, with files, sprites, fonts and styles', async () => {
    const text = `
base_path: /tiles
cache_size_mb: 0
web_ui: disable
postgres:
  - connection_string: $PG
    max_feature_count: \${MOST:500}
    auto_publish:
      from_schemas: [public]
      tables: { from_schemas: gis, source_id_format: '{schema}-{table}', id_columns: fid, buffer: 8 }
    tables:
      roads: { schema: gis, table: Roads, layer_id: streets }
pmtiles:
  paths: [tiles, 'https://example.org/far.v2.pmtiles']
  sources: { named: tiles/b.pmtiles }
mbtiles: tiles
sprites: { paths: [icons], sources: { more: other/icons } }
fonts: [a.ttf, fonts]
styles: { paths: styles }
`;
    const files = { 'tiles/a.pmtiles': '', 'tiles/b.pmtiles': '', 'tiles/a.mbtiles': '', 'styles/night.json': STYLE };
    const { config, cwd, warnings } = await yaml(text, files, { env: { PG: URL } });
    expect(config).toMatchObject({
      server: { port: 3000, public_url: '/tiles', ui: false },
      cache: { enabled: false },
      postgres: {
        ...{ connection_string: URL, max_features: 500, auto_functions: { enabled: false } },
        auto_tables: {
          enabled: true,
          schemas: ['public', 'gis'],
          id_format: '{schema}-{table}',
          id_columns: ['fid'],
          buffer: 8,
        },
        tables: [{ id: 'roads', table: 'Roads', layer_id: 'streets', properties: [] }],
      },
      sprite_sets: { icons: `${cwd}/icons`, more: `${cwd}/other/icons` },
      more_fonts: [`${cwd}/a.ttf`, `${cwd}/fonts`],
      styles: [{ id: 'night', path: `${cwd}/styles/night.json` }],
    });
    expect(config.sources.map(({ id, type }) => `${id} ${type}`)).toEqual([
      'named pmtiles',
      'a pmtiles',
      'far.v2 pmtiles',
      'a.1 mbtiles',
    ]);
    expect(warnings).toEqual([]);
  });

  it.each([
    [`connection_string: ${URL}\npool_size: many`, /^m.yaml:2.*pool_size/],
    [
      `postgres:\n  connection_string: ${URL}\n  tables:\n    a:\n      table: a\n      maxzoom: 99`,
      /^m.yaml:6.*postgres.tables.a.maxzoom/,
    ],
    [
      `postgres:\n  - connection_string: ${URL}\n  - pool_size: 2`,
      /^m.yaml:3: postgres\[1\].connection_string is required/,
    ],
    ['listen_addresses: everywhere', /must be host:port/],
    ['a: 1\n\tb: 2', /^m.yaml:\d.*not valid YAML/],
    ['# nothing', /is empty/],
  ])('says where %j is wrong, in its own terms', async (text, problem) => {
    expect(await problemsOf({ 'm.yaml': text }, { configFile: 'm.yaml' })).toEqual([expect.stringMatching(problem)]);
  });
});

describe("Martin's flags and variables", () => {
  it('go before the file, a flag before a variable', async () => {
    const env = { DATABASE_URL: URL, DEFAULT_SRID: '3857', WATCH_MODE: 'true', CA_ROOT_FILE: 'ca.pem' };
    const flags = { defaultSrid: 2056, listenAddresses: '127.0.0.1:4000', poolSize: 3, sprite: ['my icons'] };
    const { config, cwd } = await yaml('default_srid: 4326\nwatch: false', {}, { env, flags });
    expect(config).toMatchObject({
      server: { host: '127.0.0.1', port: 4000 },
      postgres: {
        connection_string: URL,
        default_srid: 2056,
        watch: true,
        pool_size: 3,
        ssl_root_cert: `${cwd}/ca.pem`,
      },
      sprite_sets: { 'my icons': `${cwd}/my icons` },
    });
  });

  it('do not ask for a database by themselves', async () => {
    expect((await loadFiles({}, { env: { WATCH_MODE: 'true' } })).config.postgres).toBeUndefined();
  });
});
