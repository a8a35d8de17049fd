import { isDeepStrictEqual } from 'node:util';
import { clip, isStrictlyInside, squareBox, transformed, type Box, type Shape } from '#libs/geo/geometry';
import type { MvtFeature, MvtLayer } from '#libs/geo/vector-tile';
import type { TileCoord } from '#libs/geo/tile';
import { cellUnitsAt, type Band } from '../features/cells.js';
import { osmIdOf, readShape, typedIdOf, type StoredFeature } from '../features/record.js';
import { extentAt, TILE_EXTENT, tileRangeAt, type LayerPlan, type Plan } from '../plan.js';
import { finishLayer, generalise, isMerged, type LayerAtZoom, type Piece } from './finish-layer.js';

import type { Style } from './style.js';

export type Feature = StoredFeature<Style>;

export interface Cell {
  coord: TileCoord;
  band: Band;
  /** For each of the plan's layers, in z-order. */
  featuresByLayer: Feature[][];
}

export function layerAtZoom(layer: LayerPlan, zoom: number, extent: number): LayerAtZoom {
  const rules = layer.byZoom[zoom]!;
  const scale = extent / TILE_EXTENT;
  const buffer = layer.buffer * scale;
  return {
    ...rules,
    tolerance: rules.tolerance * scale,
    minArea: rules.minArea * scale * scale,
    minLength: rules.minLength * scale,
    gridSize: rules.gridSize * scale,
    simplifyAlgorithm: layer.simplifyAlgorithm,
    rankAttribute: layer.rankAttribute,
    keepsGreaterRank: layer.keepsGreaterRank,
    undirected: layer.undirected,
    pointGroups: layer.pointGroups && { ...layer.pointGroups, within: layer.pointGroups.within * scale },
    absorb: layer.absorb && { ...layer.absorb, shorterThan: layer.absorb.shorterThan * scale },
    zoom,
    buffer,
    clipBox: squareBox(0 - buffer, extent + buffer),
  };
}

/** A point on the edge between two tiles is in the one to its east or south. */
function touchesTile(shape: Shape, extent: number): boolean {
  const [first] = shape.paths;
  const tile = squareBox(0, shape.kind === 'point' ? extent - 1 : extent);
  return isStrictlyInside(tile, first![0]!, first![1]!) || clip(shape, tile).paths.length > 0;
}

/** From the cell's units to a zoom's is a shift by this many bits. */
export function shiftAt(plan: Plan, band: Band, zoom: number): number {
  return Math.log2((band.size >> (zoom - band.firstZoom)) / extentAt(plan, zoom)) | 0;
}

/** The tiles of a zoom that may have some of a feature, or of what else has its style and box. */
export function* tilesReachedBy(
  plan: Plan,
  { coord, band }: Pick<Cell, 'coord' | 'band'>,
  z: number,
  feature: Box & Pick<Feature, 'style'>,
): Generator<TileCoord> {
  const { layer, minZoom, maxZoom } = feature.style;
  if (z < minZoom || z > maxZoom) return;
  const side = 1 << (z - band.firstZoom);
  const buffer = plan.layers[layer]!.buffer * cellUnitsAt(band, z) + 1;
  const tileOf = (units: number) => Math.max(0, Math.min(side - 1, Math.floor((units * side) / band.size)));
  for (let row = tileOf(feature.minY - buffer); row <= tileOf(feature.maxY + buffer); row++) {
    for (let column = tileOf(feature.minX - buffer); column <= tileOf(feature.maxX + buffer); column++)
      yield { z, x: coord.x * side + column, y: coord.y * side + row };
  }
}

/** Whether two shapes give the same pieces at a zoom. Their boxes decide how they are cut, so those must agree too. */
export function looksTheSameAt(plan: Plan, band: Band, zoom: number, a: Feature, b: Feature): boolean {
  if (a.minX !== b.minX || a.minY !== b.minY || a.maxX !== b.maxX || a.maxY !== b.maxY) return false;
  const shift = shiftAt(plan, band, zoom);
  return isDeepStrictEqual(readShape(a, shift, 0, 0), readShape(b, shift, 0, 0));
}

/** Cuts one layer of a cell into the tiles of one zoom. */
class LayerCutter {
  readonly rules: LayerAtZoom;

  /** For each tile, row by row, the features whose boxes reach it. */
  private readonly features: Feature[][];
  private readonly side: number;
  private readonly extent: number;
  private readonly touchingOnly: boolean;

  private readonly shift: number;
  /** What the cell was clipped to, in this zoom's units. */
  private readonly cellBox: Box;
  /** Shapes that reach more than one tile. Each is simplified once, so that its parts meet. */
  private readonly spanning = new Map<Feature, Shape>();

  constructor(
    private readonly plan: Plan,
    { band, featuresByLayer }: Cell,
    layerNumber: number,
    private readonly zoom: number,
  ) {
    const layer = plan.layers[layerNumber]!;
    this.extent = extentAt(plan, zoom);
    this.touchingOnly = layer.touchingOnly ?? false;
    this.rules = layerAtZoom(layer, zoom, this.extent);

    this.shift = shiftAt(plan, band, zoom);
    const cellBuffer = (layer.buffer * cellUnitsAt(band, band.firstZoom)) >> this.shift;
    this.cellBox = squareBox(0 - cellBuffer, (band.size >> this.shift) + cellBuffer);
    this.side = 1 << (zoom - band.firstZoom);
    this.features = Array.from({ length: this.side ** 2 }, () => []);
    for (const feature of featuresByLayer[layerNumber]!) this.place(feature);
  }

