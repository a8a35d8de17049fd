// Moves the shapes that a profile emits from Web Mercator onto the grid of the build.
import { boxOf, extendPath, keepPath, oriented, reversed, ringArea, round, shapeProjector } from '#libs/geo/geometry';
import { transformed, WORLD_UNITS, type Path, type Shape, type ShapeKind } from '#libs/geo/geometry';
import { worldXToLon, worldYToLat } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';
import type { GridPlan } from '../grid.js';

/** An edge of this length bends by some 20 cm. */
const STRAIGHT_M = 3000;
/** Beyond Web Mercator's edge, what a mapper means is the shortest way, which is straight on a polar grid. */
const STRAIGHT_AT_POLE_M = 100_000;

/** An area that runs along the edge of Web Mercator, as the sea does, goes on to the pole. */
function latitudeOf(y: number, kind: ShapeKind): number {
  const lat = worldYToLat(y / WORLD_UNITS);
  const isPole = (kind === 'area' && (y === 0 || y === WORLD_UNITS)) || Math.abs(lat) > 89.99998;
  return isPole ? 90 * Math.sign(lat) : lat;
}

/** With no step so wide that it could be taken for a jump across 180°. */
function inDegrees(path: Path, kind: ShapeKind): Path {
  const out: Path = [];
  for (let at = 0; at < path.length; at += 2) {
    const [lon, lat] = [worldXToLon(path[at]! / WORLD_UNITS), latitudeOf(path[at + 1]!, kind)];
    out.push(lon, lat);
    if (kind === 'point' || (kind === 'line' && at === path.length - 2)) continue;
    const next = (at + 2) % path.length;
    const [width, height] = [worldXToLon(path[next]! / WORLD_UNITS) - lon, latitudeOf(path[next + 1]!, kind) - lat];
    const steps = Math.ceil(Math.abs(width) / 90);
    for (let step = 1; step < steps; step++) out.push(lon + (width * step) / steps, lat + (height * step) / steps);
  }
  return out;
}

/** `maxZoom` is the tiler's. */
export function ontoGrid({ tileGrid, zoomOffset }: GridPlan, maxZoom: number): (shape: Shape) => Shape {
  const { fromLonLat, crs } = projectionOf(tileGrid);
  const projector = shapeProjector(tileGrid, maxZoom - zoomOffset);
  const tileUnits = WORLD_UNITS / 2 ** zoomOffset;
  const unitsPerMetre = tileUnits / tileGrid.extentAtZoom0 / crs!.metresPerUnit;

  /** Nearly all of OSM has only short edges, and needs no cutting and no more points. This is a hot loop. */
  function pointByPoint(path: Path, kind: ShapeKind): Path | undefined {
    const { minX, minY, maxX, maxY } = boxOf([path]);
    if (minX < 0 || maxX > WORLD_UNITS) return undefined;
    const longest = unitsPerMetre * (maxY < 0 || minY > WORLD_UNITS ? STRAIGHT_AT_POLE_M : STRAIGHT_M);
    const isNear = (out: Path, at: number, x: number, y: number) =>
      Math.abs(x - out[at]!) + Math.abs(y - out[at + 1]!) <= longest;
    const out: Path = [];
    for (let at = 0; at < path.length; at += 2) {
      const place = fromLonLat(worldXToLon(path[at]! / WORLD_UNITS), latitudeOf(path[at + 1]!, kind));
      const [x, y] = [round(place[0] * tileUnits), round(place[1] * tileUnits)];
      if (Number.isNaN(x + y) || (at > 0 && kind !== 'point' && !isNear(out, out.length - 2, x, y))) return undefined;
      extendPath(out, x, y);
    }
    return kind !== 'area' || isNear(out, 0, out.at(-2)!, out.at(-1)!) ? out : undefined;
  }

  return ({ kind, paths }) => {
    const out: Path[] = [];
    for (const path of paths) {
      const isHole = kind === 'area' && ringArea(path) < 0;
      const direct = pointByPoint(path, kind);
      if (direct) {
        keepPath(out, kind === 'area' ? oriented(direct, isHole ? 'hole' : 'outer') : direct, kind);
        continue;
      }
      const pieces = projector.ofPaths(kind, [inDegrees(path, kind)]);
      for (const piece of transformed({ kind, paths: pieces }, 2 ** -zoomOffset).paths)
        out.push(isHole ? reversed(piece) : piece);
    }
    return { kind, paths: out };
  };
}
