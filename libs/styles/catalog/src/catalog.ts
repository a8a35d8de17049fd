import fs from 'node:fs';
import { LRUCache } from 'lru-cache';
import { messageOf, TilewrightError } from '#libs/core/errors';
import type { Config } from '#libs/platform/config';
import type { FontLibrary } from '#libs/styles/glyphs';
import { AliasedFonts } from './aliased-fonts.js';
import { makeSprite, type SpriteSheet } from '#libs/styles/sprites';
import { warnOnce } from '#libs/core/telemetry';
import { automaticStylesOf, findAutomaticStyle, loadAutomaticStyle, stylesOfAll } from './automatic.js';
import { builtinStyle } from './builtins.js';
import { isRemote, StyleDocuments, type StyleDocument } from './documents.js';
import { fileNotFound, fileUnder, statFile, type ServedFile } from './files.js';
import { fontFolderOf, fontStacksOf } from './local-glyphs.js';
import type { StyleAssets } from './localizing.js';
import { resolveWithRelief, withoutRelief } from './relief.js';
import type { ResolvedStyle, StyleSettings } from './resolve.js';
import { SavedStyles, type SavedStyle } from './saved.js';
import { MAX_SURVEYED_SOURCES, survey, type SourceDirectory } from './sources.js';
import { FLAT_SUFFIX } from './urls/index.js';

export interface StyleCatalogOptions {
  styles: readonly StyleSettings[];
  sources: SourceDirectory;
  fontFolders?: readonly string[];
  spritesFolder?: string;
  filesFolder?: string;
  /** For the sprites and fonts that it names, and whose URLs to follow. */
  config?: Partial<Pick<Config, 'sprite_sets' | 'aliases' | 'server'>>;
  /** The object store that has the saved styles. */
  storageUrl?: string;
  /** How long a style is served before its files and sources are looked at again. */
  recheckMs?: number;
}

export interface ListedStyle {
  id: string;
  name: string;
  configured: boolean;
  sources: string[];
  /** Why it cannot be served. */
  error?: string;
}

const BUILTIN_PREFIX = 'builtin:';

/** Every style of one config, with its fonts, sprites and files. Nothing is read before it is asked for. */
export class StyleCatalog {
  readonly fonts: FontLibrary;
  private readonly documents = new StyleDocuments();
  private readonly configured: Map<string, StyleSettings>;
  private readonly assets: StyleAssets;
  private readonly saved: SavedStyles;
  private resolved!: LRUCache<string, ResolvedStyle>;

  constructor(private readonly options: StyleCatalogOptions) {
    const { styles, sources, spritesFolder, filesFolder } = options;
    this.configured = new Map(styles.map((settings) => [settings.id, settings]));
    const { sprite_sets: folders = {}, aliases, server } = options.config ?? {};
    this.fonts = new AliasedFonts(() => this.fontFolders(), aliases?.fonts);
    const spriteSets = { folders, aliases: aliases?.sprites };
    this.assets = {
      sources,
      spritesFolder,
      filesFolder,
      spriteSets,
      fonts: this.fonts,
      isPeer: (server?.compat ?? 'default') !== 'default',
    };
    this.saved = new SavedStyles(options.storageUrl, { get: (id) => this.get(id), isOwn: (id) => this.isOwn(id) });
    this.recheck();
  }

  get(id: string): Promise<ResolvedStyle> {
    return this.resolved.forceFetch(id);
  }

  /** Has every style looked at again when it is next asked for. */
  recheck(): void {
    const ttl = this.options.recheckMs ?? 1000;
    this.resolved = new LRUCache({ max: 500, ttl, ignoreFetchAbort: true, fetchMethod: (id) => this.resolve(id) });
  }

  listConfigured(): Promise<ListedStyle[]> {
    return Promise.all([...this.configured.values()].map((settings) => this.entryOf(settings, true)));
  }

  /**
   * The configured styles, then the saved ones, then those of the sources that none of them draws. Inferred styles are listed only when no
   * style is configured, though they can always be asked for.
   */
  async list(): Promise<ListedStyle[]> {
    const { sources } = this.options;
    const [configured, saved] = await Promise.all([this.listConfigured(), this.listSaved()]);
    const drawn = new Set(configured.flatMap((style) => style.sources));
    const undrawn = (await sources.list()).map(({ id }) => id).filter((id) => !drawn.has(id));
    if (undrawn.length > MAX_SURVEYED_SOURCES && configured.length === 0) {
      return [...saved, ...undrawn.map((id) => ({ id, name: id, configured: false, sources: [id] }))];
    }
    const surveyed = await survey(sources, undrawn);
    const together = await stylesOfAll(sources, drawn.size === 0 ? surveyed : undefined);
    const automatic = [...together, ...surveyed.flatMap(automaticStylesOf)]
      .filter(({ id, builtin }) => !this.configured.has(id) && (builtin || configured.length === 0))
      .sort((a, b) => Number(!a.builtin) - Number(!b.builtin))
      .map(({ id, name, source }) => ({ id, name, configured: false, sources: source.id.split(',') }));
    return [...configured, ...saved, ...automatic];
  }

