import { valuesOf, type Draw, type Frame } from '../frame.js';
import { grow } from '../geometry/box.js';
import { Bitmap } from '../pixels/bitmap.js';
import { blend } from '../pixels/blend-modes.js';
import { decodeBitmap } from '../resources/image.js';
import { FrameSources } from '../sources/frame-sources.js';
import { distinctTiles, type ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import { prepareSymbols, type DrawSymbols } from '../symbols/symbols.js';
import { drawBackground } from './background.js';
import { drawCircles } from './circle.js';
import { Extruder } from './extrusion.js';
import { drawFill } from './fill.js';
import { drawHeatmap } from './heatmap.js';
import { drawLine } from './line.js';
import { drawImageSource, drawRasterTile } from './raster.js';
import { drawRelief } from './relief.js';

/** Circles and heat reach into the picture from points up to this far outside it. */
const POINT_REACH_PX = 256;

/** Slopes at a tile's edge need the first cells of its neighbours. */
const NEIGHBOUR_REACH_PX = 16;

/** Loads what the layers of one picture need, all at once, then draws them from the bottom up. */
export class Scene {
  private readonly sources: FrameSources;
  private symbols?: Promise<DrawSymbols>;
  private extruder?: Extruder;

  constructor(
    private readonly frame: Frame,
    private readonly layers: Layer[],
  ) {
    this.sources = new FrameSources(frame);
  }

  async draw(spare?: ArrayBufferLike): Promise<Bitmap> {
    const { view, omissions } = this.frame;
    const draws = await Promise.all(
      this.layers.map((layer) => omissions.attempt(`the layer "${layer.id}"`, this.prepare(layer))),
    );
    const fits = spare?.byteLength === view.width * view.height * 4;
    let bitmap = new Bitmap(view.width, view.height, fits ? new Int32Array(spare).fill(0) : undefined);
    for (const [index, layer] of this.layers.entries()) {
      const draw = draws[index];
      if (draw)
        bitmap = (await omissions.attempt(`the layer "${layer.id}"`, this.composite(bitmap, layer, draw))) ?? bitmap;
    }
    return bitmap;
  }

  /** A layer with an opacity or a blend mode of its own is drawn apart, then laid on the picture whole. */
  private async composite(bitmap: Bitmap, layer: Layer, draw: Draw): Promise<Bitmap> {
    const { type } = layer;
    const values = valuesOf(this.frame, layer);
    const opacity = type === 'fill' || type === 'line' ? values.share(`${type}-layer-opacity`) : 1;
    const mode =
      type === 'fill' || type === 'line' || type === 'raster' ? values.get<string>(`${type}-layer-blend`) : 'normal';
    if (opacity === 1 && mode === 'normal') {
      draw(bitmap);
      return bitmap;
    }
    const apart = new Bitmap(bitmap.width, bitmap.height);
    draw(apart);
    if (mode !== 'normal') return blend(bitmap, apart, mode, opacity);
    bitmap.overlay(apart, opacity);
    return bitmap;
  }

  private async prepare(layer: Layer): Promise<Draw | undefined> {
    const { frame, sources } = this;
    const { area } = frame.view;
    switch (layer.type) {
      case 'background':
        return (bitmap) => drawBackground(bitmap, frame, layer);
      case 'fill':
        return this.tileByTile(layer, await sources.features(layer.source, area), drawFill);
      case 'line': {
        // Dashes start afresh in each slice, as in a browser. In tiles they run on, so that no seam shows.
        const isSliced = !frame.view.isTile && (layer.has('line-dasharray') || layer.has('line-pattern'));
        return this.tileByTile(layer, await sources[isSliced ? 'slices' : 'features'](layer.source, area), drawLine);
      }
      case 'raster':
        return this.prepareRaster(layer);
      case 'circle':
      case 'heatmap': {
        const tiles = distinctTiles(await sources.features(layer.source, grow(area, POINT_REACH_PX)));
        return (bitmap) => (layer.type === 'circle' ? drawCircles : drawHeatmap)(bitmap, frame, layer, tiles);
      }
      case 'hillshade':
      case 'color-relief': {
        const tiles = await sources.elevations(layer.source, grow(area, NEIGHBOUR_REACH_PX));
        return (bitmap) => drawRelief(bitmap, frame, layer, tiles);
      }
      case 'fill-extrusion': {
        const tiles = distinctTiles(await sources.features(layer.source, area));
        return (bitmap) => (this.extruder ??= new Extruder(frame)).draw(bitmap, layer, tiles);
      }
      case 'symbol': {
        this.symbols ??= prepareSymbols(
          frame,
          sources,
          this.layers.filter(({ type }) => type === 'symbol'),
        );
        const drawSymbols = await this.symbols;
        return (bitmap) => drawSymbols(bitmap, layer);
      }
    }
  }

  private async prepareRaster(layer: Layer): Promise<Draw | undefined> {
    const { frame } = this;
    const source = frame.style.sources?.[layer.source];
    if (source?.type !== 'image') {
      return this.tileByTile(layer, await this.sources.pictures(layer.source, frame.view.area), drawRasterTile);
    }
    const { url, coordinates } = source;
    if (!url) return undefined;
    const image = await frame.omissions.require(
      `the image ${url}`,
      frame.store.fetch({ kind: 'image', url }, decodeBitmap),
    );
    return image && ((bitmap) => drawImageSource(bitmap, frame, layer, { coordinates, image }));
  }

  /** A tile that turns out to be damaged costs only its own part of the layer. */
  private tileByTile<T>(
    layer: Layer,
    tiles: ViewTile<T>[],
    drawTile: (bitmap: Bitmap, frame: Frame, layer: Layer, tile: ViewTile<T>) => void,
  ): Draw {
    return (bitmap) => {
      for (const tile of tiles) {
        try {
          if (tile.isInPicture) drawTile(bitmap, this.frame, layer, tile);
        } catch (error) {
          this.frame.omissions.fail(tile.name, error);
        }
      }
    };
  }
}
