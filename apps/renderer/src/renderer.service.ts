import { performance } from 'node:perf_hooks';
import { Inject, Injectable } from '@nestjs/common';
import type * as Api from '#libs/service/contracts';
import { toTilewrightError } from '#libs/core/errors';
import { LiveConfig } from '#libs/service/runtime';
import { counter, histogram, traced } from '#libs/core/telemetry';
import { gridOfStyle } from '#libs/geo/embedding';
import { metricLabelOf } from '#libs/geo/tile';
import { loadMarkerIcons, settingsDigest } from '#libs/render/pool';
import { jobOf } from './job.js';
import { WarmStyles, type WarmStyle } from './warm-styles.js';
import { Workers } from './workers.js';

const duration = histogram('render_duration_seconds', 'Time to render an image, with its wait for a worker');
const errors = counter('render_errors_total', 'Renders that failed or lack something, by style and reason');

@Injectable()
export class Renderer implements Api.RendererService {
  private readonly digest: { readonly current: string };

  constructor(
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(Workers) private readonly workers: Workers,
    @Inject(WarmStyles) private readonly styles: WarmStyles,
  ) {
    this.digest = config.derive(settingsDigest);
  }

  async describeRenderer(): Promise<Api.RendererInfo> {
    const { engine } = await this.workers.get();
    return { engine: engine.name, version: `${engine.version}-${this.digest.current}` };
  }

  async render(request: Api.RenderRequest, signal?: AbortSignal): Promise<Api.RenderResponse> {
    const startMs = performance.now();
    if (request.expiryMark) this.styles.noteExpiry(request.style, request.expiryMark);
    const warm = await this.styles.get(request.style, request.styleVersion);
    const style = metricLabelOf(request.style);
    const attributes = { style: request.style, format: request.format };
    try {
      const response = await traced('render', { attributes }, () => this.draw(warm, request, signal));
      duration.record((performance.now() - startMs) / 1000, { style, format: request.format });
      if (!response.isComplete) errors.add(1, { style, reason: 'incomplete' });
      return response;
    } catch (error) {
      const { kind, code } = toTilewrightError(error);
      if (kind !== 'cancelled') errors.add(1, { style, reason: code });
      throw error;
    }
  }

  private async draw(warm: WarmStyle, request: Api.RenderRequest, signal?: AbortSignal): Promise<Api.RenderResponse> {
    const config = this.config.current;
    const digest = this.digest.current;
    const job = jobOf(request, config, gridOfStyle(warm.style.document));
    if (job.decorations?.markers) {
      (await this.workers.get()).pool.checkRoom();
      job.decorations.icons = await loadMarkerIcons(job.decorations.markers, config.render, signal);
    }
    const { engine, pool } = await this.workers.get();
    const { data, failed } = await pool.render(warm.style, job, signal);
    return {
      data,
      isComplete: failed.length === 0 && !warm.resources.hasChanged,
      styleVersion: warm.version,
      rendererVersion: `${engine.version}-${digest}`,
    };
  }
}
