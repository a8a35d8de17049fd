// Styles that were saved through the API. Each is another style and the changes to it, so it follows its base.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { retry } from '#libs/core/retry';
import { warnOnce } from '#libs/core/telemetry';
import { RevalidatingCache } from '#libs/platform/cache';
import { openStore, type ObjectStore } from '#libs/platform/storage';
import type { Customization } from './customize/index.js';
import { digestOf } from './documents.js';
import { changedHistory } from './history.js';
import type { ResolvedStyle } from './resolve.js';
import { formatLocalUrl, mapStyleUrls, parseLocalUrl } from './urls/index.js';

export interface SavedStyle extends Customization {
  id: string;
  name: string;
  /** The id of a style that is not itself saved. */
  base: string;
}

const KEY = 'styles/saved.json';
const FORMAT = 1;
const MAX_STYLES = 500;
/** An object store that has never answered holds up the other styles no longer than this. */
const WAIT_MS = 2000;

async function read(store: ObjectStore): Promise<{ styles: SavedStyle[]; etag?: string }> {
  const object = await store.get(KEY);
  if (!object) return { styles: [] };
  const { format, styles } = JSON.parse(object.data.toString()) as { format: number; styles: SavedStyle[] };
  if (format === FORMAT) return { styles, etag: object.etag };
  const message = `${KEY} in the object store has format ${format}, from a newer release. Upgrade Tilewright.`;
  throw new TilewrightError('internal', 'format_too_new', message);
}

const notFound = (id: string) =>
  new TilewrightError('not-found', 'style_not_found', `There is no style "${id}". /styles.json lists the styles.`);

/** The styles that saved ones are made from. */
interface Bases {
  get(id: string): Promise<ResolvedStyle>;
  /** Whether the config or a source has it, which goes before a saved style. */
  isOwn(id: string): Promise<boolean>;
}

/** They are one object in the store, so that every replica has them after one read. With no store there are none. */
export class SavedStyles {
  private readonly cache = new RevalidatingCache<SavedStyle[]>(async () =>
    this.storageUrl ? (await read(await this.store())).styles : [],
  );
  private opening?: Promise<ObjectStore>;

  constructor(
    private readonly storageUrl: string | undefined,
    private readonly bases: Bases,
  ) {}

  /** Those that can be had now, and that no other style hides. */
  async list(): Promise<SavedStyle[]> {
    const styles = await this.available();
    const isHidden = await Promise.all(styles.map(({ id }) => this.bases.isOwn(id)));
    return styles.filter((_, index) => !isHidden[index]);
  }

  async resolve(id: string): Promise<ResolvedStyle> {
    const saved = await this.find(id);
    // A base that has gone may have left its id to a saved style, which could lead round in a circle.
    if (!saved || !(await this.bases.isOwn(saved.base))) throw notFound(saved?.base ?? id);
    return withChanges(saved, await this.bases.get(saved.base));
  }

  /** A base that is itself saved gives its own base, and its changes under the new ones. */
  async save(style: SavedStyle): Promise<void> {
    if (await this.bases.isOwn(style.id)) {
      const message = `The config or a source has the style "${style.id}" already. Choose another id.`;
      throw new TilewrightError('conflict', 'style_id_taken', message);
    }
    await checkColours(style, await this.bases.get(style.base));
    const { base = style.base, colours, labels, lang } = (await this.find(style.base)) ?? {};
    const changes = {
      colours: { ...colours, ...style.colours },
      labels: style.labels ?? labels,
      lang: style.lang ?? lang,
    };
    await this.put(style.id, { ...style, ...changes, base });
  }

  async delete(id: string): Promise<void> {
    if (!(await this.cache.get()).some((style) => style.id === id)) throw notFound(id);
    await this.put(id);
  }

  private async available(): Promise<SavedStyle[]> {
    const listing = Promise.resolve(this.cache.get()).catch((error: unknown) => {
      warnOnce(`The saved styles cannot be read: ${messageOf(error)}`);
      return [];
    });
    return Promise.race([listing, sleep(WAIT_MS, [], { ref: false })]);
  }

  private async find(id: string): Promise<SavedStyle | undefined> {
    const saved = (await this.available()).find((style) => style.id === id);
    return saved && !(await this.bases.isOwn(id)) ? saved : undefined;
  }

  /** Replaces the style of that id or, with no `style`, deletes it. */
  private async put(id: string, style?: SavedStyle): Promise<void> {
    const store = await this.store();
    const conflict = new TilewrightError('conflict', 'styles_changed', 'Others are saving styles too. Try again.');
    const attempt = async () => {
      const { styles, etag } = await read(store);
      const next = [...styles.filter((one) => one.id !== id), ...(style ? [style] : [])];
      if (next.length > MAX_STYLES) {
        throw new TilewrightError('too-large', 'too_many_styles', `${MAX_STYLES} styles are saved. Delete one first.`);
      }
      if (!(await store.putIf(KEY, JSON.stringify({ format: FORMAT, styles: next }), etag))) throw conflict;
    };
    await retry(attempt, { retries: 8, delayMs: 50, jitter: true, retryIf: (error) => error === conflict });
    this.cache.forget();
  }

  private store(): Promise<ObjectStore> {
    return (this.opening ??= openStore(this.storageUrl!));
  }
}

async function checkColours({ colours = {} }: SavedStyle, base: ResolvedStyle): Promise<void> {
  const known = Object.keys((await import('./customize/index.js')).coloursOf(base.style));
  const unknown = Object.keys(colours).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const remedy = known.length > 0 ? `It has ${known.join(', ')}.` : 'Only the built-in styles name their colours.';
  throw new TilewrightError('invalid', 'style_colour_unknown', `"${base.id}" has no colour "${unknown}". ${remedy}`);
}

/** Its sprite and files are under its own id, so that a key for it needs none for its base. */
async function withChanges(saved: SavedStyle, base: ResolvedStyle): Promise<ResolvedStyle> {
  const { customize } = await import('./customize/index.js');
  const { id, name } = saved;
  const style = mapStyleUrls({ ...customize(base.style, saved), name }, (url) => {
    const local = parseLocalUrl(url);
    const isOwn = (local?.kind === 'sprite' || local?.kind === 'file') && local.style === base.id;
    return isOwn ? formatLocalUrl({ ...local, style: id }) : url;
  });
  return {
    ...base,
    id,
    name,
    style,
    version: digestOf([base.version, saved]),
    history: changedHistory(base.history, saved),
  };
}
