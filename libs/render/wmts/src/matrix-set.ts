import { crc32 } from 'node:zlib';
import { WEB_MERCATOR, type Box, type TileGrid } from '#libs/geo/tile';
import { builtInGrid, documentOfGrid, isWebMercator, sameGrid, type TileMatrixSet } from '#libs/geo/tile-grid';
import { element, type Element } from './xml.js';

export interface MatrixSet {
  grid?: TileGrid;
  tileSizePx: number;
  maxZoom: number;
  /** Whether it ends where a source's tiles do. Clients read a set's last matrix, so such a one is a set of its own. */
  endsEarly?: boolean;
}

const GOOGLE = 'GoogleMapsCompatible';
const GOOGLE_SCALE_SET = `urn:ogc:def:wkss:OGC:1.0:${GOOGLE}`;

/** Archives may give one name to different grids, so a name that is not built in gets a digest of the numbers. */
function nameOf(grid: TileGrid): string {
  const builtIn = builtInGrid(grid.id);
  if (builtIn && sameGrid(builtIn, grid)) return grid.id;
  const numbers = JSON.stringify([grid.crs, grid.origin, grid.extentAtZoom0, grid.matrixAtZoom0]);
  return `${grid.id}-${crc32(numbers).toString(36)}`;
}

/** Those of Web Mercator are named as by tileserver-gl, so that saved projects go on working. */
export function matrixSetId({ grid, tileSizePx, maxZoom, endsEarly }: MatrixSet): string {
  return `${isWebMercator(grid) ? GOOGLE : nameOf(grid!)}_${tileSizePx}${endsEarly ? `_z${maxZoom}` : ''}`;
}

/** Its id, and then the other names that a request may give it. Those with no size mean 256 px, as the standards do. */
export function namesOf(set: MatrixSet): string[] {
  const { grid = WEB_MERCATOR, tileSizePx } = set;
  const plain = isWebMercator(grid) ? [GOOGLE_SCALE_SET, GOOGLE, WEB_MERCATOR.id] : [grid.id];
  const ids = [matrixSetId(set), matrixSetId({ ...set, endsEarly: false })];
  return [...new Set([...ids, ...(tileSizePx === 256 ? plain : [])])];
}

export function tileSizeOfName(name: string): number {
  return Number(/_(256|512)$/.exec(name)?.[1] ?? 256);
}

function documentOf({ grid, tileSizePx, maxZoom }: MatrixSet): TileMatrixSet {
  return documentOfGrid(isWebMercator(grid) ? WEB_MERCATOR : grid!, { maxZoom, tileSize: tileSizePx });
}

/** WMTS 1.0 names systems by URNs, where later standards have URLs. */
function crsUrn({ crs }: TileMatrixSet): string {
  const [authority, version, code] = crs.split('/').slice(-3);
  return `urn:ogc:def:crs:${authority}:${version === '0' ? '' : version}:${code}`;
}

/** A box in the system's units, with its corners in the order of the system's axes. */
export function cornersOf([minX, minY, maxX, maxY]: Box, { orderedAxes }: TileMatrixSet): [number[], number[]] {
  const ordered = (x: number, y: number) => (/^(N|Lat)/.test(orderedAxes[0]) ? [y, x] : [x, y]);
  return [ordered(minX, minY), ordered(maxX, maxY)];
}

export function nativeBoundingBox(set: MatrixSet, box: Box): Element {
  const document = documentOf(set);
  const [lower, upper] = cornersOf(box, document);
  const corners = [element('ows:LowerCorner', lower.join(' ')), element('ows:UpperCorner', upper.join(' '))];
  return element('ows:BoundingBox', corners, { crs: crsUrn(document) });
}

/** A matrix is named by its zoom, as in the URLs of tiles. */
export function tileMatrixSet(set: MatrixSet): Element {
  const document = documentOf(set);
  // The well-known set starts with the world in 256 px.
  const isWellKnown = isWebMercator(set.grid) && set.tileSizePx === 256;
  return element('TileMatrixSet', [
    element('ows:Title', `${document.title}, ${set.tileSizePx} px tiles`),
    element('ows:Identifier', matrixSetId(set)),
    element('ows:SupportedCRS', crsUrn(document)),
    ...(isWellKnown ? [element('WellKnownScaleSet', GOOGLE_SCALE_SET)] : []),
    ...document.tileMatrices.map((matrix, zoom) =>
      element('TileMatrix', [
        element('ows:Identifier', zoom),
        element('ScaleDenominator', matrix.scaleDenominator),
        element('TopLeftCorner', matrix.pointOfOrigin.join(' ')),
        element('TileWidth', matrix.tileWidth),
        element('TileHeight', matrix.tileHeight),
        element('MatrixWidth', matrix.matrixWidth),
        element('MatrixHeight', matrix.matrixHeight),
      ]),
    ),
  ]);
}
