import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { PostgresConfig } from '#libs/platform/config';
import { messageOf, toTilewrightError } from '#libs/core/errors';
import { InFlightMap } from '#libs/core/in-flight';
import { retry } from '#libs/core/retry';
import { sendCancel } from './cancel.js';
import { connect, type Client } from './connect.js';
import { explain, isConnectionLost, tookTooLong } from './failures.js';
import { urlsOfHosts } from './hosts.js';

export interface Statement {
  text: string;
  values?: unknown[];
  /** Has it prepared once for each connection, where sessions last. One name always stands for one text. */
  name?: string;
}

export interface QueryOptions {
  signal?: AbortSignal;
  /** In place of `query_timeout_secs`. It includes the wait for a connection. */
  timeoutMs?: number;
}

interface Opened {
  pool: pg.Pool;
  isPooled: boolean;
  /** Present if the URL has other hosts. Gives up this one, so that the next query chooses afresh. */
  leave?: () => void;
}

const IDLE_MS = 5 * 60_000;
const CANCEL_ATTEMPTS = 4;
const CANCEL_WAIT_MS = 500;

/**
 * PostGIS functions are costly enough on paper to set off JIT compilation, which takes longer than most tiles. Users'
 * functions often name PostGIS's without a schema.
 */
const SESSION_SETUP = `
  SELECT pg_catalog.set_config(name, 'off', false) FROM pg_catalog.pg_settings WHERE name = 'jit';
  SELECT pg_catalog.set_config('search_path',
    concat_ws(', ', nullif(current_setting('search_path'), ''), extnamespace::regnamespace), false)
  FROM pg_catalog.pg_extension WHERE extname = 'postgis'`;

/** One query's claim on a connection. It fails at once when it is given up, and the server is told afterwards. */
class Claim {
  reason?: Error;
  onGiveUp?: () => void;

  constructor(private readonly reject: (reason: Error) => void) {}

  giveUp(reason: Error): void {
    if (this.reason) return;
    this.reject((this.reason = reason));
    this.onGiveUp?.();
  }
}

/** Whether the query ended. A request that reaches the server before the query does is ignored, so it is repeated. */
async function cancel(client: Client, running: Promise<unknown>): Promise<boolean> {
  const ended = running.then(
    () => true,
    () => true,
  );
  for (let attempt = 0; attempt < CANCEL_ATTEMPTS; attempt++) {
    await sendCancel(client);
    if (await Promise.race([ended, sleep(CANCEL_WAIT_MS, false, { ref: false })])) return true;
  }
  return false;
}

/** `client.query` would first copy a config object by its property descriptors, which is slow. */
function rowsOf<Row>(client: Client, { text, values, name }: Statement, isPooled: boolean): Promise<Row[]> {
  return new Promise((resolve, reject) => {
    const query = new pg.Query(text, values, (error, results: pg.QueryResult | pg.QueryResult[]) => {
      if (error) reject(error);
      else resolve((Array.isArray(results) ? results.at(-1)! : results).rows as Row[]);
    });
    client.query(Object.assign(query, { name: isPooled ? undefined : name }));
  });
}

/** Runs queries on a bounded number of connections, each with a time limit. Failures are `TilewrightError`s. */
export class Pool {
  private opening?: Promise<Opened>;
  private readonly prepared = new WeakSet<Client>();
  private readonly working = new InFlightMap<Claim, Promise<unknown>>();

  constructor(private readonly settings: PostgresConfig) {}

  /** Of several statements in one text, it gives the rows of the last. */
  async query<Row>(statement: Statement, options: QueryOptions = {}): Promise<Row[]> {
    const { signal, timeoutMs = this.settings.query_timeout_secs * 1000 } = options;
    signal?.throwIfAborted();
    let claim!: Claim;
    const rows = new Promise<Row[]>((resolve, reject) => {
      claim = new Claim(reject);
      const work = this.run<Row>(statement, claim)
        .then(resolve, (error: unknown) => reject(explain(error)))
        .then(() => this.working.delete(claim));
      this.working.set(claim, work);
    });
    const leave = () => claim.giveUp(toTilewrightError(signal?.reason));
    const timer = setTimeout(() => claim.giveUp(tookTooLong(timeoutMs)), timeoutMs);
    signal?.addEventListener('abort', leave);
    try {
      return await rows;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', leave);
    }
  }

