import type { Geometry } from 'geojson';
import { TilewrightError } from '#libs/core/errors';
import {
  boxOf,
  E7,
  latE7ToFarY,
  latE7ToY,
  lonE7ToX,
  shapesOfGeometry,
  slice,
  transformed,
  WORLD_UNITS,
  type Box,
  type LatitudeToY,
  type Shape,
  type SliceVisitor,
} from '#libs/geo/geometry';

import type { FeatureProperties } from '#libs/osm/profile';
import { TILE_EXTENT, tileRangeAt, type LayerPlan, type Plan } from '../plan.js';
import { count, type Counts, type SkipReason } from '../summary.js';
import type { Entry } from '../work/run.js';
import { bandsOf, cellKey, cellUnitsAt, type Band } from './cells.js';
import { ExtentWriter, type RecordHead } from './record.js';
import type { LargeArea } from './large-area.js';
import { StyleTexts } from './style-texts.js';
import { ontoGrid } from './onto-grid.js';

/** A feature whose first zoom, or whose `sides`, are settled only when all are read. */
export interface HeldPoint {
  shape: Shape;
  properties: FeatureProperties;
  order: number;
}

/** Where a writer's features go. */
export interface FeatureSink {
  /** An extent for each cell, in order of their keys. */
  addRun(extents: Entry[]): void;
  /** The points of layers with `declutter`, regions, and the lines that border them. */
  hold(feature: HeldPoint): void;
}

interface Placement {
  /** The layer's. */
  number: number;
  layer: LayerPlan;
  minZoom: number;
  maxZoom: number;
  box: Box;
  head: RecordHead;
}

/** From world units to a band's. */
const scaleOf = ({ size, firstZoom }: Band) => (size * (1 << firstZoom)) / WORLD_UNITS;

/** Sorts features into cells, and hands them on a run at a time. */
export class FeatureWriter {
  readonly skipped: Counts<SkipReason> = {};
  /** For making the shapes that it is given. A grid may show what lies beyond Web Mercator's edge. */
  readonly toY: LatitudeToY;

  private readonly project?: (shape: Shape) => Shape;
  private readonly layerNumbers: Map<string, number>;
  private readonly countByLayer: number[];
  private readonly bands: (Band & { range: Box })[];
  private readonly cells = new Map<number, ExtentWriter>();

  private readonly styleTexts = new StyleTexts();
  private gatheredBytes = 0;

  constructor(
    private readonly plan: Plan,
    private readonly sink: FeatureSink,
    private readonly runBytes: number,
  ) {
    const { grid, tileset } = plan;
    this.toY = grid ? latE7ToFarY : latE7ToY;
    if (grid && !grid.isProjected) this.project = ontoGrid(grid, tileset.maxZoom);
    this.layerNumbers = new Map(plan.layers.map(({ name }, number) => [name, number]));
    this.countByLayer = plan.layers.map(() => 0);
    this.bands = bandsOf(plan).map((band) => ({ ...band, range: tileRangeAt(plan, band.firstZoom) }));
  }

  /** Whether any tile of the build could have the feature, and so whether it is worth making its shape. */
  wants({ layer: name, minZoom = 0, maxZoom = Infinity }: FeatureProperties): boolean {
    const layer = this.plan.layers[this.numberOf(name)]!;
    return Math.max(layer.minZoom, Math.floor(minZoom) || 0) <= Math.min(layer.maxZoom, maxZoom);
  }

  /** From degrees. */
  shapesOf(geometry: Geometry): Shape[] {
    if (!this.plan.grid) return shapesOfGeometry(geometry);
    return shapesOfGeometry(geometry, ([lon, lat]) => [lonE7ToX(lon! * E7), this.toY(lat! * E7)]);
  }

  /** `shape` is in world units. */
  add(shape: Shape, properties: FeatureProperties, order: number): void {
    const { layer, region, sides } = properties;
    const { kind } = shape;
    const isHeld =
      kind === 'area' ? region : kind === 'line' ? sides : this.plan.layers[this.numberOf(layer)]!.declutter;
    if (isHeld) this.sink.hold({ shape, properties, order });
    else this.write(shape, properties, order, false);
  }

  write(given: Shape, properties: FeatureProperties, order: number, wasHeld: boolean): void {
    const shape = this.project?.(given) ?? given;
    if (shape.paths.length === 0) return count(this.skipped, 'outside_bounds');
    const placement = this.placementOf(boxOf(shape.paths), properties, order, wasHeld);
    const { minZoom, maxZoom } = placement;

    let isVisible = false;
    let isPlaced = false;
    for (const band of this.bands) {
      if (band.firstZoom > maxZoom || band.lastZoom < minZoom) continue;
      if (shape.kind === 'area' && this.isSpeck(placement, band)) continue;
      const scaled = transformed(shape, scaleOf(band));
      if (scaled.paths.length === 0) continue;
      isVisible = true;
      if (this.placeInCells(scaled, band, placement)) isPlaced = true;
    }
    this.tally(placement, isPlaced, isVisible);
  }

