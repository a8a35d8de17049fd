// Tiles files of features of any size. They are read twice: to measure them, and then into cells.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { counted } from '#libs/core/text';
import { boundsToBox, transformed, type Shape } from '#libs/geo/geometry';
import type { CheckedFeature } from '#libs/geo/gis-files';
import type { Bounds, TileGrid, TileMetadata } from '#libs/geo/tile';
import { squareZoomOf } from '#libs/geo/tile-grid';
import type { MvtValue } from '#libs/geo/vector-tile';
import type { Attributes } from '#libs/osm/profile';
import type { TileSink } from '#libs/tiles/sources';
import {
  BUFFER,
  describeLayers,
  FeatureExtent,
  Fields,
  scatter,
  TOLERANCE,
  type FeatureFile,
} from '#libs/tiles/sources/features';
import { BuildContext } from '../context.js';
import type { FeatureWriter } from '../features/feature-writer.js';
import { orderOf } from '../features/record.js';
import type { RunOptions } from '../options.js';
import type { Plan } from '../plan.js';
import { planLayers } from '../profile/layer-plans.js';
import { tileFeatures } from '../stages/tile-features.js';
import { tilesOfPacket } from '../tiles/packet.js';
import { Density, footprintOf } from './density.js';
import { gridPlanOf, outputCoordOf } from '../grid.js';

export interface FileTilingOptions extends RunOptions {
  /** These narrow what the files' own settings give. */
  bounds?: Bounds;
  minzoom?: number;
  maxzoom?: number;
  /** Before compression. */
  maxTileBytes: number;
}

/** Clients magnify the last zoom, so what it lacks is lost. It is thinned only as far as memory calls for. */
const LAST_ZOOM_FACTOR = 20;

export interface Tiled {
  /** Describes the files' tiles at all their zooms. */
  metadata: TileMetadata;
  tiles: number;
  bytes: number;
}

interface Item {
  layer: string;
  id?: number;
  attributes: MvtValue[];
  shape: Shape;
}

/** Two small numbers for each, and a guess at what values that are not shared add. */
function attributeBytesOf({ id, attributes }: Item): number {
  let bytes = id === undefined ? 0 : 4;
  for (let i = 1; i < attributes.length; i += 2) {
    const value = attributes[i];
    bytes += 4 + (typeof value === 'string' ? value.length / 2 : 2);
  }
  return bytes;
}

function recordOf(attributes: MvtValue[]): Attributes {
  const record: Record<string, MvtValue> = {};
  for (let i = 0; i < attributes.length; i += 2) record[attributes[i] as string] = attributes[i + 1]!;
  return record;
}

class FileTiling {
  /** Files with a layer of the same name share it. */
  private readonly fields = new Map<string, Fields>();
  private readonly layers: FeatureFile['layers'];
  private readonly grid?: TileGrid;
  /** What the tiler's zooms, such as the next two, are greater by than the tileset's. */
  private readonly offset: number;
  private readonly minZoom: number;
  private readonly maxZoom: number;
  private readonly density: Density;
  private readonly extent: FeatureExtent;
  private count = 0;

  constructor(
    files: FeatureFile[],
    private readonly options: FileTilingOptions,
    private readonly context: BuildContext,
  ) {
    this.layers = files.flatMap(({ layers }) => layers);
    for (const { layer } of this.layers) this.fields.set(layer.name, new Fields());
    this.grid = this.layers[0]!.layer.grid;
    this.offset = squareZoomOf(this.grid);
    this.extent = new FeatureExtent(this.grid);
    const lastZoom = this.offset + Math.max(...this.layers.map(({ layer }) => layer.maxzoom));
    this.minZoom =
      this.offset + Math.max(options.minzoom ?? 0, Math.min(...this.layers.map(({ layer }) => layer.minzoom)));
    this.maxZoom = Math.min(this.offset + (options.maxzoom ?? Infinity), lastZoom);
    const limitAt = (_: unknown, zoom: number) => options.maxTileBytes * (zoom === lastZoom ? LAST_ZOOM_FACTOR : 1);
    this.density = new Density(Array.from({ length: this.maxZoom + 1 }, limitAt));
  }