  /** Queries in flight finish first. */
  async close(): Promise<void> {
    while (this.working.size > 0) await this.workSoFar();
    const { opening } = this;
    this.opening = undefined;
    await opening?.then(({ pool }) => pool.end()).catch(() => undefined);
  }

  private workSoFar(): Promise<unknown> {
    return Promise.all(this.working.entries().map(([, work]) => work));
  }

  private run<Row>(statement: Statement, claim: Claim): Promise<Row[]> {
    let mayRetry = false;
    const attempt = async () => {
      mayRetry = false;
      const opened = await (this.opening ??= this.open());
      try {
        const client = (await opened.pool.connect()) as Client & pg.PoolClient;
        // After a restart, every connection that was idle may turn out to be dead.
        mayRetry = this.prepared.has(client);
        return await this.runOn<Row>(client, opened, statement, claim);
      } catch (error) {
        // A wait for a free connection says nothing of the host.
        if (opened.leave && isConnectionLost(error) && !messageOf(error).includes('timeout exceeded')) {
          opened.leave();
          mayRetry = true;
        }
        throw error;
      }
    };
    const retryIf = (error: unknown) => mayRetry && isConnectionLost(error) && !claim.reason;
    return retry(attempt, { retries: this.settings.pool_size, retryIf });
  }

  private async runOn<Row>(
    client: Client & pg.PoolClient,
    { isPooled, leave }: Opened,
    statement: Statement,
    claim: Claim,
  ) {
    let cancelling: Promise<boolean> | undefined;
    let isBroken = false;
    try {
      if (claim.reason) return [];
      const send = () => (claim.reason ? Promise.resolve([]) : rowsOf<Row>(client, statement, isPooled));
      const running = this.prepared.has(client) ? send() : this.setUp(client, isPooled).then(send);
      return await new Promise<Row[]>((resolve, reject) => {
        running.then(resolve, reject);
        claim.onGiveUp = () => {
          cancelling = cancel(client, running);
          resolve([]);
        };
      });
    } catch (error) {
      isBroken = isConnectionLost(error);
      throw error;
    } finally {
      claim.onGiveUp = undefined;
      if (cancelling) isBroken = !(await cancelling);
      client.release(isBroken);
      if (isBroken) leave?.();
    }
  }

  private async setUp(client: Client, isPooled: boolean): Promise<void> {
    if (!isPooled) await client.query(SESSION_SETUP);
    this.prepared.add(client);
  }

  /** A first connection finds out whether TLS is to be used, and whether there is a pooler. */
  private async open(): Promise<Opened> {
    const { connection_string: url, pool_size: max, query_timeout_secs: timeoutSecs } = this.settings;
    try {
      const { client, options, isPooled } = await connect(url, this.settings);
      await client.end();
      // Claims time out first, and say so better.
      const connectionTimeoutMillis = timeoutSecs * 1000 + 100;
      const pool = new pg.Pool({ ...options, max, idleTimeoutMillis: IDLE_MS, connectionTimeoutMillis });
      // The pool drops a connection that breaks while idle, and the query on any other fails by itself.
      pool.on('error', () => undefined).on('connect', (fresh) => fresh.on('error', () => undefined));
      if (urlsOfHosts(url).length === 1) return { pool, isPooled };
      let hasLeft = false;
      const leave = () => {
        if (hasLeft) return;
        hasLeft = true;
        this.opening = undefined;
        // Queries that wait for one of its connections would wait for good if it ended now.
        void this.workSoFar()
          .then(() => pool.end())
          .catch(() => undefined);
      };
      return { pool: pool.on('error', leave), isPooled, leave };
    } catch (error) {
      this.opening = undefined;
      throw error;
    }
  }
}
