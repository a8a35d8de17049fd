// The JSON of the OGC's Two Dimensional Tile Matrix Set standard. Versions 1 and 2 are read, and 2 is written.
import { messageOf } from '#libs/core/errors';
import { crsOf, WGS84 } from '#libs/geo/crs';
import { gridBox, matrixSize, type TileGrid } from '#libs/geo/tile/browser';
import { builtInNamed, knownGrid } from './built-in.js';
import { checkedGrid, invalidGrid, isOnEarth, plainCrsName, sameGrid, SIMPLE_CRS } from './grid.js';

type Pair = [number, number];
type Json = Record<string, unknown>;

export interface TileMatrix {
  id: string;
  scaleDenominator: number;
  cellSize: number;
  cornerOfOrigin: 'topLeft';
  /** In the order of `orderedAxes`. */
  pointOfOrigin: Pair;
  tileWidth: number;
  tileHeight: number;
  matrixWidth: number;
  matrixHeight: number;
}

export interface TileMatrixSet {
  id: string;
  title: string;
  uri?: string;
  crs: string;
  orderedAxes: [string, string];
  wellKnownScaleSet?: string;
  boundingBox: { lowerLeft: Pair; upperRight: Pair };
  /** The index is the zoom. */
  tileMatrices: TileMatrix[];
}

/** The standard's pixel, in metres. */
const PIXEL_M = 0.00028;
const DEFINITIONS = 'http://www.opengis.net/def';
/** The OGC's name for a plane that is nowhere. */
const PLANE = `${DEFINITIONS}/crs/OGC/0/Engineering2D`;

function axesOf(crs: string): { isNorthFirst: boolean; isGeographic: boolean; metresPerUnit: number } {
  return isOnEarth({ crs } as TileGrid) ? crsOf(crs) : { isNorthFirst: false, isGeographic: false, metresPerUnit: 1 };
}

/** With no `maxZoom`, a built-in grid has the matrices of its published document. */
export function documentOfGrid(grid: TileGrid, options: { maxZoom?: number; tileSize?: number } = {}): TileMatrixSet {
  const named = builtInNamed(grid.id);
  const builtIn = named && sameGrid(named.grid, grid) ? named : undefined;
  const { maxZoom = builtIn?.maxZoom ?? 24, tileSize = grid.tileSize ?? 256 } = options;
  const isCrs84 = builtIn?.grid.id === 'WorldCRS84Quad';
  const { isNorthFirst, isGeographic, metresPerUnit } = isCrs84 ? WGS84 : axesOf(grid.crs);
  const ordered = <T>(east: T, north: T): [T, T] => (isNorthFirst ? [north, east] : [east, north]);
  const uri = grid.crs === SIMPLE_CRS ? PLANE : `${DEFINITIONS}/crs/${grid.crs.replace(':', '/0/')}`;
  const published = tileSize === 256 ? builtIn : undefined;
  const [minX, minY, maxX, maxY] = gridBox(grid);
  return {
    id: grid.id,
    title: builtIn?.title ?? grid.id,
    ...(published?.registered && { uri: `${DEFINITIONS}/tilematrixset/OGC/1.0/${published.registered}` }),
    crs: isCrs84 ? `${DEFINITIONS}/crs/OGC/1.3/CRS84` : uri,
    orderedAxes: isGeographic ? ordered('Lon', 'Lat') : ordered('E', 'N'),
    ...(published?.scaleSet && { wellKnownScaleSet: `${DEFINITIONS}/wkss/OGC/1.0/${published.scaleSet}` }),
    boundingBox: { lowerLeft: ordered(minX, minY), upperRight: ordered(maxX, maxY) },
    tileMatrices: Array.from({ length: maxZoom + 1 }, (_, z) => {
      const cellSize = grid.extentAtZoom0 / 2 ** z / tileSize;
      const [matrixWidth, matrixHeight] = matrixSize(z, grid);
      return {
        id: String(z + (grid.firstMatrix ?? 0)),
        scaleDenominator: (cellSize * metresPerUnit) / PIXEL_M,
        cellSize,
        cornerOfOrigin: 'topLeft',
        pointOfOrigin: ordered(...grid.origin),
        tileWidth: tileSize,
        tileHeight: tileSize,
        matrixWidth,
        matrixHeight,
      };
    }),
  };
}

/** Version 2 also allows `{ uri }`, and `{ wkt }` with PROJJSON. */
function crsNameIn(value: unknown): string {
  if (typeof value === 'string') return value === PLANE ? SIMPLE_CRS : value;
  const { uri, wkt } = (value ?? {}) as { uri?: unknown; wkt?: { id?: { authority?: string; code?: number } } };
  if (uri) return crsNameIn(uri);
  return wkt?.id ? `${wkt.id.authority}:${wkt.id.code}` : '';
}

/** The names of the axes decide where they are plain. X and Y are not: in many systems X points north. */
function isNorthFirstIn(document: Json, crsName: string, crs: string): boolean {
  const first = Array.isArray(document.orderedAxes) ? String(document.orderedAxes[0]) : '';
  if (/^(lat|n)/i.test(first)) return true;
  if (/^(lon|e)/i.test(first) || /CRS:?84$/i.test(crsName)) return false;
  return axesOf(crs).isNorthFirst;
}

interface Level {
  id: string;
  /** A tile's, in the system's units. */
  side: number;
  /** By how much `side` may be off, as a share, since its numbers were rounded. */
  rounding: number;
  corner: Pair;
  isFromBottom: boolean;
  columns: number;
  rows: number;
  tileSize: number;
}

