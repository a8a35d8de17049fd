// OpenStreetMap's replication, as Geofabrik and planet.openstreetmap.org publish it. One folder holds `state.txt` for
// the latest sequence number, and for each number, such as 4333, `000/004/333.osc.gz` and `000/004/333.state.txt`.
import { hasCode, redact, TilewrightError } from '#libs/core/errors';
import { bytesOf, guardedDownload, type AllowedHosts, type HttpAnswer } from '#libs/core/http';
import { decodeText } from '#libs/core/text';
import { parseRetryAfter } from '#libs/tiles/sources';

export interface ReplicationState {
  sequence: number;
  /** ISO 8601. */
  timestamp: string;
}

const MAX_STATE_BYTES = 2 ** 20;
/** A search looks this far past a state file that is missing. */
const MAX_HOLE = 3;
const ABSENT = 'replication_file_missing';

/** A folder's URL with no credentials, query or last slash, by which two can be compared and one can be shown. */
export function plainUrlOf(url: string): string {
  if (!URL.canParse(url)) return url;
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/(state\.txt)?$/, '');
}

/** Either scheme leads to the same files, and old extracts name `http:`. */
export function isSameServer(a: string | undefined, b: string): boolean {
  const withoutScheme = (url: string) => plainUrlOf(url).replace(/^https?:/, '');
  return a !== undefined && withoutScheme(a) === withoutScheme(b);
}

const pathOf = (sequence: number) =>
  String(sequence)
    .padStart(9, '0')
    .replace(/(\d{3})(\d{3})$/, '/$1/$2');

/** A state file is a Java properties file, in which a colon has a backslash before it. */
export function parseState(text: string): ReplicationState | undefined {
  const valueOf = (key: string) =>
    new RegExp(`^\\s*${key}\\s*[=:]\\s*(\\S+)`, 'm').exec(text)?.[1]?.replaceAll('\\', '') ?? '';
  const [sequence, timestamp] = [valueOf('sequenceNumber'), valueOf('timestamp')];
  const isWhole =
    /^\d{1,15}$/.test(sequence) && /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/.test(timestamp);
  if (!isWhole || Number.isNaN(Date.parse(timestamp))) return undefined;
  return { sequence: Number(sequence), timestamp: new Date(timestamp).toISOString().replace('.000Z', 'Z') };
}

export class ReplicationServer {
  readonly name: string;

  constructor(
    private readonly url: string,
    private readonly options: AllowedHosts & { maxBytes: number; signal?: AbortSignal },
  ) {
    this.name = plainUrlOf(url);
  }

  latest(): Promise<ReplicationState> {
    return this.readState('state.txt');
  }

  /** Undefined if the server does not have it. */
  stateAt(sequence: number): Promise<ReplicationState | undefined> {
    return unlessAbsent(this.readState(`${pathOf(sequence)}.state.txt`));
  }

  /** The gzipped change file that leads to `sequence`. Undefined if the server does not have it. */
  async changes(sequence: number): Promise<AsyncIterable<Uint8Array> | undefined> {
    return (await unlessAbsent(this.get(`${pathOf(sequence)}.osc.gz`, this.options.maxBytes)))?.body;
  }

  /** The last sequence number whose changes are all in data of this time. Undefined if the server keeps none so old. */
  async sequenceAt(timestamp: string, latest: ReplicationState): Promise<number | undefined> {
    const isInData = (state: ReplicationState) => Date.parse(state.timestamp) <= Date.parse(timestamp);
    if (isInData(latest)) return latest.sequence;
    let found: number | undefined;
    for (let low = 0, high = latest.sequence - 1; low <= high;) {
      const middle = Math.floor((low + high) / 2);
      let [at, state] = [middle, await this.stateAt(middle)];
      while (!state && at < Math.min(high, middle + MAX_HOLE)) state = await this.stateAt(++at);
      // Servers delete their oldest files, so where there are none, the answer lies later.
      if (state && !isInData(state)) high = middle - 1;
      else low = at + 1;
      if (state && isInData(state)) found = at;
    }
    return found;
  }

  private async readState(name: string): Promise<ReplicationState> {
    const state = parseState(decodeText(await bytesOf(await this.get(name, MAX_STATE_BYTES))));
    if (state) return state;
    const message = `${this.name}/${name} has no sequenceNumber and timestamp. Check that replication_url names a folder of replication files.`;
    throw new TilewrightError('upstream', 'replication_state_invalid', message);
  }

  private get(name: string, maxBytes: number): Promise<HttpAnswer> {
    if (!URL.canParse(this.url)) {
      const message = `${JSON.stringify(redact(this.url))} is not a URL to follow. Set replication_url.`;
      throw new TilewrightError('invalid', 'invalid_url', message);
    }
    const url = new URL(this.url);
    url.pathname = `${url.pathname.replace(/\/(state\.txt)?$/, '')}/${name}`;
    const refusal = ({ status, headers }: HttpAnswer) => {
      const code =
        status === 404 || status === 410 ? ABSENT : status === 429 ? 'replication_rate_limited' : 'download_failed';
      const remedy = code === ABSENT ? 'Check replication_url.' : 'It will be asked again later.';
      const retryAfterSecs = parseRetryAfter(headers['retry-after']);
      return new TilewrightError('upstream', code, `${this.name}/${name} answered ${status}. ${remedy}`, {
        retryAfterSecs,
      });
    };
    return guardedDownload(url, { ...this.options, maxBytes, resumes: true, refusal });
  }
}

function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (hasCode(error, ABSENT)) return undefined;
    throw error;
  });
}
