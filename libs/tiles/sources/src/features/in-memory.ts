// Vector tiles cut from a file of features, which is held in memory with an index. It runs on a source thread.
import v8 from 'node:v8';
import Flatbush from 'flatbush';
import type { CheckedFeature, DatasetFormat } from '#libs/geo/gis-files';
import type { TileCoord } from '#libs/geo/tile';
import { sourceUnsupported } from '../failures.js';
import type { OpenSource, TileSource } from '../source.js';
import { Fields, openFeatureFile, type FeatureFile } from './feature-file.js';
import { boxOfTile, describeLayers, scatter, tileOfLayers, type FeatureLayer, type WorldFeature } from './layer.js';
import { FeatureExtent } from './extent.js';

/** Past it, the thread would soon end, and take other sources with it. */
const MAX_HEAP_SHARE = 0.75;

class FeatureIndex {
  readonly fields = new Fields();
  private readonly features: WorldFeature[] = [];
  /** Where a tile has too many, those of the greatest weight stay: the largest, and among points an even sample. */
  private readonly weights: number[] = [];
  /** Four sides for each feature, until the tree is made. */
  private sides: number[] = [];
  private tree?: Flatbush;

  constructor(
    private readonly layer: FeatureLayer,
    private readonly extent: FeatureExtent,
  ) {}

  add(feature: CheckedFeature): void {
    const shapes = this.layer.shapesOf(feature.geometry, feature.crs);
    const box = this.extent.add(feature, shapes);
    if (!box) return;
    const { minX, minY, maxX, maxY } = box;
    this.sides.push(minX, minY, maxX, maxY);
    this.weights.push(maxX - minX + (maxY - minY) + scatter(this.features.length));
    this.features.push({ ...this.fields.take(feature), shapes });
  }

  finish(): void {
    const { sides } = this;
    if (sides.length === 0) return;
    this.tree = new Flatbush(this.features.length);
    for (let at = 0; at < sides.length; at += 4)
      this.tree.add(sides[at]!, sides[at + 1]!, sides[at + 2], sides[at + 3]);
    this.tree.finish();
    this.sides = [];
  }

  /** In the order of the file. */
  near(coord: TileCoord, limit: number): WorldFeature[] {
    const boxes = this.layer.shifts.map((shift) => boxOfTile(coord, shift));
    let found = [
      ...new Set(boxes.flatMap(({ minX, minY, maxX, maxY }) => this.tree?.search(minX, minY, maxX, maxY) ?? [])),
    ];
    if (found.length > limit) {
      const least = Float64Array.from(found, (index) => this.weights[index]!).sort()[found.length - limit]!;
      found = found.filter((index) => this.weights[index]! >= least).slice(0, limit);
    }
    return Array.from(Uint32Array.from(found).sort(), (index) => this.features[index]!);
  }
}

async function filled(
  index: FeatureIndex,
  batches: AsyncIterable<CheckedFeature[]>,
  name: string,
  signal?: AbortSignal,
) {
  for await (const batch of batches) {
    signal?.throwIfAborted();
    for (const feature of batch) index.add(feature);
    const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
    if (used > limit * MAX_HEAP_SHARE) {
      throw sourceUnsupported(name, `does not fit in memory. Tile it first: tilewright copy ${name} out.pmtiles.`);
    }
  }
  index.finish();
  return index;
}

async function sourceOf(file: FeatureFile, signal?: AbortSignal): Promise<TileSource> {
  const { grid } = file.layers[0]!.layer;
  const extent = new FeatureExtent(grid);
  const layers: { layer: FeatureLayer; index: FeatureIndex }[] = [];
  for (const { layer, read } of file.layers)
    layers.push({ layer, index: await filled(new FeatureIndex(layer, extent), read(), file.name, signal) });
  file.finishReading();
  const described = layers.map(({ layer, index }) => layer.entry(index.fields.describe()));
  const where = grid ? ` within the tile grid ${grid.id}` : '';
  const emptiness = `${file.name} has no feature with a geometry${where}, so it has no tiles. Check the file.`;
  return {
    metadata: describeLayers(described, extent.bounds(), grid),
    version: file.version,
    warnings: [...file.warnings, ...(extent.isEmpty ? [emptiness] : [])],
    openFiles: 0,
    getTile: async (coord) =>
      tileOfLayers(
        layers
          .filter(({ layer }) => layer.hasZoomOf(coord))
          .map(({ layer, index }) => layer.fit(index.near(coord, layer.maxFeatures), coord)),
      ),
    isCurrent: () => file.isCurrent(),
    close: () => file.close(),
  };
}

export function openInMemory(format: DatasetFormat): OpenSource {
  return async (spec, options) => {
    const file = await openFeatureFile(spec, format, options);
    return sourceOf(file, options.signal).catch(async (error: unknown) => {
      await file.close();
      throw error;
    });
  };
}
