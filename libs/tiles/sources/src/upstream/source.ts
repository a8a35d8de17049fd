// Tiles from another server, by a URL template or by its TileJSON, or from a WMS.
import { hasCode, redact, TilewrightError } from '#libs/core/errors';
import { decodeText } from '#libs/core/text';
import {
  decompress,
  fillTileTemplate,
  formatCoord,
  gzip,
  isTileTemplate,
  isVectorFormat,
  type Packed,
  type TileCoord,
} from '#libs/geo/tile';
import { earthProjectionOf, tileNear } from '#libs/geo/tile-grid';
import { describeArchive } from '../archive/contents.js';
import { isRecord, parseJsonOrNothing, tidyMetadata, type RawMetadata } from '../archive/metadata.js';
import { detectCompression } from '../archive/tile-bytes.js';
import { sourceUnsupported } from '../failures.js';
import { extensionOf, nameOfLocation } from '../location.js';
import { httpRanges } from '../ranges/http.js';
import { take, watchedRequest } from '../ranges/request.js';
import { throttledCheck } from '../recheck.js';
import type { OpenOptions, OpenSource, SourceSpec } from '../source.js';
import { versionOf } from '../version.js';
import { upstreamTemplateOf } from './template.js';
import { gridOfStored } from '../tile-grid.js';
import { asksByBox, boxFiller, exceptionIn, gridOfTemplate, parameterOf } from './wms.js';

interface Settings {
  format?: string;
  scheme?: 'xyz' | 'tms';
  minzoom?: number;
  maxzoom?: number;
  tile_size?: number;
  headers?: Record<string, string>;
  cache_ttl_secs?: number;
}

const DEFAULT_TTL_SECS = 300;
const DEFAULT_ZOOMS = { minzoom: 0, maxzoom: 22 };
const MAX_ANSWER_BYTES = 64 * 1024 * 1024;

/** Fetches whole answers for one source. */
class Origin {
  readonly name: string;

  constructor(
    private readonly spec: SourceSpec,
    private readonly options: OpenOptions,
  ) {
    this.name = nameOfLocation(spec.path);
  }

  get(url: string, signal?: AbortSignal): Promise<Buffer> {
    const { name } = this;
    const fetchAll = httpRanges(url, { 'accept-encoding': 'gzip, br', ...this.headersFor(url) }, name);
    return watchedRequest(fetchAll, { name, signal, timeoutMs: this.options.timeoutMs }, async (_, body) => {
      const data = await take(body, MAX_ANSWER_BYTES + 1);
      if (data.length > MAX_ANSWER_BYTES) throw this.misbehaved(`more than ${MAX_ANSWER_BYTES} bytes`);
      return data;
    });
  }

  /** Undefined for 404, 410 and an empty answer. */
  async getTile(url: string, signal?: AbortSignal): Promise<Buffer | undefined> {
    try {
      const data = await this.get(url, signal);
      return data.length > 0 ? data : undefined;
    } catch (error) {
      if (hasCode(error, 'source_missing')) return undefined;
      throw error;
    }
  }

  misbehaved(what: string): TilewrightError {
    const message = `The server of ${this.name} sent ${what}. Check the URL, and that server.`;
    return new TilewrightError('upstream', 'origin_failed', message);
  }

  /** Throws for what is no tile. `which` names it. A WMS may have packed an exception, as it does any text. */
  async requireTile(data: Uint8Array, isWms: boolean, which = ''): Promise<Packed> {
    const compression = detectCompression(data);
    if (compression && (compression === 'identity' || !isWms)) return { data, compression };
    const exception = exceptionIn(compression ? await decompress({ data, compression }) : data);
    if (exception !== undefined) throw this.misbehaved(`a service exception${which} (${redact(exception)})`);
    if (!compression) throw this.misbehaved(`something that is not a tile${which}`);
    return { data, compression };
  }

  /** They may be secret, so they do not go to other hosts that a TileJSON names. */
  private headersFor(url: string): Record<string, string> {
    const { headers = {} } = this.spec as Settings;
    const isOwn = isTileTemplate(this.spec.path) || new URL(url).origin === new URL(this.spec.path).origin;
    return isOwn ? Object.fromEntries(Object.entries(headers).map(([key, value]) => [key.toLowerCase(), value])) : {};
  }
}

