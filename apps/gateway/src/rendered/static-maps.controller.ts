import { Controller, Inject } from '@nestjs/common';
import { TilewrightError } from '#libs/core/errors';
import { builtFile } from '#libs/core/files';
import { SideThread } from '#libs/core/workers';
import { checkSize } from '#libs/render/pool';
import { api } from '#libs/service/http-api';
import { Route, type Call, type Content } from '../http/index.js';
import { checkedLang, defaultSizePx, splitImageName } from './parameters.js';
import type { ReadMap, UnreadMap } from './read-static-map.js';
import { RenderedStyles } from './rendered-styles.js';
import { Renderings } from './renderings.js';

const MAX_BODY_BYTES = 4 * 1024 * 1024;
const MAX_BYTES_TO_READ_AT_ONCE = 4096;
/** The rest is for the map under them, and for slower machines. */
const OVERLAYS_SHARE_OF_TIME = 1 / 3;

const MARTIN_RULES = { compat: 'martin', worldPx: 512, padding: 0 };

function busy(): TilewrightError {
  const message = 'Too many large static maps are waiting to be read. Try again shortly.';
  return new TilewrightError('unavailable', 'overloaded', message, { retryAfterSecs: 1 });
}

const thread = new SideThread<UnreadMap, ReadMap>(builtFile('apps/gateway/src/rendered/static-map.worker.js'), {
  idleMs: 30_000,
  queue: { size: 128, error: busy },
});

/** In memory that the side thread can read, so that megabytes are never copied in one go. */
async function sharedBodyOf(call: Call): Promise<Uint8Array> {
  const chunks = call.body(MAX_BODY_BYTES);
  const body = new Uint8Array(new SharedArrayBuffer(Number(call.header('content-length') ?? MAX_BODY_BYTES)));
  let length = 0;
  for await (const chunk of chunks) {
    body.set(chunk, length);
    length += chunk.length;
  }
  return body.subarray(0, length);
}

function sizeOf(stem: string): { width: number; height: number } {
  const [, width, height] = /^(\d+)x(\d+)$/.exec(stem) ?? [];
  if (width && height) return { width: Number(width), height: Number(height) };
  throw new TilewrightError('invalid', 'size_invalid', `"${stem}" is not a size. Give one such as 800x600.`);
}

@Controller()
export class StaticMapsController {
  constructor(
    @Inject(RenderedStyles) private readonly styles: RenderedStyles,
    @Inject(Renderings) private readonly renderings: Renderings,
  ) {}

  @Route(api.staticMaps.map)
  map(call: Call): Promise<Content> {
    return this.serve(call, { isRaw: false });
  }

  @Route(api.staticMaps.postedMap)
  postedMap(call: Call): Promise<Content> {
    return this.serve(call, { isRaw: false });
  }

  @Route(api.staticMaps.rawMap)
  rawMap(call: Call): Promise<Content> {
    return this.serve(call, { isRaw: true });
  }

  @Route(api.staticMaps.postedRawMap)
  postedRawMap(call: Call): Promise<Content> {
    return this.serve(call, { isRaw: true });
  }

  @Route(api.martin.staticMap)
  martinMap(call: Call): Promise<Content> {
    return this.serve(call, { isRaw: false }, MARTIN_RULES);
  }

  @Route(api.martin.postedStaticMap)
  postedMartinMap(call: Call): Promise<Content> {
    return this.serve(call, { isRaw: false }, MARTIN_RULES);
  }

  private async serve(call: Call, { isRaw }: { isRaw: boolean }, ownRules?: typeof MARTIN_RULES): Promise<Content> {
    const { render } = call.config;
    if (!render.static_maps) {
      const message = 'This server has no static maps. Set [render] static_maps = true.';
      throw new TilewrightError('not-found', 'static_maps_off', message);
    }
    const style = await this.styles.describe(call);
    const { stem, scale, format } = splitImageName(call.param('image'));
    const size = sizeOf(stem);
    checkSize(size.width, size.height, scale, render);

    const body = call.request.method === 'POST' ? await sharedBodyOf(call) : new Uint8Array();
    const { attribution } = style.tilejson;
    const rules = {
      worldPx: defaultSizePx(call),
      maxPoints: render.max_overlay_points,
      maxDrawingSecs: render.render_timeout_secs * OVERLAYS_SHARE_OF_TIME,
      attribution: typeof attribution === 'string' ? attribution : undefined,
      compat: call.config.server.compat,
      grid: style.grid,
      ...ownRules,
    };
    const unread = { view: call.param('view'), ...size, scale, isRaw, query: call.search, body, rules };
    // On another grid, even a short line may bend through many points.
    const isShort = !style.grid && call.search.length + body.length <= MAX_BYTES_TO_READ_AT_ONCE;
    const map = isShort
      ? (await import('./read-static-map.js')).readStaticMap(unread)
      : await thread.run(unread, call.signal);
    return this.renderings.staticMap(call, style, map, { scale, format, lang: checkedLang(map.lang) });
  }
}
