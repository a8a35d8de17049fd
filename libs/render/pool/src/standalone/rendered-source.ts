import pLimit from 'p-limit';
import type { Config } from '#libs/platform/config';
import { TilewrightError } from '#libs/core/errors';
import { versionOf, type TileSource } from '#libs/tiles/sources';
import type { ResolvedStyle } from '#libs/styles/catalog';
import { formatCoord, type TileMetadata } from '#libs/geo/tile';
import type { ImageFormat } from '../job.js';
import { checkSize } from '../limits.js';
import { chooseEngine } from '../pool/choose-engine.js';
import { RenderPool } from '../pool/pool.js';
import { openStyle } from '../resources/open-style.js';
import { captionsOf, encoderSettingsOf, poolSettingsOf, remoteTimeoutMsOf } from '../settings.js';
import { maxRenderedZoom, tileView } from '../views.js';
import { LocalResources, type SourceLookup, type StyleSetup } from './local-resources.js';

export interface RenderedSourceOptions {
  config: StyleSetup & Pick<Config, 'render'>;
  /** The id of one of the config's styles, or of one that a source gets by itself, such as `monaco-light`. */
  style: string;
  sources: SourceLookup;
  /** 512 by default. */
  tileSizePx?: 256 | 512;
  scale?: number;
  /** `png` by default. */
  format?: ImageFormat;
  lang?: string;
}

async function drawing(
  style: ResolvedStyle,
  resources: LocalResources,
  options: RenderedSourceOptions,
): Promise<TileSource> {
  const { config, tileSizePx = 512, scale = 1, format = 'png', lang } = options;
  const { render } = config;
  checkSize(tileSizePx, tileSizePx, scale, render);
  const engine = await chooseEngine(render.engine);
  const pool = new RenderPool(engine, poolSettingsOf(render));
  const snapshot = { name: style.id, revision: style.version, document: style.style };
  const sparseSources = options.sources.entries.filter(({ sparse }) => sparse).map(({ id }) => id);
  const opened = openStyle(snapshot, { resources, sparseSources, remoteTimeoutMs: remoteTimeoutMsOf(render) });
  const { watermark } = captionsOf(config, style.id);
  const finish = {
    encoding: { format, ...encoderSettingsOf(render) },
    decorations: watermark ? { watermark } : undefined,
  };
  // Callers may ask for any number at once: they wait here, where no time limit runs.
  const inTurn = pLimit(render.pool_size);
  const grid = style.tilejson.tileGrid;
  const described = { name: style.name, ...style.tilejson, tileSize: tileSizePx };

  return {
    metadata: { ...described, format, minzoom: 0, maxzoom: maxRenderedZoom(grid) } as TileMetadata,
    version: versionOf(style.version, engine.version, JSON.stringify([tileSizePx, scale, lang, finish])),
    warnings: style.warnings,
    async getTile(coord, { signal } = {}) {
      const job = { view: tileView(coord, tileSizePx, scale, lang, grid), ...finish };
      const { data, failed } = await inTurn(() => pool.render(opened, job, signal));
      if (failed.length === 0) return { data, compression: 'identity' };
      const message = `The tile ${formatCoord(coord)} of "${style.id}" would lack ${failed[0]}`;
      throw new TilewrightError('upstream', 'render_incomplete', message);
    },
    async close() {
      pool.close();
      await resources.close();
    },
  };
}

export async function openRenderedSource(options: RenderedSourceOptions): Promise<TileSource> {
  const resources = new LocalResources(options.config, options.sources);
  try {
    return await drawing(await resources.styles.get(options.style), resources, options);
  } catch (error) {
    await resources.close();
    throw error;
  }
}
