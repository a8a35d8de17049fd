import { MAX_LATITUDE } from '#libs/geo/tile';
import { isOnEarth, isWebMercator, projectionOf } from '#libs/geo/tile-grid';
import type { WmtsLayer } from './layer.js';
import { limitsOf } from './limits.js';
import { matrixSetId, nativeBoundingBox, tileMatrixSet } from './matrix-set.js';
import { element, xmlDocument, type Element } from './xml.js';

export interface WmtsService {
  title: string;
  /** Where this document is, and where key-value requests go. It may have a query of its own. */
  url: string;
  layers: WmtsLayer[];
}

const ROOT_ATTRIBUTES = {
  xmlns: 'http://www.opengis.net/wmts/1.0',
  'xmlns:ows': 'http://www.opengis.net/ows/1.1',
  'xmlns:xlink': 'http://www.w3.org/1999/xlink',
  'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
  'xsi:schemaLocation':
    'http://www.opengis.net/wmts/1.0 http://schemas.opengis.net/wmts/1.0/wmtsGetCapabilities_response.xsd',
  version: '1.0.0',
};

function getMethod(encoding: 'KVP' | 'RESTful', url: string): Element {
  const allowed = element('ows:AllowedValues', [element('ows:Value', encoding)]);
  return element('ows:Get', [element('ows:Constraint', [allowed], { name: 'GetEncoding' })], { 'xlink:href': url });
}

/** For the REST form of GetTile, clients go by each layer's ResourceURL. */
function operation(name: string, url: string): Element {
  const methods = [getMethod('KVP', url + (url.includes('?') ? '&' : '?')), getMethod('RESTful', url)];
  return element('ows:Operation', [element('ows:DCP', [element('ows:HTTP', methods)])], { name });
}

/** Clients take no box across 180°, no empty one, and none beyond the map's edge. */
function wgs84BoundingBox({ grid, bounds: [west, south, east, north] }: WmtsLayer): Element {
  const [left, right] = west < east ? [west, east] : [-180, 180];
  const [bottom, top] = south < north ? [south, north] : [-90, 90];
  const edge = isWebMercator(grid) ? MAX_LATITUDE : 90;
  return element('ows:WGS84BoundingBox', [
    element('ows:LowerCorner', `${left} ${Math.max(bottom, -edge)}`),
    element('ows:UpperCorner', `${right} ${Math.min(top, edge)}`),
  ]);
}

function matrixSetLink(layer: WmtsLayer): Element {
  const { minZoom } = layer;
  const id = element('TileMatrixSet', matrixSetId(layer));
  if (minZoom === undefined) return element('TileMatrixSetLink', [id]);
  const limits = limitsOf({ ...layer, minZoom }).map(({ z, minX, minY, maxX, maxY }) =>
    element('TileMatrixLimits', [
      element('TileMatrix', z),
      element('MinTileRow', minY),
      element('MaxTileRow', maxY),
      element('MinTileCol', minX),
      element('MaxTileCol', maxX),
    ]),
  );
  return element('TileMatrixSetLink', [id, element('TileMatrixSetLimits', limits)]);
}

function resourceUrl({ mediaType, urlTemplate }: WmtsLayer['formats'][number]): Element {
  const template = urlTemplate.replace('{z}/{x}/{y}', '{TileMatrix}/{TileCol}/{TileRow}');
  return element('ResourceURL', [], { format: mediaType, resourceType: 'tile', template });
}

function layerElement(layer: WmtsLayer): Element {
  const { id, title, abstract, grid, bounds, formats } = layer;
  const box = isWebMercator(grid) ? undefined : projectionOf(grid).boxOf(bounds);
  return element('Layer', [
    element('ows:Title', title),
    ...(abstract ? [element('ows:Abstract', abstract)] : []),
    ...(isOnEarth(grid) ? [wgs84BoundingBox(layer)] : []),
    element('ows:Identifier', id),
    ...(box ? [nativeBoundingBox(layer, box)] : []),
    element('Style', [element('ows:Identifier', 'default')], { isDefault: 'true' }),
    ...formats.map(({ mediaType }) => element('Format', mediaType)),
    matrixSetLink(layer),
    ...formats.map(resourceUrl),
  ]);
}

export function capabilitiesXml({ title, url, layers }: WmtsService): string {
  const sets = new Map(layers.map((layer) => [matrixSetId(layer), layer]));
  const sections = [
    element('ows:ServiceIdentification', [
      element('ows:Title', title),
      element('ows:ServiceType', 'OGC WMTS'),
      element('ows:ServiceTypeVersion', '1.0.0'),
    ]),
    element('ows:OperationsMetadata', [operation('GetCapabilities', url), operation('GetTile', url)]),
    element('Contents', [...layers.map(layerElement), ...[...sets.values()].map(tileMatrixSet)]),
    element('ServiceMetadataURL', [], { 'xlink:href': url }),
  ];
  return xmlDocument(element('Capabilities', sections, ROOT_ATTRIBUTES));
}
