import type { SourceSpecification } from '@maplibre/maplibre-gl-style-spec';
import type { Frame } from '../frame.js';
import type { Box } from '../geometry/box.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { decodeBitmap } from '../resources/image.js';
import type { Decoder } from '../resources/store.js';
import { elevationDecoder, type ElevationTile } from './elevation.js';
import type { FeatureTile } from './feature.js';
import { openGeoJson } from './geojson.js';
import { decodeMvt } from './mvt.js';
import { pyramidOf, resolveTileSet, type Pyramid, type TileSet } from './pyramid.js';
import { sliced } from './slices.js';
import { loadViewTiles, type ViewTile } from './view-tile.js';

/** The tiles of a style's sources for one picture. Layers that ask for the same area share one answer. */
export class FrameSources {
  private readonly asked = new Map<string, Promise<ViewTile<unknown>[]>>();

  constructor(private readonly frame: Frame) {}

  features(id: string, area: Box): Promise<ViewTile<FeatureTile>[]> {
    return this.tiles(id, ['vector', 'geojson'], area, (source) =>
      source.type === 'geojson' ? openGeoJson(id, source, this.frame) : this.open(source as TileSet, () => decodeMvt),
    );
  }

  /** As `features`, but past a vector source's last zoom its tiles are cut up. */
  slices(id: string, area: Box): Promise<ViewTile<FeatureTile>[]> {
    const { style, store } = this.frame;
    if (style.sources?.[id]?.type !== 'vector') return this.features(id, area);
    return this.tiles(id, ['vector'], area, async (source) => {
      const pyramid = await this.open(source as TileSet, () => decodeMvt);
      return pyramid && sliced(pyramid, store);
    });
  }

  pictures(id: string, area: Box): Promise<ViewTile<Bitmap>[]> {
    return this.tiles(id, ['raster'], area, (source) => this.open(source as TileSet, () => decodeBitmap));
  }

  elevations(id: string, area: Box): Promise<ViewTile<ElevationTile>[]> {
    return this.tiles(id, ['raster-dem'], area, (source) => this.open(source as TileSet, elevationDecoder));
  }

  private async open<T>(source: TileSet, decoderOf: (set: TileSet) => Decoder<T>): Promise<Pyramid<T> | undefined> {
    const { store, omissions, view } = this.frame;
    const set = await resolveTileSet(source, store, omissions);
    return set && pyramidOf(set, view, store, decoderOf(set));
  }

  private async tiles<T>(
    id: string,
    types: SourceSpecification['type'][],
    area: Box,
    open: (source: SourceSpecification) => Promise<Pyramid<T> | undefined>,
  ): Promise<ViewTile<T>[]> {
    const { style, view, omissions } = this.frame;
    const source = style.sources?.[id];
    if (!source || !types.includes(source.type)) {
      omissions.missing.add(`a ${types.join(' or ')} source called "${id}"`);
      return [];
    }
    const key = `${id} ${types.join()} ${area.left} ${area.top} ${area.right} ${area.bottom}`;
    let loading = this.asked.get(key) as Promise<ViewTile<T>[]> | undefined;
    if (!loading) {
      loading = open(source).then((pyramid) => (pyramid ? loadViewTiles(view, pyramid, area, omissions) : []));
      this.asked.set(key, loading);
    }
    return loading;
  }
}