  /** `column` and `row` count tiles within the cell. */
  piecesIn(column: number, row: number): Piece[] {
    const { rules, shift, extent } = this;
    const originX = column * extent;
    const originY = row * extent;
    const left = (originX - rules.buffer) << shift;
    const top = (originY - rules.buffer) << shift;
    const right = (originX + extent + rules.buffer) << shift;
    const bottom = (originY + extent + rules.buffer) << shift;

    const pieces: Piece[] = [];
    for (const feature of this.features[row * this.side + column]!) {
      const { minX, minY, maxX, maxY } = feature;
      if (maxX < left || minX >= right || maxY < top || minY >= bottom) continue;
      const isWithin = minX >= left && maxX <= right && minY >= top && maxY <= bottom;
      if (isWithin && this.isSpeck(feature, originX, originY)) continue;
      const shape = isWithin
        ? this.prepare(feature, originX, originY, rules.clipBox)
        : this.partOf(feature, originX, originY);
      if (shape.paths.length === 0 || (this.touchingOnly && !touchesTile(shape, extent))) continue;
      const { style, zOrder } = feature;
      const { includeIds, typedIds } = this.plan.tileset;
      const id = includeIds ? (feature.id ?? (typedIds ? typedIdOf : osmIdOf)(feature.order)) : undefined;
      pieces.push({
        style,
        zOrder,
        id,
        shape,
        attributes: style.attributesAt(this.zoom),
        isDigested: style.isDigested,
      });
    }
    return pieces;
  }

  /** A hot loop. It may also give a feature to a tile that it just misses. */
  private place(feature: Feature): void {
    const { zoom, shift, extent, side } = this;
    if (zoom < feature.style.minZoom || zoom > feature.style.maxZoom) return;
    const margin = this.rules.buffer + 1;
    const lastRow = Math.min(side - 1, ((feature.maxY >> shift) + margin) / extent);
    const lastColumn = Math.min(side - 1, ((feature.maxX >> shift) + margin) / extent);
    const firstColumn = Math.max(0, ((feature.minX >> shift) - margin) / extent) | 0;
    for (let row = Math.max(0, ((feature.minY >> shift) - margin) / extent) | 0; row <= lastRow; row++)
      for (let column = firstColumn; column <= lastColumn; column++) this.features[row * side + column]!.push(feature);
  }

  /** Whether its box alone shows that `generalise` would drop it, as with most houses below the last zoom. */
  private isSpeck({ kind, minX, minY, maxX, maxY }: Feature, originX: number, originY: number): boolean {
    const { shift, rules } = this;
    if (kind !== 'area' || rules.mergePolygons) return false;
    const [west, north, east, south] = [minX >> shift, minY >> shift, (maxX >> shift) + 1, (maxY >> shift) + 1];
    return (
      (east - west) * (south - north) < rules.minArea &&
      isStrictlyInside(rules.clipBox, west - originX, north - originY) &&
      isStrictlyInside(rules.clipBox, east - originX, south - originY)
    );
  }

  private prepare(feature: Feature, originX: number, originY: number, clipBox: Box): Shape {
    const shape = readShape(feature, this.shift, originX, originY);
    return isMerged(feature, this.rules) ? shape : generalise(shape, this.rules, clipBox);
  }

  private partOf(feature: Feature, originX: number, originY: number): Shape {
    let whole = this.spanning.get(feature);
    if (!whole) this.spanning.set(feature, (whole = this.prepare(feature, 0, 0, this.cellBox)));
    const { minX, minY, maxX, maxY } = this.rules.clipBox;
    const box = { minX: minX + originX, minY: minY + originY, maxX: maxX + originX, maxY: maxY + originY };
    return transformed(clip(whole, box), 1, originX, originY);
  }
}

/** The names of the layers of a tile, in their order. */
export function outputsOf({ layers }: Plan): string[] {
  return [...new Set(layers.map(({ output }) => output))];
}

/** The layers of each tile of a cell that the build covers. `wanted` narrows them, for an update. */
export function* tilesOfCell(
  plan: Plan,
  cell: Cell,
  wanted?: (coord: TileCoord) => ReadonlySet<string> | undefined,
): Generator<[TileCoord, MvtLayer[]]> {
  const { coord, band, featuresByLayer } = cell;
  const numbers = [...plan.layers.keys()].filter((number) => featuresByLayer[number]!.length > 0);
  const outputOf = (number: number) => plan.layers[number]!.output;
  const names = outputsOf(plan).filter((name) => numbers.some((number) => outputOf(number) === name));

  for (let z = band.firstZoom; z <= band.lastZoom; z++) {
    const cutters: LayerCutter[] = [];
    const extent = extentAt(plan, z);
    const range = tileRangeAt(plan, z);
    const side = 1 << (z - band.firstZoom);

    for (let place = 0; place < side * side; place++) {
      const [column, row] = [place % side, Math.floor(place / side)];
      const [x, y] = [coord.x * side + column, coord.y * side + row];
      const isCovered = (x < range.minX ? x + 2 ** z : x) <= range.maxX && y >= range.minY && y <= range.maxY;
      const only = wanted?.({ z, x, y });
      if (!isCovered || (wanted && !only)) continue;
      const layers = (only ? names.filter((name) => only.has(name)) : names).map((name) => {
        const features: MvtFeature[] = [];
        for (const number of numbers) {
          if (outputOf(number) !== name) continue;
          const cutter = (cutters[number] ??= new LayerCutter(plan, cell, number, z));
          finishLayer(cutter.piecesIn(column, row), cutter.rules, features);
        }
        return { name, extent, features };
      });
      yield [{ z, x, y }, layers];
    }
  }
}