async function readTileJson(origin: Origin, location: string, signal?: AbortSignal): Promise<RawMetadata> {
  if (isTileTemplate(location)) return { tiles: [location] };
  const document = parseJsonOrNothing(decodeText(await origin.get(location, signal)));
  const listed: unknown[] = isRecord(document) && Array.isArray(document.tiles) ? document.tiles : [];
  const tiles = listed.flatMap((template) => upstreamTemplateOf(template, location) ?? []);
  if (tiles.length > 0) return { ...(document as RawMetadata), tiles };
  throw sourceUnsupported(
    origin.name,
    'is not TileJSON with "tiles". Give one that is, or a URL with {z}, {x} and {y}, or with {bbox}.',
  );
}

export const open: OpenSource = async (spec, options) => {
  const { format, scheme, minzoom, maxzoom, cache_ttl_secs: cacheTtlSecs = DEFAULT_TTL_SECS } = spec as Settings;
  const origin = new Origin(spec, options);
  const tileJson = await readTileJson(origin, spec.path, options.signal);
  const templates = tileJson.tiles as string[];
  const isWms = asksByBox(templates[0]!);
  const tileGrid = gridOfTemplate(templates[0]!, gridOfStored(tileJson, origin.name, spec), origin.name);
  const ownFormat = isWms ? parameterOf(templates[0]!, 'format') : extensionOf(templates[0]!).slice(1);
  const raw: RawMetadata = {
    ...tileJson,
    // It lists files of that server.
    data: undefined,
    format: format ?? tileJson.format ?? ownFormat,
    minzoom: minzoom ?? tileJson.minzoom,
    maxzoom: maxzoom ?? tileJson.maxzoom,
  };
  const fillers = templates.map((template) => boxFiller(template, tileGrid, (spec as Settings).tile_size));
  const filling = { scheme: scheme ?? tileJson.scheme, grid: tileGrid };
  const urlOf = (coord: TileCoord) =>
    fillTileTemplate(fillers[(coord.x + coord.y) % fillers.length]!(coord), coord, filling);

  // One tile shows what the server really sends.
  const facts = { ...DEFAULT_ZOOMS, tileGrid, bounds: tileGrid && earthProjectionOf(tileGrid)?.bounds };
  const { center, minzoom: lowest } = tidyMetadata(raw, { format: 'pbf', ...DEFAULT_ZOOMS, tileGrid });
  const sampled = tileNear(center && [center[0], center[1]], Math.floor(center?.[2] ?? lowest), tileGrid);
  const sample = await origin.getTile(urlOf(sampled), options.signal);
  if (sample) await origin.requireTile(sample, isWms);
  if (!sample && !raw.format && !raw.vector_layers) {
    throw sourceUnsupported(origin.name, 'has no tile to tell its format by. Set "format" or "minzoom".');
  }
  const samples = sample ? [sample] : [];
  const { metadata, warnings } = await describeArchive({ name: origin.name, raw, samples, ...facts });

  // Servers sign their URLs anew, which changes no tile.
  const stampOf = (document: RawMetadata) =>
    JSON.stringify({ ...document, tiles: (document.tiles as string[]).map(nameOfLocation) });
  return {
    metadata,
    version: versionOf(JSON.stringify(spec), stampOf(tileJson)),
    warnings,
    cacheTtlSecs,
    openFiles: 0,
    async getTile(coord, { signal } = {}) {
      if (coord.z < metadata.minzoom || coord.z > metadata.maxzoom) return undefined;
      const data = await origin.getTile(urlOf(coord), signal);
      if (!data) return undefined;
      const { compression } = await origin.requireTile(data, isWms, ` for ${formatCoord(coord)}`);
      return compression === 'identity' && isVectorFormat(metadata.format) ? gzip(data) : { data, compression };
    },
    isCurrent: throttledCheck(
      async () => JSON.stringify(await readTileJson(origin, spec.path)) === JSON.stringify(tileJson),
      { recheckMs: options.recheckMs },
    ),
    async close() {},
  };
};
