import fs from 'node:fs/promises';
import path from 'node:path';
import { fileNameOf, sourceTypeOf, toId } from '../../discovery/names.js';
import { isTable, type KeyPath, type Table } from '../../document.js';

import { claimId, stemOf, toPlainId } from '../../plain-ids.js';
import { checkStoreOptions, withStoreOptions } from '../object-store.js';
import type { Translation } from '../translation.js';
import { SERVING_KEYS, type MartinConfig, type MartinFiles } from './outline.js';
import { translateServing, translateTileGrid } from './serving.js';
import { isPrefix, objectsUnder } from './prefixes.js';
import { NOT_A_DURATION, secondsOf } from './units.js';

export interface FileContext {
  translation: Translation;
  /** Of all sources so far. */
  ids: Set<unknown>;
  locate: (location: string) => string;
}

interface Search {
  isWanted: (file: string) => boolean;
  depth: number;
  /** Where prefixes of S3 are listed too. */
  store?: { urlOf: (location: string) => string; relistSecs: number };
}

interface Entry {
  from: KeyPath;
  id: string;
  location: string;
  /** Under `sources`, and not found through `paths` or `collections`. */
  isNamed?: boolean;
}

/** Martin makes tiles at any zoom, so clients may ask past our usual last one. */
export const MADE_MAXZOOM = 22;

const MAX_DEPTH = 8;
const LISTS = ['paths', 'collections', 'sources'];
const ONE_CACHE = 'There is one cache, which the top-level cache sets.';
const TILING = 'Tiles have an extent of 4096 and a buffer that suits it.';
const IGNORED: Record<string, string> = {
  cache: ONE_CACHE,
  directory_cache: ONE_CACHE,
  dir_cache_size_mb: ONE_CACHE,

  extent: TILING,
  buffer: TILING,
};

const sectionOf = (given: MartinFiles) =>
  typeof given === 'object' && !Array.isArray(given) ? given : { paths: given };

/** Undefined for what is no folder. */
async function childrenOf(
  folder: string,
): Promise<{ name: string; location: string; isFolder: boolean }[] | undefined> {
  const entries = await fs.readdir(folder, { withFileTypes: true }).catch(() => undefined);
  const shown = entries?.filter(({ name }) => !name.startsWith('.')).sort((a, b) => (a.name < b.name ? -1 : 1));
  const children = shown?.map(async (entry) => {
    const location = path.join(folder, entry.name);
    const target = entry.isSymbolicLink() ? await fs.stat(location).catch(() => undefined) : entry;
    return target ? [{ name: entry.name, location, isFolder: target.isDirectory() }] : [];
  });
  return children && (await Promise.all(children)).flat();
}

/** Each file's id has the folders that lead to it, as in `2024.roads`. */
async function filesIn(folder: string, depth: number, prefix = ''): Promise<Omit<Entry, 'from'>[] | undefined> {
  const found = (await childrenOf(folder))?.map(async ({ name, location, isFolder }) => {
    if (!isFolder) return [{ id: prefix + stemOf(name), location }];
    return (depth > 0 && (await filesIn(location, depth - 1, `${prefix}${name}.`))) || [];
  });
  return found && (await Promise.all(found)).flat();
}

/** With `search`, a folder stands for the files in it that are wanted. A file that is also named is served under that name alone. */
async function entriesOf(
  { translation, locate }: FileContext,
  name: string,
  given: MartinFiles,
  search?: Search,
): Promise<Entry[]> {
  const { paths = [], collections = [], sources = {} } = sectionOf(given);
  const entries = Object.entries(sources).map(([id, source]): Entry => {
    return {
      from: [name, 'sources', id],
      id,
      location: locate(typeof source === 'string' ? source : source.path),
      isNamed: true,
    };
  });
  const add = async (location: string, prefix?: string) => {
    const files = search && (await filesIn(location, search.depth, prefix));
    const found = files?.filter((file) => search?.isWanted(file.location)) ?? [
      { id: search ? stemOf(location) : fileNameOf(location), location },
    ];
    for (const file of found)
      if (!entries.some((entry) => entry.location === file.location)) entries.push({ from: [name], ...file });
    return files !== undefined;
  };
  for (const location of [paths].flat().map(locate)) {
    if (search?.store && isPrefix(location) && /^s3a?:/i.test(location)) {
      const { urlOf, relistSecs } = search.store;
      const url = urlOf(location);
      // Nothing is asked of a store whose options are refused.
      if (translation.problems.length > 0) continue;
      const isNamed = (one: string) => entries.some((entry) => urlOf(entry.location) === one);
      for (const object of await objectsUnder(url, search.depth)) {
        if (search.isWanted(object.location) && !isNamed(object.location)) entries.push({ from: [name], ...object });
      }
      if (relistSecs > 0) translation.folders.push({ path: location, depth: search.depth, relistSecs });
    } else if (search && isPrefix(location)) {
      translation.warn(
        [name, 'paths'],
        'has a prefix that is not in S3 and cannot be listed, so its files are not served. Name each of them.',
      );
    } else if (await add(location)) translation.folders.push({ path: location, depth: search!.depth });
  }
  for (const location of [collections].flat().map(locate)) {
    const projects = await childrenOf(location);
    if (!projects) translation.warn([name, 'collections'], `finds nothing: the folder ${location} cannot be read.`);
    for (const project of projects ?? []) if (project.isFolder) await add(project.location, `${project.name}.`);
    translation.folders.push({ path: location, depth: search ? search.depth + 1 : 0 });
  }
  return entries;
}