  /** As `write`, for an area that is too large for memory. On another grid it is projected whole all the same. */
  writeLarge(area: LargeArea, properties: FeatureProperties, order: number): void {
    if (this.project) return this.write(area.toShape(), properties, order, false);
    const placement = this.placementOf(area.box, properties, order, false);
    let isPlaced = false;
    for (const band of this.bands) {
      if (band.firstZoom > placement.maxZoom || band.lastZoom < placement.minZoom) continue;
      const scaled = area.scaled(scaleOf(band));
      try {
        if (this.placeInCells(scaled, band, placement)) isPlaced = true;
      } finally {
        scaled.close();
      }
    }
    this.tally(placement, isPlaced, true);
  }

  /** How many features each layer of the tiles has been given. */
  get counts(): Counts {
    const features: Counts = Object.create(null) as Counts;
    this.plan.layers.forEach(({ output }, number) => count(features, output, this.countByLayer[number]));
    return features;
  }

  flush(): void {
    const keys = [...this.cells.keys()].sort((a, b) => a - b);
    if (keys.length > 0) this.sink.addRun(keys.map((key) => [key, this.cells.get(key)!.finish()]));
    this.cells.clear();
    this.gatheredBytes = 0;
  }

  private placementOf(box: Box, properties: FeatureProperties, order: number, wasHeld: boolean): Placement {
    const number = this.numberOf(properties.layer);
    const layer = this.plan.layers[number]!;
    const minZoom = Math.max(layer.minZoom, Math.floor(properties.minZoom ?? 0) || 0);
    const maxZoom = Math.min(layer.maxZoom, Math.floor(properties.maxZoom ?? Infinity));
    const style = this.styleTexts.of(number, minZoom, maxZoom, properties);
    const head = { style, order, zOrder: Number(properties.zOrder) || 0, id: properties.id, wasHeld };
    return { number, layer, minZoom, maxZoom, box, head };
  }

  private tally({ number }: Placement, isPlaced: boolean, isVisible: boolean): void {
    if (isPlaced) this.countByLayer[number]!++;
    else count(this.skipped, isVisible ? 'outside_bounds' : 'too_small');
    if (this.gatheredBytes > this.runBytes) this.flush();
  }

  private numberOf(name: string): number {
    const number = this.layerNumbers.get(name);
    if (number !== undefined) return number;
    const known = [...this.layerNumbers.keys()].join(', ');
    const message = `The profile writes to the layer "${name}", which it does not declare. Its layers are: ${known}.`;
    throw new TilewrightError('invalid', 'profile_unknown_layer', message);
  }

  /** Whether even an area's box is below the layer's least area at every zoom of the band. */
  private isSpeck({ layer, box, minZoom }: Placement, band: Band): boolean {
    const boxArea = (box.maxX - box.minX) * (box.maxY - box.minY);
    for (let zoom = band.lastZoom; zoom >= Math.max(band.firstZoom, minZoom); zoom--) {
      const { minArea, mergePolygons } = layer.byZoom[zoom]!;
      const scale = (TILE_EXTENT * (1 << zoom)) / WORLD_UNITS;
      if (mergePolygons || minArea === 0 || boxArea * scale * scale >= minArea) return false;
    }
    return true;
  }

  /** Web Mercator's world repeats to the east and west, for shapes and buffers that reach past 180°. */
  private placeInCells(
    shape: Shape | LargeArea,
    band: Band & { range: Box },
    { layer, box, head }: Placement,
  ): boolean {
    const { firstZoom, size } = band;
    const side = 1 << firstZoom;
    const buffer = Math.ceil(layer.buffer * cellUnitsAt(band, firstZoom));
    const reach = buffer / size;
    let isPlaced = false;
    const farthest = this.plan.grid ? 0 : side;
    for (let shift = 0 - farthest; shift <= farthest; shift += side) {
      const minX = band.range.minX + shift;
      const maxX = band.range.maxX + shift;
      if ((box.maxX / WORLD_UNITS) * side + reach < minX || (box.minX / WORLD_UNITS) * side - reach > maxX + 1)
        continue;
      const range = shift === 0 ? band.range : { ...band.range, minX, maxX };
      const visit: SliceVisitor = (column, row, piece) => {
        const cell = this.cellAt(cellKey(firstZoom, column & (side - 1), row));
        this.gatheredBytes += cell.add(head, piece, column * size, row * size);
        isPlaced = true;
      };
      if ('paths' in shape) slice(shape, { size, buffer, range }, visit);
      else shape.slice({ size, buffer, range }, visit);
    }
    return isPlaced;
  }

  private cellAt(key: number): ExtentWriter {
    let cell = this.cells.get(key);
    if (cell) return cell;
    // One ocean can cover more cells than memory holds.
    if (this.gatheredBytes > this.runBytes) this.flush();
    this.cells.set(key, (cell = new ExtentWriter()));
    return cell;
  }
}
