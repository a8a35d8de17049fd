import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import mime from 'mime';
import { fontPathsOf, type Config } from '#libs/platform/config';
import { TILE_SOURCE } from '#libs/service/contracts';
import type * as Api from '#libs/service/contracts';
import { EventBus } from '#libs/platform/events';
import { storageUrlOf } from '#libs/platform/storage';
import { Lifecycle, LiveConfig } from '#libs/service/runtime';
import { findSets, imagesOfSet, makeSprite, type SpriteSets } from '#libs/styles/sprites';
import { readFilePart, StyleCatalog, type SavedStyle } from '#libs/styles/catalog';
import { ServedSources } from './served-sources.js';
import { TilewrightError } from '#libs/core/errors';

/** Well under gRPC's limit on a message. */
const MAX_PART_BYTES = 2 * 2 ** 20;

function catalogOf(config: Config, tileSource: Api.TileSourceService): StyleCatalog {
  return new StyleCatalog({
    styles: config.styles,
    sources: new ServedSources(tileSource, config),
    fontFolders: fontPathsOf(config),
    spritesFolder: config.sprites,
    filesFolder: config.files,
    config,
    storageUrl: storageUrlOf(config),
  });
}

@Injectable()
export class Styles implements Api.StyleService, OnApplicationBootstrap {
  private readonly catalog: { readonly current: StyleCatalog };

  constructor(
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
    @Inject(TILE_SOURCE.token) tileSource: Api.TileSourceService,
    @Inject(EventBus) events: EventBus,
  ) {
    this.catalog = config.derive((next) => catalogOf(next, tileSource));
    events.subscribe('source-changed', () => this.catalog.current.recheck());
  }

  /** What is wrong with a configured style is logged now, and not when a user first meets it. */
  onApplicationBootstrap(): void {
    void this.lifecycle.untilReady().then(async (isReady) => isReady && this.catalog.current.listConfigured());
  }

  async listStyles({ configuredOnly }: Api.ListStylesRequest): Promise<Api.ListStylesResponse> {
    const catalog = this.catalog.current;
    const listed = await (configuredOnly ? catalog.listConfigured() : catalog.list());
    return { styles: listed.map((style) => ({ ...style, ...this.offerOf(style.id) })) };
  }

  async getStyle({ style: id, knownVersion }: Api.GetStyleRequest): Promise<Api.StyleInfo> {
    const settings = this.settingsOf(id);
    const resolved = await this.catalog.current.get(id);
    const { name, version, history, sourceVersions, style, sources, tilejson, warnings, cacheTtlSecs } = resolved;
    return {
      ...{ id, name, version, sourceVersions, sources, warnings, cacheTtlSecs },
      historyJson: history && JSON.stringify(history),
      ...this.offerOf(id),
      configured: settings !== undefined,
      styleJson: version === knownVersion ? '' : JSON.stringify(style),
      tilejsonJson: JSON.stringify({ ...tilejson, ...settings?.tilejson }),
    };
  }

  async getSprite({ style, sprite, scale }: Api.GetSpriteRequest): Promise<Api.GetSpriteResponse> {
    const { index, png } = await this.catalog.current.sprite(style, sprite, scale);
    return { indexJson: JSON.stringify(index), png };
  }

  async listSpriteSets(): Promise<Api.ListSpriteSetsResponse> {
    const sets = this.spriteSets();
    const ids = Object.keys({ ...sets.folders, ...sets.aliases });
    return { sets: await Promise.all(ids.map(async (id) => ({ id, images: await imagesOfSet(sets, id) }))) };
  }

  async getSpriteSet({ ids, scale, sdf }: Api.GetSpriteSetRequest): Promise<Api.GetSpriteResponse> {
    const { index, png } = await makeSprite(await findSets(this.spriteSets(), ids), { scale, sdf });
    return { indexJson: JSON.stringify(index), png };
  }

  async listFonts(): Promise<Api.ListFontsResponse> {
    const { fonts } = this.catalog.current;
    const isOffered = await this.fontTest();
    const version = (await fonts.version()) + (this.config.current.all_fonts ? '' : '-in-use');
    return { fonts: (await fonts.names()).filter(isOffered), version };
  }

  async getGlyphs({ fontstack, start }: Api.GetGlyphsRequest): Promise<Api.GetGlyphsResponse> {
    if (!fontstack.split(',').every(await this.fontTest())) {
      throw new TilewrightError(
        'invalid',
        'font_not_offered',
        'Only the fonts that a style names are served. /fonts.json lists them.',
      );
    }
    return { data: await this.catalog.current.fonts.glyphs(fontstack, start) };
  }

  async getFile({ path, style, offset, length = MAX_PART_BYTES }: Api.GetFileRequest): Promise<Api.GetFileResponse> {
    const file = await this.catalog.current.file(path, style);
    const data = await readFilePart(file, offset, Math.min(length, MAX_PART_BYTES));
    return {
      data,
      size: file.size,
      version: file.version,
      mediaType: mime.getType(path) ?? 'application/octet-stream',
    };
  }

  async saveStyle(style: Api.SaveStyleRequest): Promise<Api.SaveStyleResponse> {
    await this.catalog.current.save(style as SavedStyle);
    return {};
  }

  async deleteStyle({ id }: Api.DeleteStyleRequest): Promise<Api.DeleteStyleResponse> {
    await this.catalog.current.deleteSaved(id);
    return {};
  }

  private spriteSets(): SpriteSets {
    const { sprite_sets, aliases } = this.config.current;
    return { folders: sprite_sets, aliases: aliases.sprites };
  }

  /** The built-in styles need Noto Sans, which is no user's own. */
  private async fontTest(): Promise<(name: string) => boolean> {
    const inUse = this.config.current.all_fonts ? undefined : await this.catalog.current.fontsInUse();
    return (name) => !inUse || inUse.has(name.trim()) || name.trim().startsWith('Noto Sans');
  }

  private settingsOf(id: string) {
    return this.config.current.styles.find((style) => style.id === id);
  }

  private offerOf(id: string): { serveData: boolean; serveRendered: boolean } {
    const { serve_data: serveData = true, serve_rendered: serveRendered = true } = this.settingsOf(id) ?? {};
    return { serveData, serveRendered };
  }
}
