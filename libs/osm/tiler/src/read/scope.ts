// Settles what a build covers, from its options, its profile and its inputs.
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { zoomOffsetOf } from '#libs/geo/embedding';
import { boundsToBox, boxToBounds, WORLD_UNITS, type Box } from '#libs/geo/geometry';
import type { TilesetSettings } from '#libs/osm/profile';
import { lonSpanOf, MAX_LATITUDE, wrapLon, type Bounds, type TileGrid } from '#libs/geo/tile';
import { isOnEarth, unlessWebMercator } from '#libs/geo/tile-grid';
import type { ReadOptions } from '../options.js';
import type { Plan } from '../plan.js';
import type { Scope } from '../profile/layer-plans.js';
import { boxesOfReach, unionOf, viewOf, type Reach, type Spread } from './coverage.js';
import type { InputArea } from './sea.js';
import { gridPlanOf } from '../grid.js';

export interface InputCoverage {
  /** What the file says. */
  boxes: Bounds[];
  reach: Reach;
  /** Of a file that gives no box. */
  spread?: Spread;
}

const WORLD: Box = { minX: 0, minY: 0, maxX: WORLD_UNITS, maxY: WORLD_UNITS };

function checkBounds([west, south, east, north]: Bounds): void {
  const isOnEarth = Math.max(Math.abs(west), Math.abs(east)) <= 180 && south >= -90 && north <= 90;
  if (isOnEarth && south < north && west !== east) return;
  const message = `${[west, south, east, north].join(',')} is not a box. Give west,south,east,north in degrees, with south below north.`;
  throw new TilewrightError('invalid', 'invalid_bounds', message);
}

export type BuildSettings = TilesetSettings & { tileGrid?: TileGrid };

function checkGrid({ id }: TileGrid, problem: string | false | undefined): void {
  if (problem)
    throw new TilewrightError('invalid', 'tile_grid_invalid', `A build cannot be on the tile grid ${id}: ${problem}.`);
}

/** The profile's settings, with the build's own box, grid and zooms. The options' zooms are those of the grid. */
export function narrowed(
  tileset: TilesetSettings,
  options: Pick<ReadOptions, 'inputs' | 'bounds' | 'minZoom' | 'maxZoom' | 'tileGrid' | 'world'>,
): BuildSettings {
  const tileGrid = unlessWebMercator(options.tileGrid);
  if (tileGrid) {
    checkGrid(tileGrid, !isOnEarth(tileGrid) && 'it is not on the earth');
    checkGrid(tileGrid, options.world && 'the world is only on WebMercatorQuad. Build without the world');
  }
  const offset = zoomOffsetOf(tileGrid);
  const minZoom = Math.max(tileset.minZoom, (options.minZoom ?? 0) + offset);
  const maxZoom = Math.min(tileset.maxZoom, (options.maxZoom ?? Infinity) + offset);
  if (minZoom > maxZoom) {
    const onGrid = tileGrid ? `, and zoom 0 of ${tileGrid.id} is its zoom ${offset}` : '';
    const message = `No zoom is left to build. The profile has zooms ${tileset.minZoom} to ${tileset.maxZoom}${onGrid}: ask for some of those.`;
    throw new TilewrightError('invalid', 'invalid_zooms', message);
  }
  const bounds = options.bounds ?? tileset.bounds;
  if (bounds) checkBounds(bounds);
  const name = tileset.name ?? options.inputs.map((file) => path.basename(file).split('.')[0]).join(', ');
  return { ...tileset, name, minZoom, maxZoom, bounds, ...(tileGrid && { tileGrid }) };
}

function boxesOf({ boxes, reach }: InputCoverage): Box[] {
  return boxes.length > 0 ? boxes.map(boundsToBox) : boxesOfReach(reach);
}

export function inputAreasOf(inputs: InputCoverage[]): InputArea[] {
  return inputs
    .filter(({ reach }) => boxesOfReach(reach).length > 0)
    .map((input) => {
      const box = unionOf(boxesOf(input));
      return { box: input.spread?.coreOf(box) ?? box, isGuessed: input.boxes.length === 0 };
    });
}

export function boxOfBuild(tileset: TilesetSettings, inputs: InputCoverage[]): Box {
  const boxes = tileset.bounds ? [boundsToBox(tileset.bounds)] : inputs.flatMap(boxesOf);
  return boxes.length > 0 ? unionOf(boxes) : WORLD;
}

/** `spread` is that of all the nodes in the build's box. */
export function scopeOf(
  { tileGrid, ...tileset }: BuildSettings,
  inputs: InputCoverage[],
  spread: Spread,
): Omit<Plan, 'layers'> {
  const box = boxOfBuild(tileset, inputs);
  const stated =
    tileset.bounds ?? (inputs.length === 1 && inputs[0]!.boxes.length === 1 ? inputs[0]!.boxes[0] : undefined);
  const [west, south, east, north] = stated ?? boxToBounds(box);
  const onMap = (latitude: number) => Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude));
  const center = tileset.center ?? viewOf(spread.coreOf(box), tileset);
  if (tileGrid) {
    // A box from the data ends at Web Mercator's edge, though the data may go on.
    const toPole = (latitude: number) =>
      !stated && Math.abs(latitude) > MAX_LATITUDE - 1e-6 ? 90 * Math.sign(latitude) : latitude;
    const bounds: Bounds = [west, south > 0 ? south : toPole(south), east, north < 0 ? north : toPole(north)];
    const middle = [wrapLon(west + lonSpanOf(bounds) / 2), (bounds[1] + bounds[3]) / 2, center[2]] as typeof center;
    const isInView = Math.abs(center[1]) < MAX_LATITUDE - 1e-3;
    const grid = gridPlanOf(tileGrid, zoomOffsetOf(tileGrid), bounds);
    return { box, grid, tileset: { name: '', ...tileset, bounds, center: isInView ? center : middle } };
  }
  return { box, tileset: { name: '', ...tileset, bounds: [west, onMap(south), east, onMap(north)], center } };
}

/** What the layers are planned for. The latitude is whole, so that an edit seldom changes the rules of every tile. */
export function layerScopeOf({ minZoom, maxZoom, center }: Plan['tileset']): Scope {
  return { minZoom, maxZoom, latitude: Math.round(center[1]) };
}
