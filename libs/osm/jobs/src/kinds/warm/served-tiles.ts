// A source or style of our own gateway, read over HTTP. Only the config says where that is.
import net from 'node:net';
import type { Config } from '#libs/platform/config';
import { messageOf, redact, TilewrightError } from '#libs/core/errors';
import { bytesOf, httpGet, type HttpAnswer } from '#libs/core/http';
import { isRecord, parseJsonOrNothing, tidyMetadata, type TileSource } from '#libs/tiles/sources';
import { formatCoord, parseTileFormat } from '#libs/geo/tile';
import { checkedGrid } from '#libs/geo/tile-grid';
import type { WarmSpec } from './kind.js';

function gatewayUrlOf({ build, server }: Config): string {
  if (build.gateway_url) return build.gateway_url.replace(/\/+$/, '');
  const host = ['0.0.0.0', '::'].includes(server.host) ? '127.0.0.1' : server.host;
  return `http://${net.isIPv6(host) ? `[${host}]` : host}:${server.port}`;
}

/** The admin token reads everything, and has no rate limit. */
function headersOf({ auth }: Config): Record<string, string> {
  if (auth.keys.length === 0) return {};
  const token = auth.admin_token ?? auth.keys.find((key) => !key.sources && !key.styles && !key.origins)?.key;
  return token ? { authorization: `Bearer ${token}` } : {};
}

function refusal(response: HttpAnswer, body: Uint8Array): TilewrightError {
  const problem = parseJsonOrNothing(new TextDecoder().decode(body));
  const detail = isRecord(problem) ? String(problem.detail) : 'Check [build] gateway_url.';
  const isTransient = response.status >= 500 || response.status === 429;
  return new TilewrightError(
    isTransient ? 'upstream' : 'invalid',
    'gateway_refused',
    `The gateway answered ${response.status}. ${detail}`,
    {
      retryAfterSecs: Number(response.headers['retry-after']) || undefined,
    },
  );
}

async function get(config: Config, path: string, signal?: AbortSignal): Promise<[HttpAnswer, Uint8Array]> {
  const given = gatewayUrlOf(config);
  // A URL with a path has the prefix in it.
  const gateway =
    new URL(given).pathname === '/' ? given + (config.server.route_prefix ?? '').replace(/\/+$/, '') : given;
  try {
    const response = await httpGet(gateway + path, { headers: headersOf(config), maxRedirects: 0, signal });
    return [response, await bytesOf(response)];
  } catch (cause) {
    signal?.throwIfAborted();
    const message = `The gateway at ${redact(gateway)} cannot be reached (${messageOf(cause)}). Set [build] gateway_url.`;
    throw new TilewrightError('unavailable', 'gateway_unreachable', message, { cause });
  }
}

export async function openServedTiles(spec: WarmSpec, config: Config): Promise<TileSource> {
  const { source, style, tile_size: size, scale = 1, lang } = spec;
  const base = source ? `/data/${encodeURIComponent(source)}` : `/styles/${encodeURIComponent(style!)}`;
  const [response, body] = await get(config, `${base}.json`);
  const tileJson = response.ok && parseJsonOrNothing(new TextDecoder().decode(body));
  if (!isRecord(tileJson)) throw refusal(response, body);
  const format = spec.format ?? parseTileFormat(String(tileJson.format)) ?? (style ? 'png' : 'pbf');
  const ending = `${scale > 1 ? `@${scale}x` : ''}.${format}${lang ? `?lang=${lang}` : ''}`;
  return {
    metadata: tidyMetadata(tileJson, {
      format,
      minzoom: 0,
      maxzoom: 22,
      tileGrid: tileJson.tileGrid ? checkedGrid(tileJson.tileGrid) : undefined,
    }),
    version: base,
    async getTile(coord, { signal } = {}) {
      const [response, data] = await get(
        config,
        `${base}${size ? `/${size}` : ''}/${formatCoord(coord)}${ending}`,
        signal,
      );
      if (response.status === 204 || response.status === 404) return undefined;
      if (!response.ok) throw refusal(response, data);
      return { data, compression: 'identity' };
    },
    async close() {},
  };
}
