// Shapes on a grid other than Web Mercator. There, `WORLD_UNITS` is the side of one tile of zoom 0.
import type { Geometry } from 'geojson';
import type { Crs } from '#libs/geo/crs';
import { matrixSize, projectionOf, type TileGrid } from '#libs/geo/tile-grid';
import { clip } from './clip.js';
import { densified, type Bending } from './densify.js';
import { domainOf, GRID_MARGIN, pathInDegrees, unwrappedPath } from './globe.js';
import { areaOf, boxOf, keepPath, oriented, overlaps, reversed, transformed } from './shape.js';
import type { Box, Path, Point, Shape, ShapeKind } from './shape.js';
import { WORLD_UNITS } from './world.js';

/** `clip` rounds, so degrees are made this much larger for it. */
const DEGREE = 2 ** 32;
const RADIANS = Math.PI / 180;
const TURNS = [0, -360, 360, -720, 720];

/** `system` is that of the coordinates: degrees if there is none, and `grid` for the grid's own. */
export interface ShapeProjector {
  ofGeometry(geometry: Geometry, system?: Crs | 'grid'): Shape[];
  /** Of points, of lines, or of an outer ring and its holes, each x, y, x, y… Rings may turn either way. */
  ofPaths(kind: ShapeKind, paths: Path[], system?: Crs | 'grid'): Path[];
}

const mapped = (path: Path, map: (x: number, y: number) => Point): Path =>
  densified(path, 'point', { transform: map, isStraight: () => true });

function partsOf(geometry: Geometry): [ShapeKind, number[][][][]][] {
  switch (geometry.type) {
    case 'Point':
      return [['point', [[[geometry.coordinates]]]]];
    case 'MultiPoint':
      return [['point', [[geometry.coordinates]]]];
    case 'LineString':
      return [['line', [[geometry.coordinates]]]];
    case 'MultiLineString':
      return [['line', [geometry.coordinates]]];
    case 'Polygon':
      return [['area', [geometry.coordinates]]];
    case 'MultiPolygon':
      return [['area', geometry.coordinates]];
    case 'GeometryCollection':
      return geometry.geometries.flatMap(partsOf);
  }
}

function flatPath(positions: number[][]): Path {
  const path: Path = [];
  for (const [x = NaN, y = NaN] of positions) if (Number.isFinite(x + y)) path.push(x, y);
  return path;
}

/** From degrees times `DEGREE` to world units. */
function bendingOf(transform: Bending['transform'], within: Box, tolerance: number): Bending {
  return {
    transform,
    isStraight({ from, to, fromImage: [x, y], toImage }, at) {
      const degrees = (Math.abs(to[0] - from[0]) + Math.abs(to[1] - from[1])) / DEGREE;
      if (degrees > 5) return false;
      const [width, height] = [toImage[0] - x, toImage[1] - y];
      const length = Math.hypot(width, height);
      // A step turns by about as many degrees as it spans.
      if (length * degrees * RADIANS < 2 * tolerance) return true;
      const away = Math.max(within.minX - x, x - within.maxX, within.minY - y, y - within.maxY);
      if (away > 2 * length) return true;
      const isNear = ([atX, atY]: Point) => Math.abs((atX - x) * height - (atY - y) * width) <= tolerance * length;
      return isNear(at(0.5)) && isNear(at(0.25));
    },
  };
}