  async save(style: SavedStyle): Promise<void> {
    await this.saved.save(style);
    this.recheck();
  }

  async deleteSaved(id: string): Promise<void> {
    await this.saved.delete(id);
    this.recheck();
  }

  /** Those that the configured styles name, and those of a layer that names none. */
  async fontsInUse(): Promise<Set<string>> {
    const styles = await Promise.all([...this.configured.keys()].map((id) => this.get(id).catch(() => undefined)));
    const stacks = styles.flatMap((resolved) => (resolved ? fontStacksOf(resolved.style) : []));
    return new Set(['Open Sans Regular', 'Arial Unicode MS Regular', ...stacks.flatMap((stack) => stack.split(','))]);
  }

  async sprite(styleId: string, spriteId: string, scale: number): Promise<SpriteSheet> {
    const sprite = (await this.get(styleId)).sprites.get(spriteId);
    if (sprite) return makeSprite(sprite.source, { scale, sdf: sprite.isSdf });
    const message = `The style "${styleId}" has no sprite "${spriteId}" on this server. Its style.json names those that it has.`;
    throw new TilewrightError('not-found', 'sprite_not_found', message);
  }

  /** A file in the files folder or, given a style, one beside it that it names. */
  async file(name: string, styleId?: string): Promise<ServedFile> {
    if (styleId === undefined) return fileUnder(this.options.filesFolder, name);
    const path = (await this.get(styleId)).files.get(name);
    const file = path && (await statFile(path));
    if (!file) throw fileNotFound(name);
    return file;
  }

  /** Whether the config or a source has it, which goes before a saved style. */
  private async isOwn(id: string): Promise<boolean> {
    return this.configured.has(id) || (await findAutomaticStyle(this.options.sources, id)) !== undefined;
  }

  private async listSaved(): Promise<ListedStyle[]> {
    return Promise.all((await this.saved.list()).map((style) => this.entryOf(style, false)));
  }

  private entryOf({ id, name = id }: { id: string; name?: string }, configured: boolean): Promise<ListedStyle> {
    return this.get(id).then(
      (style) => ({ id, name: style.name, configured, sources: style.sources }),
      (error: unknown) => ({ id, name, configured, sources: [], error: messageOf(error) }),
    );
  }

  private async resolve(id: string): Promise<ResolvedStyle> {
    const settings = this.configured.get(id);
    if (!settings && id.endsWith(FLAT_SUFFIX)) return withoutRelief(await this.get(id.slice(0, -FLAT_SUFFIX.length)));
    if (!settings) return this.resolveAutomatic(id);
    try {
      const style = await resolveWithRelief(settings, await this.load(settings), this.assets);
      for (const warning of style.warnings) warnOnce(`Style "${id}": ${warning}`, { style: id });
      return style;
    } catch (error) {
      warnOnce(messageOf(error), { style: id });
      throw error;
    }
  }

  private async resolveAutomatic(id: string): Promise<ResolvedStyle> {
    const automatic = await findAutomaticStyle(this.options.sources, id);
    if (!automatic) return this.saved.resolve(id);
    const settings = { id, name: automatic.name, source: automatic.source.id };
    const style = await resolveWithRelief(settings, await loadAutomaticStyle(automatic), this.assets);
    return { ...style, sources: style.sources.flatMap((source) => source.split(',')) };
  }

  private async load({ path }: StyleSettings): Promise<StyleDocument> {
    if (path.startsWith(BUILTIN_PREFIX)) return builtinStyle(path.slice(BUILTIN_PREFIX.length)).load();
    return this.documents.load(path);
  }

  /** The configured folders, then those that styles point into. */
  private async fontFolders(): Promise<string[]> {
    const files = this.options.styles.filter(({ path }) => !isRemote(path));
    const named = await Promise.all(files.map((settings) => this.load(settings).then(fontFolderOf, () => undefined)));
    const present = named.flatMap((folder) => (folder && fs.existsSync(folder) ? folder : []));
    return [...new Set([...(this.options.fontFolders ?? []), ...present])];
  }
}