/** Names the keys of a section that are ignored, and gives those that are neither that nor `known`. */
function otherKeysOf(translation: Translation, name: string, section: Table, known: string[]): Table {
  const others = Object.entries(section).filter(([key]) => !LISTS.includes(key) && !known.includes(key));
  for (const [key] of others) if (IGNORED[key]) translation.warn([name, key], `has no effect. ${IGNORED[key]}`);
  return Object.fromEntries(others.filter(([key]) => !IGNORED[key]));
}

export async function translateTileFiles(context: FileContext, config: MartinConfig): Promise<void> {
  const { translation, ids } = context;
  for (const type of ['pmtiles', 'mbtiles', 'cog', 'geojson'] as const) {
    const section: Table = sectionOf(config[type]);
    const options = otherKeysOf(translation, type, section, ['recursive', 'reload_interval', ...SERVING_KEYS]);
    const report = {
      warn: (key: string, message: string) => translation.warn([type, key], message),
      refuse: (key: string, message: string) => translation.refuse([type, key], message),
    };
    checkStoreOptions(options, report);
    const relistSecs = secondsOf(section.reload_interval ?? '10m');
    if (relistSecs === undefined) translation.refuse([type, 'reload_interval'], NOT_A_DURATION);
    const urlOf = (location: string) => withStoreOptions(location, options, report);
    translateServing(translation, [type], { type });
    const search = {
      isWanted: (file: string) => sourceTypeOf(file) === type || (type === 'geojson' && file.endsWith('.json')),
      depth: section.recursive ? MAX_DEPTH : 0,
      store: { urlOf, relistSecs: relistSecs ?? 0 },
    };
    for (const { from, id: wanted, location, isNamed } of await entriesOf(context, type, config[type], search)) {
      const id = claimId(ids, toPlainId(wanted));
      const zooms = type === 'geojson' && { maxzoom: MADE_MAXZOOM };
      const to = translation.append(from, ['sources'], { id, type, path: urlOf(location), ...zooms });
      translateTileGrid(translation, [from, [type], []], to);
      if (isNamed) translateServing(translation, from, { source: id });
    }
  }
}

export async function translateAssets(context: FileContext, config: MartinConfig): Promise<void> {
  const { translation } = context;
  for (const name of ['styles', 'sprites', 'fonts'] as const) {
    const known = name === 'styles' ? 'rendering' : 'aliases';
    for (const key of Object.keys(otherKeysOf(translation, name, sectionOf(config[name]), [known]))) {
      translation.warn([name, key], 'is not a known key.');
    }
    if (name !== 'styles') translation.copy([name, 'aliases'], ['aliases', name]);
  }
  const rendering = translation.valueAt(['styles', 'rendering']);
  if ((isTable(rendering) ? rendering.enabled : rendering) === false) {
    translation.derive(['styles', 'rendering'], ['server', 'disable_render'], true);
  }
  translation.copy(['styles', 'rendering', 'workers'], ['render', 'pool_size']);
  for (const key of Object.keys(isTable(rendering) ? rendering : {})) {
    if (key !== 'enabled' && key !== 'workers') translation.warn(['styles', 'rendering', key], 'has no effect.');
  }

  const styleIds = new Set();
  const search = { isWanted: (file: string) => file.endsWith('.json'), depth: MAX_DEPTH };
  for (const { from, id, location, isNamed } of await entriesOf(context, 'styles', config.styles, search)) {
    // Below `paths`, a style goes by its file's name alone.
    const isInPaths =
      !isNamed &&
      ![sectionOf(config.styles).collections ?? []]
        .flat()
        .some((one) => location.startsWith(context.locate(one) + path.sep));
    translation.append(from, ['styles'], {
      id: claimId(styleIds, isNamed ? id : toId(isInPaths ? stemOf(location) : id)),
      path: location,
    });
  }
  const spriteIds = new Set();
  for (const { from, id, location, isNamed } of await entriesOf(context, 'sprites', config.sprites)) {
    translation.derive(from, ['sprite_sets', claimId(spriteIds, isNamed ? id : toId(id))], location);
  }
  for (const [index, { from, location }] of (await entriesOf(context, 'fonts', config.fonts)).entries()) {
    translation.derive(from, ['more_fonts', index], location);
  }
}
