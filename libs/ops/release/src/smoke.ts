// Whether a server does its work, asked as a map client would ask. It finds out for itself what there is to ask for.
import { randomInt } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { bytesOf, httpGet } from '#libs/core/http';
import { retry } from '#libs/core/retry';
import { tileNear, type TileGrid } from '#libs/geo/tile-grid';

export interface SmokeOptions {
  url: string;
  /** The admin token, or an API key that may read everything. */
  token?: string;
  /** How long to keep asking a server that says to try again. */
  retrySecs: number;
  /** Sources that may still be being built. Until they are there, the server counts as saying to try again. */
  waitFor?: string[];
  onPass(what: string): void;
}

interface TileJson {
  id: string;
  tiles: [string];
  center?: [lon: number, lat: number, zoom: number];
  minzoom?: number;
  maxzoom?: number;
  tileGrid?: TileGrid;
}

interface Answer {
  /** 0 stands for no answer. */
  status: number;
  body: Buffer;
  headers: IncomingHttpHeaders;
}

/** Of a catalog of thousands, so many are tried. */
const MAX_TRIED = 20;
const REQUEST_TIMEOUT_MS = 60_000;
const RETRY_MS = 500;
/** A tile this deep, at a random place near the centre, is in no cache that the other colour has filled. */
const RENDER_ZOOM = 22;
const RENDER_SPREAD_TILES = 1024;
const PNG_SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47]);

const failed = (reason: string) =>
  new TilewrightError('upstream', 'smoke_test_failed', `The smoke test failed: ${reason}`);

class Client {
  private readonly deadlineMs: number;
  /** The server's `route_prefix`, once a refusal has named it. */
  private prefix = '';

  constructor(private readonly options: SmokeOptions) {
    this.deadlineMs = Date.now() + options.retrySecs * 1000;
  }

  /** `absentCode` is the error code that also counts as an answer. */
  get(path: string, { absentCode, retryOn = [] }: { absentCode?: string; retryOn?: number[] } = {}): Promise<Answer> {
    let isTransient = false;
    const attempt = async (): Promise<Answer> => {
      const answer = await this.ask(this.prefix + path);
      const { status, body, headers } = answer;
      isTransient = [0, 503, ...retryOn].includes(status);
      if (status >= 200 && status < 300) return answer;
      const isProblem = headers['content-type']?.includes('problem+json');
      const {
        code,
        detail,
        route_prefix: prefix,
      } = isProblem ? (JSON.parse(body.toString()) as Record<string, string>) : {};
      if (prefix && !this.prefix) {
        this.prefix = prefix;
        return attempt();
      }
      if (code && code === absentCode) return { ...answer, body: Buffer.alloc(0) };
      throw failed(`${path} gave ${status || 'no answer'}: ${detail ?? body.toString().slice(0, 200)}`);
    };
    return retry(attempt, { delayMs: RETRY_MS, retryIf: () => isTransient && Date.now() <= this.deadlineMs });
  }

  async json<T>(path: string): Promise<T> {
    const { body, headers } = await this.get(path);
    if (!headers['content-type']?.includes('json')) throw failed(`${path} is not JSON. Is this a Tilewright server?`);
    return JSON.parse(body.toString()) as T;
  }

  private async ask(path: string): Promise<Answer> {
    const { url, token } = this.options;
    try {
      const response = await httpGet(url.replace(/\/$/, '') + path, {
        headers: token ? { authorization: `Bearer ${token}` } : {},
        timeoutMs: REQUEST_TIMEOUT_MS,
      });
      return { status: response.status, body: await bytesOf(response), headers: response.headers };
    } catch (error) {
      return { status: 0, body: Buffer.from(messageOf(error)), headers: {} };
    }
  }
}

async function checkTiles(client: Client): Promise<string[]> {
  const { loaded_sources: listed } = await client.json<{ loaded_sources: number }>('/ping');
  const sources = await client.json<TileJson[]>('/data.json');
  if (sources.length < listed) {
    throw failed(`only ${sources.length} of ${listed} sources open. The log of tile-source says why.`);
  }
  const paths = sources.slice(0, MAX_TRIED).map(({ id, tiles, center: [lon, lat, zoom] = [0, 0, 0], ...range }) => {
    const { z, x, y } = tileNear(
      [lon, lat],
      Math.min(Math.max(Math.floor(zoom), range.minzoom ?? 0), range.maxzoom ?? 22),
      range.tileGrid,
    );
    const [extension = '.pbf'] = /(?<=\{y\})\.\w+/.exec(tiles[0]) ?? [];
    return `/data/${encodeURIComponent(id)}/${z}/${x}/${y}${extension}`;
  });
  for (const path of paths) await client.get(path, { absentCode: 'tile_not_found' });
  return paths.map((path) => `a tile: ${path}`);
}

async function checkRenders(client: Client): Promise<string[]> {
  const styles = await client.json<{ id: string; error?: string }[]>('/styles.json?failed');
  const broken = styles.find(({ error }) => error);
  if (broken) throw failed(`the style "${broken.id}" is broken: ${broken.error}`);

  // Where the config has nothing kept, the header says nothing of a render.
  const keepsNothing = (await client.get('/styles.json')).headers['cache-control'] === 'no-store';
  const passed = [];
  const rendered = (await client.json<TileJson[]>('/rendered.json')).slice(0, MAX_TRIED);
  for (const { id, tileGrid, maxzoom = RENDER_ZOOM, center: [lon, lat] = [0, 0] } of rendered) {
    // Other grids reach the same scale at a lower zoom, and end there.
    const { z, x, y } = tileNear([lon, lat], tileGrid ? Math.min(maxzoom, RENDER_ZOOM) : RENDER_ZOOM, tileGrid);
    const near = (index: number) => index ^ randomInt(Math.min(RENDER_SPREAD_TILES, 2 ** z));
    const path = `/styles/${encodeURIComponent(id)}/256/${z}/${near(x)}/${near(y)}.png`;
    const { body, headers } = await client.get(path);
    if (!body.subarray(0, 4).equals(PNG_SIGNATURE)) throw failed(`${path} is not a PNG.`);
    if (headers['cache-control'] === 'no-store' && !keepsNothing) {
      throw failed(`${path} was drawn without something that did not load. The log of the renderer says what.`);
    }
    passed.push(`a render: ${path}`);
  }
  return passed;
}

async function checkSearches(client: Client): Promise<string[]> {
  const indexes = await client.json<{ id: string }[]>('/search.json');
  const paths = indexes.slice(0, MAX_TRIED).map(({ id }) => `/search?q=san&index=${encodeURIComponent(id)}`);
  for (const path of paths) await client.json(path);
  return paths.map((path) => `a search: ${path}`);
}

/** Fetches a tile of each source, renders each style and searches each index. Throws at the first that fails. */
export async function smokeTest(options: SmokeOptions): Promise<void> {
  const client = new Client(options);
  await client.get('/health');
  for (const id of options.waitFor ?? [])
    await client.get(`/data/${encodeURIComponent(id)}.json`, { retryOn: [404, 502] });
  let passes = 0;
  for (const check of [checkTiles, checkRenders, checkSearches]) {
    for (const what of await check(client)) {
      options.onPass(what);
      passes++;
    }
  }
  if (passes === 0) throw failed('the server has no source, style or search index.');
}
