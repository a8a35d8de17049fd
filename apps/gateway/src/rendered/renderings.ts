import { Inject, Injectable } from '@nestjs/common';
import { RevalidatingCache, type CacheEntry } from '#libs/platform/cache';
import {
  RENDERER,
  type RendererInfo,
  type RendererService,
  type RenderRequest,
  type StaticMap,
} from '#libs/service/contracts';
import { borrowController, returnController } from '#libs/core/in-flight';
import { TilewrightError } from '#libs/core/errors';
import { checkSize, type ImageFormat } from '#libs/render/pool';
import { LiveConfig } from '#libs/service/runtime';
import { mediaTypeOf, type TileCoord, type TileRange } from '#libs/geo/tile';
import { etagOf, ResponseCache, VARIES_BY_ACCEPT, type Call, type Content } from '../http/index.js';
import { Purger } from '../purge/purger.js';
import type { KnownStyle } from '../styles/index.js';
import { renderedTileKey, staticMapKey } from '../tiles/index.js';
import { acceptedFormat } from './negotiate.js';
import { formatsOf, type ImageOptions } from './parameters.js';
import type { ReadMap } from './read-static-map.js';
import { tilesUnderMap, tilesUnderTile } from './tiles-under.js';

interface RenderJob {
  style: KnownStyle;
  image: ImageOptions;
  /** Called only when the picture has to be drawn. */
  requestOf(): Pick<RenderRequest, 'tile' | 'map'>;
  /** `versions` stands for all that the picture depends on beyond the request, and `variant` for `image`. */
  keyOf(versions: string, variant: string): string;
  /** The tiles of its sources that it may be drawn from. */
  tilesUnder(): TileRange[];
  /** For a picture of things that change under one version. */
  lifetimeSecs?: number;
}

/** A marker icon in a folder or on another server has no version to put in a key. */
const ICON_LIFETIME_SECS = 60;

/** Beyond the renderer's own limit, for the calls that it makes first. It ends the wait for a renderer that is frozen. */
const GRACE_MS = 15_000;

const variantOf = ({ scale, lang = '' }: ImageOptions, format: ImageFormat) => `@${scale}x.${format}:${lang}`;

/** Rendered images, from the cache or else from the renderer service. */
@Injectable()
export class Renderings {
  private readonly renderer = new RevalidatingCache<RendererInfo>(() => this.service.describeRenderer({}));

  constructor(
    @Inject(RENDERER.token) private readonly service: RendererService,
    @Inject(ResponseCache) private readonly cache: ResponseCache,
    @Inject(Purger) private readonly purger: Purger,
    @Inject(LiveConfig) private readonly config: LiveConfig,
  ) {
    config.onReload(() => ({ commit: () => this.renderer.forget() }));
  }

  tile(call: Call, style: KnownStyle, tile: TileCoord & { sizePx: number }, image: ImageOptions): Promise<Content> {
    checkSize(tile.sizePx, tile.sizePx, image.scale, call.config.render);
    if (tile.z > style.maxZoom) {
      const message = `Zoom ${tile.z} is too deep. Raster tiles go from zoom 0 to ${style.maxZoom}.`;
      throw new TilewrightError('invalid', 'tile_coordinates_invalid', message);
    }
    const keyOf = (versions: string, variant: string) => renderedTileKey(style, tile, `${versions}:${variant}`);
    const tilesUnder = () => tilesUnderTile(tile);
    return this.serve(call, {
      style,
      image,
      requestOf: () => ({ tile }),
      keyOf,
      tilesUnder,
      lifetimeSecs: style.cacheTtlSecs,
    });
  }

  staticMap(call: Call, style: KnownStyle, map: ReadMap, image: ImageOptions): Promise<Content> {
    const requestOf = () => ({ map: JSON.parse(map.json) as StaticMap });
    const keyOf = (versions: string, variant: string) => staticMapKey(style, `${versions}:${map.digest}:${variant}`);
    const lifetimeSecs = map.hasLooseIcon
      ? Math.min(ICON_LIFETIME_SECS, style.cacheTtlSecs ?? call.config.cache.ttl_seconds)
      : style.cacheTtlSecs;
    return this.serve(call, {
      style,
      image,
      requestOf,
      keyOf,
      tilesUnder: () => tilesUnderMap(map.view),
      lifetimeSecs,
    });
  }

  private async serve(call: Call, job: RenderJob): Promise<Content> {
    const { style, image, lifetimeSecs } = job;
    const format = image.format ?? acceptedFormat(call.header('accept'), formatsOf(style));
    const { version } = await this.renderer.get();
    const render = (signal: AbortSignal) => this.render(job, format, version, signal);
    const key = job.keyOf(
      `${style.stamps?.ofRanges(job.tilesUnder()) ?? style.version}:${version}`,
      variantOf(image, format),
    );
    const entry =
      this.cache.peek(key) ?? (await this.cache.load(key, render, { ttlSecs: lifetimeSecs, signal: call.departure }));
    const maxAgeSecs = Math.min(call.config.server.tile_max_age_secs, lifetimeSecs ?? Infinity);
    const { data, compression, type, etag, uncacheable } = entry;
    return {
      data,
      compression,
      type,
      etag,
      uncacheable,
      maxAgeSecs,
      headers: image.format ? undefined : VARIES_BY_ACCEPT,
    };
  }

  private async render(
    job: RenderJob,
    format: ImageFormat,
    rendererVersion: string,
    gone: AbortSignal,
  ): Promise<CacheEntry> {
    const { style } = job;
    const request = { ...job.requestOf(), ...job.image, format };
    const cancellation = borrowController();
    const giveUp = () => cancellation.abort(rendererTimeout());
    const timer = setTimeout(giveUp, this.config.current.render.render_timeout_secs * 1000 + GRACE_MS);
    const leave = () => cancellation.abort();
    if (gone.aborted) leave();
    gone.addEventListener('abort', leave);
    const expiryMark = this.purger.markOf(style.sources);
    const image = await this.service
      .render({ ...request, style: style.id, styleVersion: style.version, expiryMark }, cancellation.signal)
      .finally(() => {
        clearTimeout(timer);
        gone.removeEventListener('abort', leave);
      });
    returnController(cancellation);

    // A picture of other versions than ours must not be kept under their key.
    const isAsKnown = image.styleVersion === style.version && image.rendererVersion === rendererVersion;
    return {
      data: image.data,
      compression: 'identity',
      type: mediaTypeOf(request.format),
      etag: etagOf(image.data),
      uncacheable: !(image.isComplete && isAsKnown),
    };
  }
}

function rendererTimeout(): TilewrightError {
  return new TilewrightError('timeout', 'render_timeout', 'The renderer did not answer. Check its load and its log.');
}
