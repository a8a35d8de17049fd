import { randomUUID } from 'node:crypto';
import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Config } from '#libs/platform/config';
import { STYLE, TILE_SOURCE, type StyleInfo, type StyleService, type TileSourceService } from '#libs/service/contracts';
import { EventBus } from '#libs/platform/events';
import { openStyle, remoteTimeoutMsOf, type OpenStyle } from '#libs/render/pool';
import { LiveConfig } from '#libs/service/runtime';
import { involvesSource } from '#libs/geo/tile';
import { ServiceResources } from './service-resources.js';

export interface WarmStyle {
  style: OpenStyle;
  version: string;
  sources: string[];
  resources: ServiceResources;
}

const MAX_STYLES = 100;
const MAX_MARKS = 2000;

/** Pictures are cached for a source's whole lifetime, so the tiles under them may add only a little to it. */
const SHARE_OF_LIFETIME = 0.1;

function maxAgeMsOf({ cacheTtlSecs }: StyleInfo, { cache }: Config): number {
  return Math.max(1, Math.round((cacheTtlSecs ?? cache.ttl_seconds) * 1000 * SHARE_OF_LIFETIME));
}

/** The styles that workers draw. One that is dropped here comes back with a new revision, so workers start it afresh. */
@Injectable()
export class WarmStyles {
  private readonly styles = new LRUCache<string, WarmStyle>({ max: MAX_STYLES });
  private readonly seenMarks = new LRUCache<string, true>({ max: MAX_MARKS });

  constructor(
    @Inject(STYLE.token) private readonly styleService: StyleService,
    @Inject(TILE_SOURCE.token) private readonly tileService: TileSourceService,
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(EventBus) events: EventBus,
  ) {
    config.onReload(() => ({ commit: () => this.styles.clear() }));
    events.subscribe('source-changed', ({ source }) => this.dropThoseOf(source));
  }

  /** Each gateway has its own marks. The first request with a new one has the style started afresh. */
  noteExpiry(id: string, mark: string): void {
    if (this.seenMarks.get(`${mark} ${id}`)) return;
    this.seenMarks.set(`${mark} ${id}`, true);
    this.styles.delete(id);
  }

  /** The style service is asked unless `knownVersion` is the one that is held. */
  async get(id: string, knownVersion: string | undefined): Promise<WarmStyle> {
    const held = this.held(id);
    if (held && held.version === knownVersion) return held;
    const info = await this.styleService.getStyle({ style: id });
    // Another call may have opened it meanwhile.
    const latest = this.held(id);
    if (latest?.version === info.version) return latest;
    const warm = this.open(info);
    this.styles.set(id, warm);
    return warm;
  }

  private held(id: string): WarmStyle | undefined {
    const warm = this.styles.get(id);
    return warm?.resources.hasChanged ? undefined : warm;
  }

  private open(info: StyleInfo): WarmStyle {
    const config = this.config.current;
    const resources = new ServiceResources(this.tileService, this.styleService, info.sourceVersions);
    const document = JSON.parse(info.styleJson) as StyleSpecification;
    const snapshot = { name: info.id, revision: randomUUID(), document, maxAgeMs: maxAgeMsOf(info, config) };
    const sparseSources = config.sources.filter(({ sparse }) => sparse).map(({ id }) => id);
    const style = openStyle(snapshot, { resources, sparseSources, remoteTimeoutMs: remoteTimeoutMsOf(config.render) });
    return { style, version: info.version, sources: info.sources, resources };
  }

  private dropThoseOf(source: string): void {
    for (const [id, { sources }] of [...this.styles]) {
      if (sources.some((drawn) => involvesSource(drawn, source))) this.styles.delete(id);
    }
  }
}
