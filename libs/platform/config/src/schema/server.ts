import { isIP } from 'node:net';
import { z } from 'zod';
import {
  address,
  count,
  delaySecs,
  hasScheme,
  headerValue,
  localPath,
  oneOrMany,
  text,
  timeoutSecs,
} from './values.js';

/** The `admin_bind` that means no admin listener. */
export const ADMIN_DISABLED = '127.0.0.1:0';

const MAX_WORKERS = 256;

const NAMED_RANGES = ['loopback', 'linklocal', 'uniquelocal'];

function isProxyRange(range: string): boolean {
  const [ip = '', mask, ...rest] = range.split('/');
  const version = isIP(ip);
  if (version === 0 || rest.length > 0) return NAMED_RANGES.includes(range);
  if (mask === undefined || (version === 4 && isIP(mask) === 4)) return true;
  return /^[1-9]\d*$/.test(mask) && Number(mask) <= (version === 4 ? 32 : 128);
}

const isPublicUrl = (value: string) =>
  !/[?#]/.test(value) && (/^\/(?!\/)/.test(value) || (hasScheme(value, ['http', 'https']) && URL.canParse(value)));

export const server = z.strictObject({
  host: text()
    .refine((host) => isIP(host) > 0 || /^[\w.-]+$/.test(host), 'must be an IP address or a host name, with no port')
    .default('0.0.0.0')
    .describe('Address to listen on.'),
  port: z.int().min(0).max(65535).default(8080).describe('Port to listen on. 0 takes a free one.'),
  workers: z
    .int()
    .min(1)
    .max(MAX_WORKERS)
    .default(1)
    .describe('Gateway processes that share the ports. See [workers](../operations/scale.md#workers-on-one-machine).'),
  cors_origins: oneOrMany(text()).default(['*']).describe('Web origins whose pages may read responses.'),
  cors_max_age_secs: z.int().min(0).default(86_400).describe('How long a browser may keep the answer to a preflight.'),
  admin_bind: address()
    .default(ADMIN_DISABLED)
    .describe('`host:port` of the admin listener. The default turns it off. Off loopback it needs `admin_token`.'),
  local_console: z
    .boolean()
    .default(false)
    .describe(
      'With no `admin_bind`, open the admin listener on a free port of 127.0.0.1. On where there is no config file.',
    ),
  public_url: z
    .string()
    .refine(isPublicUrl, 'must be a URL such as "https://maps.example.org" or a path such as "/maps", with no query')
    .optional()
    .describe('What URLs in responses start with: a full URL, or only a path. By default, where the request went.'),
  route_prefix: z
    .string()
    .regex(/^\/(?!\/)[\w./~-]*$/, 'must be a path such as "/maps"')
    .optional()
    .describe(
      'A path under which every route is served, for a proxy that does not strip it. Probes also stay at the root.',
    ),
  allowed_hosts: oneOrMany(text())
    .default(['*'])
    .describe('Host names that URLs in responses may take from a request. For any other, they are bare paths.'),
  tile_domains: oneOrMany(text())
    .default([])
    .describe("Hosts to spread a TileJSON's tiles over. `*` stands for the first label of the request's host."),
  pbf_alias: z
    .string()
    .regex(/^[a-z\d]+$/i, 'must be a file extension with no dot')
    .optional()
    .describe('An extension to give vector tiles in place of `pbf`, for a CDN that caches only some.'),
  ui: z.boolean().default(true).describe('Serve the web viewer.'),
  ui_local_only: z.boolean().default(false).describe('Serve the viewer only to connections from this machine.'),
  disable_render: z.boolean().default(false).describe('Serve no raster tiles of styles and no static maps.'),
  disable_ogc: z.boolean().default(false).describe('Serve nothing under `/ogc`.'),
  watch_secs: delaySecs()
    .default(2)
    .describe('How often served folders are looked at for new and removed files. 0 for never.'),
  data_dir: localPath()
    .default('.tilewright')
    .describe('Folder for built tilesets and job records. The default is in the working directory.'),
  compat: z
    .enum(['default', 'tileserver-gl', 'martin'])
    .default('default')
    .describe('Whose behaviour to follow where servers disagree. It follows the kind of config file.'),
  trusted_proxies: oneOrMany(
    z.string().refine(isProxyRange, `must be an IP address, a range such as "10.0.0.0/8", ${NAMED_RANGES.join(', ')}`),
  )
    .default(NAMED_RANGES)
    .describe('Addresses, CIDR ranges and named ranges whose `X-Forwarded-*` headers are believed.'),
  keep_alive_secs: timeoutSecs()
    .default(75)
    .describe("How long an idle connection stays open. Keep it above your load balancer's."),
  shutdown_delay_secs: delaySecs().default(0).describe('On SIGTERM, how long to go on serving after readiness fails.'),
  drain_timeout_secs: delaySecs().default(25).describe('How long requests in flight then have to finish.'),
  max_in_flight: count().default(2048).describe('Requests that a gateway process handles at once. More get 503.'),
  tile_max_age_secs: z.int().min(0).default(3600).describe("`max-age` in a tile's `Cache-Control`."),
  cache_control: headerValue()
    .optional()
    .describe(
      'The whole `Cache-Control` of tiles, styles and the like, in place of ours. `"none"` sends none with tiles.',
    ),
  extra_response_headers: z
    .record(
      z.string().regex(/^(?!(content-(length|encoding)|transfer-encoding|date|connection)$)[\w!#$%&'*+.^`|~-]+$/i),
      z.string().regex(/^[\t -~]*$/, 'must be one line of ASCII'),
    )
    .default({})
    .describe('Headers to put on every answer. `""` takes one off.'),
  tilejson_version_param: text()
    .optional()
    .describe("A query parameter in which tile URLs carry their tileset's `version`."),
  upload_dir: localPath().optional().describe('Folder for uploaded files. Setting it turns uploads on.'),
  upload_max_size_mb: z.number().positive().default(500).describe('Largest upload.'),
});
