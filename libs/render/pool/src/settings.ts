// From the config's terms to ours.
import { createHash } from 'node:crypto';
import type { Config } from '#libs/platform/config';
import type { Decorations } from '#libs/render/static-map';
import type { Encoding } from './job.js';
import type { PoolSettings } from './pool/pool.js';

type RenderConfig = Config['render'];

const MAX_REMOTE_TIMEOUT_MS = 10_000;

export function poolSettingsOf(render: RenderConfig): PoolSettings {
  return {
    size: render.pool_size,
    queueSize: render.queue_size,
    timeoutMs: render.render_timeout_secs * 1000,
    memoryBytes: render.worker_memory_mb * 2 ** 20,
  };
}

/** A server that hangs must leave time to draw the rest. */
export function remoteTimeoutMsOf(render: RenderConfig): number {
  return Math.min(MAX_REMOTE_TIMEOUT_MS, Math.ceil((render.render_timeout_secs * 1000) / 3));
}

export function encoderSettingsOf(render: RenderConfig): Omit<Encoding, 'format'> {
  return {
    jpegQuality: render.jpeg_quality,
    jpegProgressive: render.jpeg_progressive,
    webpQuality: render.webp_quality,
    pngOptions: render.png_options,
  };
}

/** Those of the style, or else of `[render]`. */
export function captionsOf(
  { render, styles }: Pick<Config, 'render' | 'styles'>,
  styleId?: string,
): Pick<Decorations, 'watermark' | 'attribution'> {
  const own = styles.find(({ id }) => id === styleId);
  return {
    watermark: own?.watermark ?? render.watermark,
    attribution: own?.static_attribution ?? render.static_attribution,
  };
}

/** Raise it when the same pixels are written as other bytes. Caches then start afresh, and unfinished copies go on. */
const ENCODER_VERSION = 2;

/** Differs whenever the config or the encoders make another image of the same request. */
export function settingsDigest(config: Config): string {
  const { icons, icon_hosts, inline_icons } = config.render;
  const captioned = config.styles.filter((style) => style.watermark ?? style.static_attribution);
  const captions = [captionsOf(config), ...captioned.map(({ id }) => [id, captionsOf(config, id)])];
  const settings = [ENCODER_VERSION, encoderSettingsOf(config.render), captions, icons, icon_hosts, inline_icons];
  return createHash('sha256').update(JSON.stringify(settings)).digest('base64url').slice(0, 8);
}
