import { isDeepStrictEqual } from 'node:util';
import pLimit from 'p-limit';
import type { PostgresConfig } from '#libs/platform/config';
import { hasCode, messageOf } from '#libs/core/errors';
import { decompress, unionOfBounds, type Bounds } from '#libs/geo/tile';
import { isOnEarth, tileNear } from '#libs/geo/tile-grid';
import type { Publication, PublishedFunction, PublishedTable } from './catalog/publication.js';
import type { Pool } from './connection/pool.js';
import { measureBounds } from './queries/bounds.js';
import { callOf, tileOf, type TileRow } from './queries/function-tile.js';

/** What only the rows can tell. A new finding is a new object. */
export interface Probe {
  bounds?: Bounds;
  /** An uncompressed tile of a function, which shows what its layers are called. */
  sample?: Uint8Array;
  warning?: string;
}

interface ProbeState {
  probe: Probe;
  running?: Promise<void>;
  /** Where edits fell that the running probe may not see. */
  edited?: Bounds;
  dueAtMs: number;
  /** How long the last probe took. */
  workMs: number;
}

const SAMPLE_TIMEOUT_MS = 2000;
const NO_TIMEOUT_MS = 2 ** 31 - 1;

/** A table in use is measured again, as rows may have been added beyond its bounds, for a small share of the time. */
const MIN_REST_MS = 30_000;
const REST_PER_WORK = 500;
const REST_PER_WORK_WHEN_UNKNOWN = 20;

const EVERYWHERE: Bounds = [-180, -90, 180, 90];

/** Aliases of a table share its probe. */
const keyOf = (one: Publication) =>
  `${one.oid} ${one.kind === 'table' ? `${one.geometry.name} ${one.srid} ${JSON.stringify(one.filter)}` : ''} ${one.tileGrid?.id}`;

/** Looks at tables and functions in the background, a few at a time. */
export class MetadataProber {
  private readonly states = new Map<string, ProbeState>();
  private readonly limit;

  constructor(
    private readonly pool: Pool,
    private readonly settings: PostgresConfig,
    private readonly signal: AbortSignal,
  ) {
    this.limit = pLimit(settings.pool_size > 4 ? 2 : 1);
  }

  known(publication: Publication): Probe {
    return this.stateOf(publication).probe;
  }

  /** Starts a probe if one is due. It settles when none is running, and never rejects. */
  async refresh(publication: Publication): Promise<void> {
    const state = this.stateOf(publication);
    if (Date.now() >= state.dueAtMs && this.isNeeded(publication)) {
      state.running ??= this.limit(() => this.probe(publication, state)).finally(() => (state.running = undefined));
    }
    await state.running;
  }

  /** Follows an edit within `bounds`. After one that may be anywhere, the table has no bounds until it is measured. */
  noteEdit(table: PublishedTable, bounds: Bounds | undefined): void {
    const state = this.stateOf(table);
    if (state.running) state.edited = unionOfBounds([state.edited ?? bounds ?? EVERYWHERE, bounds ?? EVERYWHERE]);
    const known = state.probe.bounds;
    if (!known) return;
    const grown = bounds && unionOfBounds([known, bounds]);
    if (!grown) state.dueAtMs = Math.min(state.dueAtMs, Date.now() + state.workMs * REST_PER_WORK_WHEN_UNKNOWN);
    if (!isDeepStrictEqual(grown, known)) state.probe = { bounds: grown };
  }

  /** Forgets all others. */
  keep(publications: Publication[]): void {
    const kept = new Set(publications.map(keyOf));
    for (const key of this.states.keys()) if (!kept.has(key)) this.states.delete(key);
  }

  private stateOf(publication: Publication): ProbeState {
    const key = keyOf(publication);
    if (!this.states.has(key)) this.states.set(key, { probe: {}, dueAtMs: 0, workMs: 0 });
    return this.states.get(key)!;
  }

  private isNeeded({ kind, stated, comment, tileGrid }: Publication): boolean {
    if (kind === 'function') return !comment?.includes('"vector_layers"');
    return !stated.bounds && isOnEarth(tileGrid) && this.settings.auto_bounds !== 'skip';
  }

  private async probe(publication: Publication, state: ProbeState): Promise<void> {
    const startMs = Date.now();
    const isTable = publication.kind === 'table';
    state.edited = undefined;
    const probe = await (isTable ? this.measure(publication) : this.sample(publication));
    if (probe.bounds && state.edited) probe.bounds = unionOfBounds([probe.bounds, state.edited]);
    if (!isDeepStrictEqual(probe, state.probe)) state.probe = probe;
    state.workMs = Date.now() - startMs;
    state.dueAtMs = isTable ? Date.now() + Math.max(MIN_REST_MS, state.workMs * REST_PER_WORK) : Infinity;
  }

  private async measure(table: PublishedTable): Promise<Probe> {
    const { auto_bounds: mode, bounds_timeout_secs: limitSecs } = this.settings;
    const timeoutMs = mode === 'calc' ? NO_TIMEOUT_MS : limitSecs * 1000;
    try {
      return { bounds: await measureBounds(this.pool, table, { timeoutMs, signal: this.signal }) };
    } catch (error) {
      const reason = hasCode(error, 'database_timeout')
        ? `That takes over ${limitSecs} s. Give its bounds in the config, or set auto_bounds = "calc".`
        : messageOf(error);
      return { warning: `Its bounds could not be measured. ${reason}` };
    }
  }

  /** Nobody asked for this call, so it may change nothing, and may well fail for want of parameters. */
  private async sample(published: PublishedFunction): Promise<Probe> {
    const [west, south, east, north] = published.stated.bounds ?? [0, 0, 0, 0];
    const { z, x, y } = tileNear([(west + east) / 2, (south + north) / 2], published.minzoom, published.tileGrid);
    const text = `SET TRANSACTION READ ONLY; ${callOf(published, [...[z, x, y].map(String), "'{}'"])}`;
    try {
      const [row] = await this.pool.query<TileRow>({ text }, { timeoutMs: SAMPLE_TIMEOUT_MS, signal: this.signal });
      const tile = tileOf(row);
      return { sample: tile && (await decompress(tile)) };
    } catch {
      return {};
    }
  }
}
