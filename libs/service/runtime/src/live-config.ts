import { isDeepStrictEqual } from 'node:util';
import { keysRequired, lostGuards, watchFolders, type Config, type LoadedConfig } from '#libs/platform/config';
import type { ControlService } from '#libs/service/contracts';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { log, warnOnce } from '#libs/core/telemetry';

/** What a part of the process has made ready for a new config. Exactly one of the two methods is called. */
export interface Staged {
  /** Swaps it in. It must not fail or wait: close what it replaces in the background. */
  commit(): void;
  discard?(): void | Promise<void>;
}

/** Throws to refuse the config. Changes nothing that requests can see. */
export type Prepare = (next: Config, loaded: LoadedConfig) => Staged | Promise<Staged>;

interface Pending {
  reloadId: string;
  loaded: LoadedConfig;
  staged: Staged[];
  expiry: NodeJS.Timeout;
}

/** A prepared reload is dropped if the process that asked for it never says how it ends. */
const PENDING_LIFETIME_MS = 120_000;

/** Listeners and connections are set up once. */
const settingsReadAtStart = ({ server, services, redis, storage, telemetry }: Config) => ({
  '[server] host, port, admin_bind or data_dir': [server.host, server.port, server.admin_bind, server.data_dir],
  '[server] workers': server.workers,
  '[services]': services,
  '[redis]': redis,
  '[storage]': storage,
  '[telemetry]': { ...telemetry, metrics_label_cardinality: undefined },
});

/** The config in force in this process. Read `current` at each use, or follow changes with `onReload`. */
export class LiveConfig implements ControlService {
  loadedAtUnix = unixNow();
  private readonly preparers: Prepare[] = [];
  private pending?: Pending;

  constructor(
    private loaded: LoadedConfig,
    private readonly load: () => Promise<LoadedConfig>,
    /** For a worker, whose primary says what has changed. */
    private readonly isQuiet = false,
  ) {}

  get current(): Config {
    return this.loaded.config;
  }

  get hash(): string {
    return this.loaded.hash;
  }

  onReload(prepare: Prepare): void {
    this.preparers.push(prepare);
  }

  /** A value made from the config, and made again with each reload. */
  derive<T>(make: (config: Config) => T): { readonly current: T } {
    const holder = { current: make(this.current) };
    this.onReload((next) => {
      const value = make(next);
      return { commit: () => void (holder.current = value) };
    });
    return holder;
  }

  async prepareReload({ reloadId, force }: { reloadId: string; force: boolean }): Promise<{ changed: boolean }> {
    const loaded = await this.load();
    if (!force && loaded.hash === this.hash) return { changed: false };
    const [lost] = lostGuards(this.current.auth, loaded.config.auth);
    if (lost && loaded.requiresKeys) throw keysRequired(lost);
    const staged = await this.stage(loaded);
    discard(this.takePending()?.staged);
    const expiry = setTimeout(() => discard(this.takePending()?.staged), PENDING_LIFETIME_MS).unref();
    this.pending = { reloadId, loaded, staged, expiry };
    return { changed: true };
  }

  async finishReload({ reloadId, commit }: { reloadId: string; commit: boolean }): Promise<object> {
    const pending = this.pending?.reloadId === reloadId ? this.takePending() : undefined;
    if (!commit) discard(pending?.staged);
    else if (pending) this.commit(pending);
    else throw new TilewrightError('conflict', 'reload_superseded', 'Another reload came between. Reload again.');
    return {};
  }

  /** Serves the files that come to the searched folders, and drops those that go. Each process looks for itself. */
  followFolders(signal: AbortSignal): Promise<void> {
    return watchFolders({
      settings: () => ({ folders: this.loaded.folders ?? [], intervalMs: this.current.server.watch_secs * 1000 }),
      onChange: (growing) => this.rediscover(growing),
      signal,
    });
  }

  private async rediscover(growing: string[]): Promise<void> {
    const before = this.loaded;
    const loaded = await before.rediscover?.(growing).catch((error: unknown) => {
      warnOnce(`A change in a served folder is not followed yet: ${messageOf(error)}`);
      throw error;
    });
    if (!loaded || loaded.hash === before.hash) return;
    const staged = await this.stage(loaded);
    if (this.pending || this.loaded !== before) {
      discard(staged);
      throw new Error('A reload came between.');
    }
    for (const warning of loaded.warnings) if (!before.warnings.includes(warning)) warnOnce(warning);
    this.commit({ loaded, staged });
  }

  private async stage(next: LoadedConfig): Promise<Staged[]> {
    const staged: Staged[] = [];
    try {
      for (const prepare of this.preparers) staged.push(await prepare(next.config, next));
    } catch (error) {
      discard(staged);
      throw error;
    }
    return staged;
  }

  private commit({ loaded, staged }: Pick<Pending, 'loaded' | 'staged'>): void {
    if (!this.isQuiet) this.warnOfChanges(loaded.config);
    this.loaded = loaded;
    this.loadedAtUnix = unixNow();
    for (const one of staged) one.commit();
    if (!this.isQuiet) log.info({ config_hash: loaded.hash }, 'Reloaded the config.');
  }

  private warnOfChanges(next: Config): void {
    const before: Record<string, unknown> = settingsReadAtStart(this.current);
    for (const [name, value] of Object.entries(settingsReadAtStart(next))) {
      if (!isDeepStrictEqual(value, before[name])) log.warn(`The change to ${name} takes effect at the next restart.`);
    }
    for (const lost of lostGuards(this.current.auth, next.auth)) log.warn(lost);
  }

  private takePending(): Pending | undefined {
    const { pending } = this;
    clearTimeout(pending?.expiry);
    this.pending = undefined;
    return pending;
  }
}

function unixNow(): number {
  return Math.floor(Date.now() / 1000);
}

function discard(staged: Staged[] = []): void {
  for (const one of staged) {
    Promise.resolve(one.discard?.()).catch((error) =>
      log.warn(`Dropping a prepared reload failed: ${messageOf(error)}`),
    );
  }
}
