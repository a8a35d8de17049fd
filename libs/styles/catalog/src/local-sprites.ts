import path from 'node:path';
import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { findSets, findSprite, type SpriteSource } from '#libs/styles/sprites';
import { decodeLeniently, formatLocalUrl } from './urls/index.js';
import { isRemote } from './documents.js';
import { tidyUrl, type Localizing } from './localizing.js';
import { LOOPBACK_ORIGIN } from './source-reference.js';

export interface ServedSprite {
  source: SpriteSource;
  /** Whether every SVG in it becomes an SDF icon. */
  isSdf: boolean;
}

export interface LocalSprites {
  sprite: StyleSpecification['sprite'];
  /** By the sprite's id. */
  served: Map<string, ServedSprite>;
}

const DEFAULT_ID = 'default';

/** Where the URL itself points. `{style}` and `{styleJsonFolder}` are tileserver-gl's. */
function namedPlaces({ file, spritesFolder }: Localizing, url: string): string[] {
  if (!file || !url || isRemote(url)) return [];
  const folder = path.dirname(file);
  const relative = decodeLeniently(url.replace(/^file:\/\//, ''))
    .replaceAll('{styleJsonFolder}', () => folder)
    .replaceAll('{style}', () => path.basename(file, '.json'));
  return [folder, spritesFolder].flatMap((root) => (root ? path.resolve(root, relative) : []));
}

/** Where a copy of another server's sprite would be put. */
function usualPlaces({ id: styleId, file, spritesFolder }: Localizing, id: string, url: string): string[] {
  const lastName = /([\w-][\w.-]*)(\?.*)?$/.exec(url)?.[1] ?? [];
  const besideStyle = id === DEFAULT_ID ? [lastName, 'sprite', 'sprites/sprite', 'icons'] : [id, lastName];
  const inSprites = id === DEFAULT_ID ? [styleId, `${styleId}/sprite`, lastName] : [id];
  return [
    ...(file ? besideStyle.flat().map((name) => path.join(path.dirname(file), name)) : []),
    ...(spritesFolder ? inSprites.flat().map((name) => path.join(spritesFolder, name)) : []),
  ];
}

async function locate(localizing: Localizing, id: string, url: string): Promise<SpriteSource | undefined> {
  if (localizing.icons) return { kind: 'drawings', svgs: localizing.icons, stamp: '' };
  for (const place of new Set([...namedPlaces(localizing, url), ...usualPlaces(localizing, id, url)])) {
    const source = await findSprite(place);
    if (source) return source;
  }
  return undefined;
}

/** Martin's `/sprite/a,b`. Among the style's sprites it goes by that path. */
async function locateSets(
  { spriteSets }: Localizing,
  url: string,
): Promise<(ServedSprite & { name: string }) | undefined> {
  const [, route, ids] = /^\/?(sprite|sdf_sprite)\/([^/?]+)$/.exec(url.replace(LOOPBACK_ORIGIN, '')) ?? [];
  const source =
    ids && spriteSets && (await findSets(spriteSets, decodeLeniently(ids).split(',')).catch(() => undefined));
  return source ? { name: `/${route}/${decodeLeniently(ids)}`, source, isSdf: route === 'sdf_sprite' } : undefined;
}

/** Points each of a style's sprites at its files here. A style that names none gets the one beside it. */
export async function localizeSprites(localizing: Localizing, areAllSdf = false): Promise<LocalSprites> {
  const { sprite: given = '' } = localizing.style;
  const served = new Map<string, ServedSprite>();
  const kept: { id: string; url: string }[] = [];
  for (const { id, url } of typeof given === 'string' ? [{ id: DEFAULT_ID, url: given }] : given) {
    const sets = await locateSets(localizing, tidyUrl(url));
    const source = sets?.source ?? (await locate(localizing, id, tidyUrl(url)));
    if (source) {
      const name = sets?.name ?? id;
      served.set(name, { source, isSdf: areAllSdf || sets?.isSdf === true });
      kept.push({ id, url: formatLocalUrl({ kind: 'sprite', style: localizing.id, sprite: name }) });
    } else if (isRemote(tidyUrl(url))) {
      kept.push({ id, url });
    } else if (localizing.isPeer && url.startsWith('/')) {
      localizing.warnings.push(`The sprite "${url}" is not on this server, so a proxy must send it elsewhere.`);
      kept.push({ id, url: formatLocalUrl({ kind: 'path', path: url }) });
    } else if (url) {
      localizing.warnings.push(
        `The sprite "${url}" is left out. Put its JSON and PNG, or a folder of SVGs, beside the style.`,
      );
    }
  }
  return { sprite: typeof given === 'string' || kept.length === 0 ? kept[0]?.url : kept, served };
}
