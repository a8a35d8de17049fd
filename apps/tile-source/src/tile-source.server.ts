import { Inject, Injectable } from '@nestjs/common';
import type {
  DescribeSourceRequest,
  GetChangeLogRequest,
  GetChangeLogResponse,
  GetGridRequest,
  GetGridResponse,
  GetTileRequest,
  GetTileResponse,
  ListSourcesResponse,
  SourceInfo,
  TileSourceService,
} from '#libs/service/contracts';
import { TilewrightError, toTilewrightError } from '#libs/core/errors';
import { isRecord, parseJsonOrNothing, tileConverter } from '#libs/tiles/sources';
import { histogram, isMetering, isTracing, traced } from '#libs/core/telemetry';
import { coordRule, formatCoord, isValidCoord, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { TileCheck, type OpenedSource, type ServedSources, type SourceSlot } from '#libs/tiles/catalog';
import { SourcesService } from './sources.service.js';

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

function requireValidCoord(coord: TileCoord, grid: TileGrid | undefined): void {
  if (isValidCoord(coord, grid)) return;
  const message = `There is no tile ${formatCoord(coord)}: give ${coordRule(grid)}.`;
  throw new TilewrightError('invalid', 'invalid_tile', message);
}

@Injectable()
export class TileSourceServer implements TileSourceService {
  private readonly check = new TileCheck();

  constructor(@Inject(SourcesService) private readonly sources: ServedSources) {}

  async listSources(): Promise<ListSourcesResponse> {
    return { sources: await this.sources.catalog.list() };
  }

  async describeSource({ source }: DescribeSourceRequest): Promise<SourceInfo> {
    await (await this.sources.pool.slotOf(source)).dropIfChanged();
    return (await this.sources.pool.slotOf(source)).use(async ({ info }) => info);
  }

  async getTile(request: GetTileRequest, signal?: AbortSignal): Promise<GetTileResponse> {
    const slot = await this.sources.pool.slotOf(request.source);
    const read = () => slot.use((opened) => this.read(opened, request, signal));
    const startMs = performance.now();
    let outcome = 'error';
    try {
      const response = await (isTracing() ? inSpan(slot, request, read) : read());
      outcome = response.data ? 'found' : 'absent';
      return response;
    } catch (error) {
      if (toTilewrightError(error).kind === 'cancelled') outcome = 'cancelled';
      throw error;
    } finally {
      if (isMetering())
        readSeconds.record((performance.now() - startMs) / 1000, { type: slot.definition.type, outcome });
    }
  }

  async getChangeLog(request: GetChangeLogRequest): Promise<GetChangeLogResponse> {
    return { data: await this.sources.published.readLog(request) };
  }

  async getGrid({ source: id, z, x, y }: GetGridRequest, signal?: AbortSignal): Promise<GetGridResponse> {
    const coord = { z, x, y };
    const attributes = { 'source.id': id, 'tile.coord': formatCoord(coord) };
    return traced('source.grid', { attributes }, () =>
      this.sources.pool.use(id, async (source, { version }) => {
        requireValidCoord(coord, source.metadata.tileGrid);
        const grid = await source.getGrid?.(coord, { signal });
        return { json: grid && JSON.stringify(grid), version };
      }),
    );
  }

  private async read(opened: OpenedSource, request: GetTileRequest, signal?: AbortSignal): Promise<GetTileResponse> {
    const { source, info } = opened;
    const { z, x, y, format } = request;
    const convert = format ? tileConverter(source.metadata.format, format) : undefined;
    const coord = { z, x, y };
    requireValidCoord(coord, source.metadata.tileGrid);
    const params = info.takesParams ? parseParams(request.paramsJson) : undefined;
    const stored = await source.getTile(coord, { signal, params, paramsJson: params && request.paramsJson });
    const checking = stored && this.check.verify(info.version, coord, stored);
    if (checking) await checking;
    const tile = stored && convert ? await convert(coord, stored) : stored;
    if (!tile) return { compression: 'identity', version: info.version };
    return { data: tile.data, compression: tile.compression, version: info.version, etag: tile.etag };
  }
}

function inSpan(
  { id, definition: { type } }: SourceSlot,
  request: GetTileRequest,
  read: () => Promise<GetTileResponse>,
): Promise<GetTileResponse> {
  const attributes = { 'source.id': id, 'source.type': type, 'tile.coord': formatCoord(request) };
  return traced('source.read', { attributes }, async (span) => {
    const response = await read();
    span?.setAttributes({ 'source.version': response.version, 'tile.bytes': response.data?.length ?? 0 });
    return response;
  });
}
