// What the SOURCE of `copy` and `inspect` stands for. The config, which is slow to load, is read only if it is needed.
import fs from 'node:fs';
import path from 'node:path';
import type { StandaloneCatalog } from '#libs/tiles/catalog';
import { TilewrightError } from '#libs/core/errors';
import { gridName, sameGrid, type TileGrid } from '#libs/geo/tile-grid';
import { gridNamed, isGridFile } from '#libs/geo/tile-grid/settings';
import { sourceTypeNamed } from '#libs/platform/config/source-types';
import type { RenderedSourceOptions } from '#libs/render/pool';
import { loadPlugins, openSource, splitTileTemplate, type SourceSpec, type TileSource } from '#libs/tiles/sources';
import { configRequestOf, workingFolder } from '../options.js';
import { hasScheme, parseLocation, sourceAt } from './locations.js';
import type { SourceOptions } from './options.js';

export interface NamedSource {
  type: string;
  source: TileSource;
}

const STYLE_PREFIX = 'style:';

/** Larger JSON files are data. */
const MAX_STYLE_BYTES = 4 * 2 ** 20;

async function isStyle(location: string): Promise<boolean> {
  if (location.startsWith('builtin:') || /(^|[/\\.])style\.json(\?|$)/i.test(location)) return true;
  const size = /\.json$/i.test(location) && fs.statSync(location, { throwIfNoEntry: false })?.size;
  if (!size || size > MAX_STYLE_BYTES) return false;
  const { decodeText } = await import('#libs/core/text');
  const text = decodeText(fs.readFileSync(location));
  return /"version"\s*:\s*8/.test(text) && /"layers"\s*:/.test(text);
}

export class NamedSources {
  private readonly cwd = workingFolder();
  private readonly catalogs = new Map<string | undefined, StandaloneCatalog>();
  private readonly opened: TileSource[] = [];

  constructor(
    private readonly options: SourceOptions & { maxzoom?: number },
    private readonly signal?: AbortSignal,
  ) {}

  async open(name: string): Promise<NamedSource> {
    const { config, format, plugin = [] } = this.options;
    await loadPlugins(plugin.map((file) => path.resolve(this.cwd, file)));
    if (config) await this.catalog();
    const { type, source } = await this.find(name);
    this.opened.push(source);
    const grid = await this.grid();
    if (grid && !sameGrid(grid, source.metadata.tileGrid)) {
      const message = `${name} is on the tile grid ${gridName(source.metadata.tileGrid)}, and --tile-grid does not move a style or a source of the config. Set "tile_grid" there.`;
      throw new TilewrightError('invalid', 'tile_grids_differ', message);
    }
    return { type, source: format ? (await import('#libs/tiles/catalog')).converted(source, format) : source };
  }

  /** What would be opened for a name that can only be a file of data. */
  async fileAt(name: string): Promise<SourceSpec | undefined> {
    const { config, plugin = [] } = this.options;
    if (/^(style|builtin):/.test(name) || (config && !/[/\\]/.test(name))) return undefined;
    await loadPlugins(plugin.map((file) => path.resolve(this.cwd, file)));
    if (config) await this.catalog();
    const location = parseLocation(name, this.cwd);
    const isThere = hasScheme(name) || fs.existsSync(location.path);
    return isThere && !(await isStyle(location.path)) ? this.specOf(location) : undefined;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.opened.map((source) => source.close()));
    await Promise.allSettled([...this.catalogs.values()].map((catalog) => catalog.close()));
  }

  private get imageFormat(): RenderedSourceOptions['format'] {
    const { format } = this.options;
    return format === 'pbf' || format === 'mlt' ? undefined : format;
  }

  private async find(name: string): Promise<NamedSource> {
    if (name.startsWith(STYLE_PREFIX)) return this.draw(await this.catalog(), name.slice(STYLE_PREFIX.length));
    const location = name.startsWith('builtin:') ? { path: name } : parseLocation(name, this.cwd);
    if (await isStyle(location.path)) {
      const catalog = await this.catalog(location.path);
      return this.draw(catalog, catalog.config.styles.findLast((style) => style.path === location.path)!.id);
    }
    const isThere = hasScheme(name) || name.includes('*') || fs.existsSync(splitTileTemplate(location.path).root);
    // With --config, an id goes before a file or folder that happens to have its name.
    const mayBeId = !/[/\\]/.test(name) && (!isThere || this.options.config !== undefined);
    const byId = mayBeId ? await this.findId(name, isThere) : undefined;
    if (byId) return byId;
    if (isThere) return this.openLocation(location);
    const ids = mayBeId ? (await (await this.catalog()).list()).map(({ id }) => id).slice(0, 20) : [];
    const remedy = ids.length > 0 ? `Check its path, or use one of these ids: ${ids.join(', ')}.` : 'Check its path.';
    throw new TilewrightError('not-found', 'source_not_found', `${name} does not exist. ${remedy}`);
  }

  private async findId(id: string, hasFile: boolean): Promise<NamedSource | undefined> {
    const catalog = await this.catalog();
    const entry = await catalog.find(id).catch((error: unknown) => {
      if (!hasFile) throw error;
    });
    if (entry) return { type: entry.type, source: await entry.open() };
    return catalog.config.styles.some((style) => style.id === id) ? this.draw(catalog, id) : undefined;
  }

  private async grid(): Promise<TileGrid | undefined> {
    const { tileGrid: name, config } = this.options;
    if (name === undefined) return undefined;
    const defined = config ? (await this.catalog()).config.tile_grids : {};
    return gridNamed(isGridFile(name) ? path.resolve(this.cwd, name) : name, defined);
  }

  private async specOf(location: SourceSpec): Promise<SourceSpec & { type: string }> {
    const { sourceType, tileSize, dpi, maxzoom, crs, table } = this.options;
    const spec = sourceAt({ type: sourceType, ...location });
    const settings = {
      ...{ format: this.imageFormat, tile_size: tileSize, dpi, crs, table, tile_grid: await this.grid() },
      ...(sourceTypeNamed(spec.type)?.makesTiles && { maxzoom }),
    };
    return { ...Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)), ...spec };
  }

  private async openLocation(location: SourceSpec): Promise<NamedSource> {
    const spec = await this.specOf(location);
    return { type: spec.type, source: await openSource(spec, { signal: this.signal }) };
  }

  private async draw(catalog: StandaloneCatalog, style: string): Promise<NamedSource> {
    const { tileSize: tileSizePx, scale, lang } = this.options;
    const { openRenderedSource } = await import('#libs/render/pool');
    const drawing = { style, format: this.imageFormat, tileSizePx, scale, lang };
    const source = await openRenderedSource({
      ...drawing,
      config: catalog.config,
      sources: await catalog.styleSources(),
    });
    return { type: 'style', source };
  }

  /** `style` is the location of one to add to the config. */
  private async catalog(style?: string): Promise<StandaloneCatalog> {
    const known = this.catalogs.get(style);
    if (known) return known;
    const [{ loadConfig }, { StandaloneCatalog }] = await Promise.all([
      import('#libs/platform/config'),
      import('#libs/tiles/catalog'),
    ]);
    const { config: file, dataDir, plugin, data = [] } = this.options;
    const { config } = await loadConfig(
      configRequestOf(style ? [...data, style] : data, { config: file, dataDir, plugin }),
    );
    await loadPlugins(config.plugins);
    const catalog = new StandaloneCatalog(config);
    this.catalogs.set(style, catalog);
    return catalog;
  }
}
