import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { Inject, Injectable } from '@nestjs/common';
import { hideLocations, isUnavailable, toTilewrightError, type TilewrightError } from '#libs/core/errors';
import { gridOfStyle } from '#libs/geo/embedding';
import type { TileGrid } from '#libs/geo/tile';
import { maxRenderedZoom } from '#libs/render/pool';
import { RevalidatingCache } from '#libs/platform/cache';
import { STYLE, type StyleEntry, type StyleInfo, type StyleService } from '#libs/service/contracts';
import { EventBus } from '#libs/platform/events';
import type { Grant } from '#libs/platform/keys';
import { LiveConfig } from '#libs/service/runtime';
import { FLAT_SUFFIX, RELIEF_KEY } from '#libs/styles/catalog/urls';
import { AccessGuard } from '../http/access-guard.js';
import type { Eventual } from '../http/index.js';
import { ChangeLogs, type Stamped } from '../tiles/index.js';

export interface KnownStyle extends Omit<StyleInfo, 'styleJson' | 'tilejsonJson'>, Stamped {
  /** With `tilewright://` URLs. */
  style: StyleSpecification;
  /** Fields for the TileJSON of its rendered tiles. */
  tilejson: Record<string, unknown>;
  /** Undefined for Web Mercator. */
  grid?: TileGrid;
  /** Of its rendered tiles. */
  maxZoom: number;
}

/**
 * What the gateway knows of each style, for those whose key may read it. A style that a source got by itself shows that
 * source, so it needs a key for the source too.
 */
@Injectable()
export class KnownStyles {
  private readonly styles = new RevalidatingCache<KnownStyle>((id, last) => this.load(id, last));
  /** What a key's grant becomes with the sources of `styles`. */
  private readonly widened = new WeakMap<Grant, { styles: KnownStyle[]; grant: Grant }>();

  constructor(
    @Inject(STYLE.token) private readonly service: StyleService,
    @Inject(ChangeLogs) private readonly logs: ChangeLogs,
    @Inject(LiveConfig) config: LiveConfig,
    @Inject(EventBus) events: EventBus,
    @Inject(AccessGuard) guard: AccessGuard,
  ) {
    guard.addSourcesOf = (ids, grant) => this.addSourcesOf(ids, grant);
    config.onReload(() => ({ commit: () => this.styles.forget() }));
    events.subscribe('source-changed', () => this.styles.forget());
  }

  forget(): void {
    this.styles.forget();
  }

  async describe(grant: Grant, id: string): Promise<KnownStyle> {
    grant.requireStyle(id.endsWith(FLAT_SUFFIX) ? id.slice(0, -FLAT_SUFFIX.length) : id);
    let style = await this.styles.get(id);
    // A key for an extract alone still gets its map.
    const terrain = (style.style.metadata as Record<string, unknown> | undefined)?.[RELIEF_KEY];
    const isBarred = typeof terrain === 'string' && style.serveData && !grant.allowsSource(terrain);
    if (isBarred) style = await this.styles.get(id + FLAT_SUFFIX);
    if (!style.configured) for (const source of style.sources) grant.requireSource(source);
    return style;
  }

  /** Those that cannot be served are included, each with its `error`. */
  async list(grant: Grant): Promise<StyleEntry[]> {
    const { styles } = await this.service.listStyles({ configuredOnly: false });
    return styles
      .filter(
        ({ id, configured, sources }) =>
          grant.allowsStyle(id) && (configured || sources.every((source) => grant.allowsSource(source))),
      )
      .map((style) => ({ ...style, error: style.error && hideLocations(style.error) }));
  }

  private addSourcesOf(ids: string[], grant: Grant): Eventual<Grant> {
    const styles = ids.map((id) => this.styles.get(id));
    const last = this.widened.get(grant);
    return last?.styles.every((style, i) => style === styles[i]) ? last.grant : this.widen(grant, styles);
  }

  /** A style that is served only as pictures needs no source on the client. */
  private async widen(grant: Grant, asked: Eventual<KnownStyle>[]): Promise<Grant> {
    const styles: KnownStyle[] = [];
    let outage: TilewrightError | undefined;
    for (const result of await Promise.allSettled(asked.map(async (style) => style))) {
      if (result.status === 'fulfilled') styles.push(result.value);
      else if (isUnavailable(result.reason)) outage = toTilewrightError(result.reason);
    }
    const wider = grant.withSources(
      styles.flatMap(({ serveData, sources }) => (serveData ? sources : [])),
      outage,
    );
    if (styles.length === asked.length) this.widened.set(grant, { styles, grant: wider });
    return wider;
  }

  private async load(id: string, last: KnownStyle | undefined): Promise<KnownStyle> {
    const { styleJson, tilejsonJson, ...info } = await this.service.getStyle({
      style: id,
      knownVersion: last?.version,
    });
    const style = last?.version === info.version ? last.style : (JSON.parse(styleJson) as StyleSpecification);
    const stamps = await this.logs.stampsOf(info.historyJson, last);
    const grid = gridOfStyle(style);
    const tilejson = JSON.parse(tilejsonJson) as Record<string, unknown>;
    return { ...info, stamps, style, tilejson, grid, maxZoom: maxRenderedZoom(grid) };
  }
}