  async run(sink: TileSink): Promise<Tiled> {
    const { context, density } = this;
    context.meter.begin('scan');
    await this.read((item, feature, unscaled) => {
      density.add(footprintOf(item.shape, attributeBytesOf(item)));
      this.extent.add(feature, [unscaled]);
      this.count++;
    });
    density.settle();
    const entries = new Map(
      this.layers.map(({ layer }) => [layer.name, layer.entry(this.fields.get(layer.name)!.describe())]),
    );
    const metadata = describeLayers([...entries.values()], this.extent.bounds(), this.grid);

    const plan = this.planOf(metadata);
    const { tiles, bytes } = await tileFeatures(
      plan,
      context,
      (writer) => this.sortIntoCells(writer),
      async (packet) => {
        for (const [coord, data] of tilesOfPacket(packet))
          await sink.putTile(outputCoordOf(plan, coord), { data, compression: 'gzip' });
      },
    );
    return { metadata, tiles, bytes };
  }

  private async read(
    take: (item: Item, feature: CheckedFeature, unscaled: Shape) => void,
    afterBatch?: () => void,
  ): Promise<void> {
    for (const { layer, read } of this.layers) {
      const fields = this.fields.get(layer.name)!;
      for await (const batch of read()) {
        for (const feature of batch) {
          const { id, attributes } = fields.take(feature);
          for (const unscaled of layer.shapesOf(feature.geometry, feature.crs)) {
            const shape = this.offset === 0 ? unscaled : transformed(unscaled, 2 ** -this.offset);
            if (shape.paths.length > 0) take({ layer: layer.name, id, attributes, shape }, feature, unscaled);
          }
        }
        afterBatch?.();
        // A binary file is read with no waiting, and Ctrl-C must be heard.
        await nextTurn();
        this.options.signal?.throwIfAborted();
      }
    }
  }

  private planOf({ bounds: own, center = [0, 0, 0], vector_layers, maxzoom }: TileMetadata): Plan {
    const { minZoom, maxZoom, options, grid, offset } = this;
    const bounds = options.bounds ?? own ?? [-180, -85, 180, 85];
    const layers = vector_layers!.map((layer) => ({
      name: layer.id,
      minZoom: layer.minzoom! + offset,
      maxZoom: layer.maxzoom! + offset,
      buffer: BUFFER,
      simplify: (zoom: number) => (zoom < layer.maxzoom! + offset ? TOLERANCE : 0),
    }));
    return {
      tileset: { name: '', minZoom, maxZoom, bounds, center, includeIds: true },
      box: boundsToBox(bounds),
      ...(grid && { grid: { ...gridPlanOf(grid, offset, options.bounds), isProjected: true } }),
      layers: planLayers(layers, { minZoom, maxZoom, latitude: center[1] }),
      maxTileBytes: Array.from({ length: maxzoom + offset }, () => options.maxTileBytes),
    };
  }

  private async sortIntoCells(writer: FeatureWriter): Promise<void> {
    const { context, density, maxZoom } = this;

    const advance = context.meter.begin('read', this.count);
    let [number, reported, crowdedOut] = [0, 0, 0];
    const write = (item: Item) => {
      const { layer, id, attributes, shape } = item;
      const minZoom = density.firstZoomOf(footprintOf(shape, attributeBytesOf(item)), scatter(++number));
      if (minZoom > maxZoom) crowdedOut++;
      else writer.add(shape, { layer, id, minZoom, attributes: recordOf(attributes) }, orderOf('other', number));
    };
    await this.read(write, () => {
      advance(number - reported);
      reported = number;
    });
    if (crowdedOut > 0) {
      const left = `${counted(crowdedOut, 'feature')} are in no tile, as zoom ${maxZoom - this.offset} is too crowded`;
      this.options.onLog?.(`Warning: ${left}. Give a deeper --maxzoom, or a greater --max-tile-bytes.`);
    }
  }
}

/** Puts the tiles, and leaves the sink to be finished. */
export function tileFiles(files: FeatureFile[], sink: TileSink, options: FileTilingOptions): Promise<Tiled> {
  return BuildContext.use(options, ['scan', 'read', 'tiles'], (context) =>
    new FileTiling(files, options, context).run(sink),
  );
}
