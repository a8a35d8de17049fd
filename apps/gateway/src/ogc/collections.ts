import { Inject, Injectable } from '@nestjs/common';
import { hasCode, TilewrightError } from '#libs/core/errors';
import { Peers } from '#libs/service/runtime';
import type { Call } from '../http/index.js';
import { RenderedStyles } from '../rendered/index.js';
import { KnownSources } from '../tiles/index.js';
import { collectionOfSource, collectionOfStyle, type Collection } from './collection.js';
import type { DataType } from './links.js';

/** After the id of a style, where a source has that id too. GDAL 3.6 opens no collection that has two kinds of tile. */
const STYLE_SUFFIX = '@map';

const ABSENT = ['source_not_found', 'style_not_found', 'style_not_rendered'];

function notFound(id: string, what = ''): never {
  const message = `There is no collection "${id}"${what}. /ogc/collections lists those that there are.`;
  throw new TilewrightError('not-found', 'collection_not_found', message);
}

function orAbsent(error: unknown): undefined {
  if (ABSENT.some((code) => hasCode(error, code))) return undefined;
  throw error;
}

/** The sources and styles that a caller may have through OGC API Tiles. */
@Injectable()
export class Collections {
  constructor(
    @Inject(KnownSources) private readonly sources: KnownSources,
    @Inject(RenderedStyles) private readonly styles: RenderedStyles,
    @Inject(Peers) private readonly peers: Peers,
  ) {}

  async list(call: Call): Promise<Collection[]> {
    const [sources, styles] = await Promise.all([this.sources.list(call.grant), this.styles.list(call)]);
    const taken = new Set(sources.map(({ id }) => id));
    return [
      ...sources.flatMap(({ source }) => (source ? [collectionOfSource(source)] : [])),
      ...styles.map((style) => collectionOfStyle(call, style, style.id + (taken.has(style.id) ? STYLE_SUFFIX : ''))),
    ];
  }

  async describe(call: Call, id = call.param('collectionId')): Promise<Collection> {
    return (await this.ofSource(call, id)) ?? (await this.ofStyle(call, id)) ?? notFound(id);
  }

  /** The map tiles of a vector source are those of the style that has its id. */
  async having(call: Call, dataType: DataType): Promise<Collection> {
    const id = call.param('collectionId');
    if (dataType === 'vector') call.grant.requireSource(id);
    const source = await this.ofSource(call, id);
    if (source?.dataType === dataType) return source;
    const style = dataType === 'map' ? await this.ofStyle(call, id) : undefined;
    return style ?? notFound(id, ` with ${dataType} tiles`);
  }

  private async ofSource(call: Call, id: string): Promise<Collection | undefined> {
    if (id.endsWith(STYLE_SUFFIX) || !call.grant.allowsSource(id)) return undefined;
    try {
      return collectionOfSource(await this.sources.describe(id));
    } catch (error) {
      return orAbsent(error);
    }
  }

  private async ofStyle(call: Call, id: string): Promise<Collection | undefined> {
    if (!this.peers.has('renderer') || !this.peers.has('style')) return undefined;
    const styleId = id.endsWith(STYLE_SUFFIX) ? id.slice(0, -STYLE_SUFFIX.length) : id;
    const style = await this.styles.describe(call, styleId).catch(orAbsent);
    return style && collectionOfStyle(call, style, id);
  }
}
