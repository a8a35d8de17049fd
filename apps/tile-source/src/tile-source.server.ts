import { Inject, Injectable } from '@nestjs/common';
import type {
  DescribeSourceRequest,
  GetTileRequest,
  GetTileResponse,
  ListSourcesResponse,
  SourceInfo,
  TileSourceService,
} from '#libs/contracts';
import { TilewrightError, toTilewrightError } from '#libs/errors';
import { isRecord, parseJsonOrNothing } from '#libs/sources';
import { histogram, isMetering, isTracing, traced } from '#libs/telemetry';
import { formatCoord, isValidCoord } from '#libs/tile';
import type { OpenedSource } from './opened-source.js';
import { SourceCatalog } from './source-catalog.js';
import type { SourceSlot } from './source-slot.js';
import { TileCheck } from './tile-check.js';

const readSeconds = histogram(
  'source_read_duration_seconds',
  'Time to read a tile from its source, by type and outcome',
);

function parseParams(json: string | undefined): Record<string, unknown> | undefined {
  if (!json) return undefined;
  const params = parseJsonOrNothing(json);
  if (isRecord(params)) return params;
  throw new TilewrightError('invalid', 'invalid_params', 'The parameters of a tile must be a JSON object.');
}

@Injectable()
export class TileSourceServer implements TileSourceService {
  private readonly check = new TileCheck();

  constructor(@Inject(SourceCatalog) private readonly catalog: SourceCatalog) {}

  async listSources(): Promise<ListSourcesResponse> {
    return { sources: await this.catalog.list() };
  }

  async describeSource({ source }: DescribeSourceRequest): Promise<SourceInfo> {
    await (await this.catalog.slotOf(source)).dropIfChanged();
    return (await this.catalog.slotOf(source)).use(async ({ info }) => info);
  }

  async getTile(request: GetTileRequest, signal?: AbortSignal): Promise<GetTileResponse> {
    if (!isValidCoord(request)) {
      const message = `There is no tile ${formatCoord(request)}: x and y run from 0 to 2^z - 1.`;
      throw new TilewrightError('invalid', 'invalid_tile', message);
    }
    const slot = await this.catalog.slotOf(request.source);
    const read = () => slot.use((opened) => this.read(opened, request, signal));
    return isTracing() || isMetering() ? observed(slot, request, read) : read();
  }

  private async read(opened: OpenedSource, request: GetTileRequest, signal?: AbortSignal): Promise<GetTileResponse> {
    const { source, info } = opened;
    const { z, x, y, format } = request;
    if (format && format !== source.metadata.format) {
      const message = `Its tiles are ${source.metadata.format}, not ${format}. Ask for those.`;
      throw new TilewrightError('invalid', 'format_unavailable', message);
    }
    const coord = { z, x, y };
    const params = info.takesParams ? parseParams(request.paramsJson) : undefined;
    const tile = await source.getTile(coord, { signal, params, paramsJson: params && request.paramsJson });
    if (!tile) return { compression: 'identity', version: info.version };
    await this.check.verify(info.version, coord, tile);
    return { data: tile.data, compression: tile.compression, version: info.version, etag: tile.etag };
  }
}

function observed(
  { id, definition: { type } }: SourceSlot,
  request: GetTileRequest,
  read: () => Promise<GetTileResponse>,
): Promise<GetTileResponse> {
  const attributes = { 'source.id': id, 'source.type': type, 'tile.coord': formatCoord(request) };
  return traced('source.read', { attributes }, async (span) => {
    const startMs = performance.now();
    let outcome = 'error';
    try {
      const response = await read();
      outcome = response.data ? 'found' : 'absent';
      span?.setAttributes({ 'source.version': response.version, 'tile.bytes': response.data?.length ?? 0 });
      return response;
    } catch (error) {
      if (toTilewrightError(error).kind === 'cancelled') outcome = 'cancelled';
      throw error;
    } finally {
      readSeconds.record((performance.now() - startMs) / 1000, { type, outcome });
    }
  });
}