/** Shapes are cut to the part of the globe that the grid shows, and their edges bend to within a tile unit at `maxzoom`. */
export function shapeProjector(grid: TileGrid, maxzoom = 14): ShapeProjector {
  const projection = projectionOf(grid);
  const { crs } = projection;
  const [columns, rows] = matrixSize(0, grid);
  const [low, scale] = [-GRID_MARGIN * WORLD_UNITS, WORLD_UNITS / grid.extentAtZoom0];
  const within: Box = { minX: low, minY: low, maxX: columns * WORLD_UNITS - low, maxY: rows * WORLD_UNITS - low };
  const tolerance = Math.max(0.5, WORLD_UNITS / 2 ** maxzoom / 8192);
  const fromOwn = (x: number, y: number): Point => [(x - grid.origin[0]) * scale, (grid.origin[1] - y) * scale];

  const domain = domainOf(grid);
  const fromDegrees = (x: number, y: number) => fromOwn(...crs!.fromLonLat(x / DEGREE, y / DEGREE));
  const bending = crs?.isPlainDegrees
    ? { transform: fromDegrees, isStraight: () => true }
    : bendingOf(fromDegrees, within, tolerance);

  const holds = (outer: Box, inner: Box) =>
    inner.minX >= outer.minX && inner.maxX <= outer.maxX && inner.minY >= outer.minY && inner.maxY <= outer.maxY;
  const cut = (kind: ShapeKind, path: Path, box: Box): Path[] => {
    const own = boxOf([path]);
    return holds(box, own) ? [path] : overlaps(box, own) ? clip({ kind, paths: [path] }, box).paths : [];
  };

  function fromGlobe(kind: ShapeKind, path: Path): Path[] {
    const { minX, minY, maxX, maxY } = boxOf([path]);
    return domain.parts.flatMap(([west, south, east, north]) =>
      (west === -Infinity ? [0] : TURNS).flatMap((turn) => {
        // A tear is a little inside 180°, and a point on it belongs to the map.
        const slack = kind === 'point' && turn === 0 ? 1e-6 : 0;
        if (minX + turn > east + slack || maxX + turn < west - slack || minY > north || maxY < south) return [];
        const box = {
          minX: (west - slack) * DEGREE,
          minY: south * DEGREE,
          maxX: (east + slack) * DEGREE,
          maxY: north * DEGREE,
        };
        const moved = mapped(path, (lon, lat) => [(lon + turn) * DEGREE, lat * DEGREE]);
        return cut(kind, moved, box).map((piece) => densified(piece, kind, bending));
      }),
    );
  }

  function imagesOf(kind: ShapeKind, path: Path, system?: Crs | 'grid'): Path[] {
    const isOwn = system === 'grid' ? !crs?.isPlainDegrees : system && projection.isOwnSystem(system);
    if (!crs || isOwn) return [mapped(path, fromOwn)];
    if (system && system !== 'grid' && !system.isPlainDegrees) {
      const inDegrees = pathInDegrees(path, kind, system, (tolerance / scale) * (crs.metresPerUnit / 111_320));
      return inDegrees.length > 0 ? fromGlobe(kind, inDegrees) : [];
    }
    return fromGlobe(kind, domain.endsAt180 ? path : unwrappedPath(path, kind));
  }

  function ofPaths(kind: ShapeKind, paths: Path[], system?: Crs | 'grid'): Path[] {
    const out: Path[] = [];
    for (const [index, given] of paths.entries()) {
      const kept: Path[] = [];
      keepPath(kept, kind === 'area' ? [...given] : given, kind);
      const images = kept.flatMap((path) => imagesOf(kind, path, system)).filter((image) => image.length > 0);
      const pieces = transformed({ kind, paths: images.flatMap((image) => cut(kind, image, within)) }, 1).paths;
      if (kind !== 'area') out.push(...pieces);
      else if (index === 0 && pieces.length === 0) break;
      else if (pieces.length === 1) out.push(oriented(pieces[0]!, index === 0 ? 'outer' : 'hole'));
      else out.push(...(areaOf(pieces) >= 0 === (index === 0) ? pieces : pieces.map(reversed)));
    }
    return kind === 'point' && out.length > 1 ? [out.flat()] : out;
  }

  return {
    ofPaths,
    ofGeometry: (geometry, system) =>
      partsOf(geometry)
        .map(([kind, groups]) => ({
          kind,
          paths: groups.flatMap((lists) => ofPaths(kind, lists.map(flatPath), system)),
        }))
        .filter(({ paths }) => paths.length > 0),
  };
}