function levelOf(matrix: Json, crs: string, isNorthFirst: boolean): Level {
  const id = String(matrix.id ?? matrix.identifier);
  const positive = (key: string) => {
    const value = Number(matrix[key]);
    if (value > 0 && value < Infinity) return value;
    throw new Error(`its matrix "${id}" has no ${key}`);
  };
  const point = matrix.pointOfOrigin ?? matrix.topLeftCorner;
  if (!Array.isArray(point) || point.length !== 2) throw new Error(`its matrix "${id}" has no pointOfOrigin`);
  const widths = matrix.variableMatrixWidths ?? matrix.variableMatrixWidth;
  if (Array.isArray(widths) && widths.length > 0)
    throw new Error(`it is not a quad tree, since its matrix "${id}" joins tiles in some rows`);
  const tileSize = positive('tileWidth');
  if (positive('tileHeight') !== tileSize) throw new Error(`the tiles of its matrix "${id}" are not square`);
  const hasCell = matrix.cellSize !== undefined;
  const written = positive(hasCell ? 'cellSize' : 'scaleDenominator');
  const [digits, exponent] = written.toExponential().split('e') as [string, string];
  const lastDigit = 10 ** (Number(exponent) - Math.max(0, digits.length - 2));
  return {
    id,
    side: tileSize * (hasCell ? written : (written * PIXEL_M) / axesOf(crs).metresPerUnit),
    rounding: Math.min(1e-4, lastDigit / written) + 1e-8,
    corner: (isNorthFirst ? point.toReversed() : point).map(Number) as Pair,
    isFromBottom: matrix.cornerOfOrigin === 'bottomLeft',
    columns: positive('matrixWidth'),
    rows: positive('matrixHeight'),
    tileSize,
  };
}

function checkQuadTree(levels: Level[]): void {
  const first = levels[0]!;
  const topOf = ({ corner, isFromBottom, rows, side }: Level) => corner[1] + (isFromBottom ? rows * side : 0);
  for (const [index, level] of levels.entries()) {
    const slack = first.rounding + level.rounding;
    if (Math.abs((level.side * 2 ** index) / first.side - 1) > slack) {
      const above = levels[index - 1]!;
      const ratio = Number((above.side / level.side).toPrecision(6));
      const tiles = `the tiles of its matrix "${above.id}" are ${ratio} times as wide as those of "${level.id}"`;
      throw new Error(`it is not a quad tree, since ${tiles}, where they must be twice as wide`);
    }
    const isNear = (one: number, other: number) => Math.abs(one - other) <= 1e-8 * first.side;
    const sharesRows =
      level.isFromBottom === first.isFromBottom
        ? isNear(level.corner[1], first.corner[1])
        : isNear(topOf(level), topOf(first));
    if (!isNear(level.corner[0], first.corner[0]) || !sharesRows)
      throw new Error(`it is not a quad tree, since its matrices "${first.id}" and "${level.id}" differ in origin`);
  }
}

function numbersOf(document: Json): Omit<TileGrid, 'id'> {
  const matrices = document.tileMatrices ?? document.tileMatrix;
  if (!Array.isArray(matrices) || matrices.length === 0)
    throw new Error('it has no tileMatrices, so it is not an OGC tile matrix set');
  const crsName = crsNameIn(document.crs ?? document.supportedCRS);
  const crs = plainCrsName(crsName);
  if (!crs) throw new Error('its crs has no code such as EPSG:2193');
  const isNorthFirst = isNorthFirstIn(document, crsName, crs);
  const levels = matrices.map((matrix) => levelOf((matrix ?? {}) as Json, crs, isNorthFirst));
  checkQuadTree(levels.sort((a, b) => b.side - a.side));

  // A matrix may stop short of the square above it, and a document may leave out its first zooms.
  const first = levels[0]!;
  const along = (key: 'columns' | 'rows') => Math.max(...levels.map((level, index) => level[key] / 2 ** index));
  let [columns, rows] = [Math.ceil(along('columns')), Math.ceil(along('rows'))];
  let [side, firstMatrix] = [first.side, Number(/(?:^|:)(\d+)$/.exec(first.id)?.[1] ?? 0)];
  for (; firstMatrix > 0 && columns > 1 && rows > 1; firstMatrix--)
    [columns, rows, side] = [Math.ceil(columns / 2), Math.ceil(rows / 2), side * 2];
  const [left, y] = first.corner;
  return {
    crs,
    origin: [left, first.isFromBottom ? y + rows * side : y],
    extentAtZoom0: side,
    matrixAtZoom0: [columns, rows],
    firstMatrix,
    tileSize: first.tileSize,
  };
}

/** `name` is given to the grid, in place of the document's id. Throws `tile_grid_invalid` with the cause. */
export function gridOfDocument(document: unknown, name?: string): TileGrid {
  const json = (document ?? {}) as Json;
  const id = name ?? [json.id, json.identifier, json.title].find((text) => typeof text === 'string') ?? 'Custom';
  let numbers;
  try {
    numbers = numbersOf(json);
  } catch (error) {
    throw invalidGrid(id, messageOf(error));
  }
  const grid = checkedGrid({ ...numbers, id });
  const { origin, extentAtZoom0 } = knownGrid(grid);
  return { ...grid, origin, extentAtZoom0 };
}
