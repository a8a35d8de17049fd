// The styles that a source gets with no config.
import { hasCode } from '#libs/core/errors';
import { sameGrid } from '#libs/geo/tile-grid';
import { BUILTIN_STYLES, type BuiltinStyle } from './builtins.js';
import type { StyleDocument } from './documents.js';
import { inferStyle } from './inferred/style.js';
import { openingView } from './opening-view.js';
import { survey, type ServedSource, type SourceDirectory } from './sources.js';
import { isExtract } from './world.js';

export interface AutomaticStyle {
  id: string;
  name: string;
  source: ServedSource;
  /** With none, the style is inferred from the source's metadata. */
  builtin?: BuiltinStyle;
}

/** `all-light` and `all-dark` show every extract together, unless a source has this id. */
const ALL = 'all';
const MAX_EXTRACTS = 32;

/** `ID-light` and `ID-dark` where several built-in styles suit the source; otherwise one, with the source's id. */
export function automaticStylesOf(source: ServedSource): AutomaticStyle[] {
  const { id } = source;
  const suited = BUILTIN_STYLES.filter((builtin) => builtin.suits(source));
  if (suited.length === 0) return [{ id, name: id, source }];
  if (suited.length === 1) return [{ id, name: source.metadata.name ?? id, source, builtin: suited[0] }];
  return suited.map((builtin) => ({ id: `${id}-${builtin.name}`, name: `${id} (${builtin.name})`, source, builtin }));
}

/** None, unless there are several extracts. `surveyed` are all the sources, for a caller that has them. */
export async function stylesOfAll(sources: SourceDirectory, surveyed?: ServedSource[]): Promise<AutomaticStyle[]> {
  const served =
    surveyed ??
    (await survey(
      sources,
      (await sources.list()).map(({ id }) => id),
    ));
  const extracts = served.filter(isExtract);
  // One map is on one grid: Web Mercator, if any extract is.
  const grid = extracts.every(({ metadata }) => metadata.tileGrid) ? extracts[0]?.metadata.tileGrid : undefined;
  const ids = extracts.filter(({ metadata }) => sameGrid(metadata.tileGrid, grid)).map(({ id }) => id);
  if (ids.length < 2 || ids.length > MAX_EXTRACTS || served.some(({ id }) => id === ALL)) return [];
  const source = await sources.describe(ids.join()).catch(() => undefined);
  if (!source) return [];
  return BUILTIN_STYLES.filter((builtin) => builtin.suits(source)).map((builtin) => ({
    id: `${ALL}-${builtin.name}`,
    name: `All extracts (${builtin.name})`,
    source,
    builtin,
  }));
}

async function stylesOfSource(sources: SourceDirectory, id: string): Promise<AutomaticStyle[]> {
  try {
    return automaticStylesOf(await sources.describe(id));
  } catch (error) {
    if (hasCode(error, 'source_not_found')) return [];
    throw error;
  }
}

/** A source's own id always names its first style. */
export async function findAutomaticStyle(sources: SourceDirectory, id: string): Promise<AutomaticStyle | undefined> {
  const [first] = await stylesOfSource(sources, id);
  if (first) return { ...first, id };
  const builtin = BUILTIN_STYLES.find(({ name }) => id.endsWith(`-${name}`));
  const siblings = builtin ? await stylesOfSource(sources, id.slice(0, -builtin.name.length - 1)) : [];
  if (siblings.length > 0 || id !== `${ALL}-${builtin?.name}`) return siblings.find((style) => style.id === id);
  return (await stylesOfAll(sources)).find((style) => style.id === id);
}

export async function loadAutomaticStyle({ source, builtin }: AutomaticStyle): Promise<StyleDocument> {
  if (!builtin) return { style: inferStyle(source) };
  const document = await builtin.load();
  if (!source.id.includes(',')) return document;
  // Several extracts open with all of them in sight.
  return { ...document, style: { ...document.style, ...openingView({ ...source.metadata, center: undefined }) } };
}
