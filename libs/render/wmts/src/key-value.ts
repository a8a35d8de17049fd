import { matrixSize, type TileCoord } from '#libs/geo/tile';
import { WmtsException } from './exception.js';
import type { WmtsLayer } from './layer.js';
import { namesOf, tileSizeOfName } from './matrix-set.js';

export interface GetTile {
  operation: 'GetTile';
  /** Whether there is such a layer is for the caller to say. */
  layer: string;
  /** As the name of the matrix set tells it, for a name that stands for layers of several sizes. */
  tileSizePx: number;
  /** Reads the rest of the request, which depends on the layer. */
  tileOf(layer: WmtsLayer): { coord: TileCoord; mediaType: string };
}

export type WmtsRequest = { operation: 'GetCapabilities' } | GetTile;

const VERSION = '1.0.0';

/** The names of parameters are in any case. */
class Parameters {
  private readonly values: Map<string, string>;

  constructor(query: URLSearchParams) {
    this.values = new Map([...query].map(([name, value]) => [name.toUpperCase(), value]));
  }

  optional(name: string): string | undefined {
    return this.values.get(name) || undefined;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw new WmtsException('MissingParameterValue', name, `The request needs ${name}.`);
    return value;
  }

  /** The index of its value. One with a `fallback` may be left out. */
  choice(name: string, choices: readonly string[], fallback?: string): number {
    const value = this.optional(name) ?? fallback ?? this.required(name);
    const index = choices.findIndex((choice) => choice.toLowerCase() === value.toLowerCase());
    if (index >= 0) return index;
    throw new WmtsException('InvalidParameterValue', name, `${name} must be one of ${choices.join(', ')}.`);
  }

  tileIndex(name: string, zoom: number, count: number): number {
    const value = this.required(name);
    if (!/^-?\d+$/.test(value))
      throw new WmtsException('InvalidParameterValue', name, `${name} must be a whole number.`);
    if (Number(value) >= 0 && Number(value) < count) return Number(value);
    throw new WmtsException('TileOutOfRange', name, `In the matrix ${zoom}, ${name} goes from 0 to ${count - 1}.`);
  }
}

function parseGetTile(parameters: Parameters): GetTile {
  parameters.choice('VERSION', [VERSION], VERSION);
  const name = parameters.required('LAYER');
  parameters.choice('STYLE', ['default'], 'default');
  return {
    operation: 'GetTile',
    layer: name,
    tileSizePx: tileSizeOfName(parameters.required('TILEMATRIXSET')),
    tileOf(layer) {
      const mediaTypes = layer.formats.map(({ mediaType }) => mediaType);
      const mediaType = mediaTypes[parameters.choice('FORMAT', mediaTypes)]!;
      parameters.choice('TILEMATRIXSET', namesOf(layer));
      const zooms = Array.from({ length: layer.maxZoom + 1 }, (_, zoom) => String(zoom));
      const z = parameters.choice('TILEMATRIX', zooms);
      const [columns, rows] = matrixSize(z, layer.grid);
      const coord = { z, y: parameters.tileIndex('TILEROW', z, rows), x: parameters.tileIndex('TILECOL', z, columns) };
      return { coord, mediaType };
    },
  };
}

/** A query that names no request asks for the capabilities. It throws a `WmtsException`. */
export function parseKeyValue(query: URLSearchParams): WmtsRequest {
  const parameters = new Parameters(query);
  parameters.choice('SERVICE', ['WMTS'], 'WMTS');
  const operation = parameters.optional('REQUEST') ?? 'GetCapabilities';
  if (operation.toLowerCase() === 'gettile') return parseGetTile(parameters);
  if (operation.toLowerCase() !== 'getcapabilities') {
    throw new WmtsException('OperationNotSupported', operation, 'REQUEST must be GetCapabilities or GetTile.');
  }
  if (!(parameters.optional('ACCEPTVERSIONS') ?? VERSION).split(',').includes(VERSION)) {
    throw new WmtsException('VersionNegotiationFailed', 'ACCEPTVERSIONS', `This service has only version ${VERSION}.`);
  }
  return { operation: 'GetCapabilities' };
}
