// What updates have changed since the base was built. Each row stands in for what the base has under its key. An update
// is one transaction, so one that is killed leaves nothing.
import { Database, type Statement } from '#libs/core/sqlite';
import type { LandPoint } from '../read/land-points.js';
import type { SeaReport } from '../read/add-sea.js';
import type { InputArea } from '../read/sea.js';
import type { Plan } from '../plan.js';
import type { CoverageRecord } from '../stages/survey.js';
import type { TileTotals } from '../stages/tile.js';
import type { ReadSummary } from '../summary.js';

/** Types are numbered as in `MEMBER_TYPES`. NULL stands for what was deleted. */
const SCHEMA = `
  CREATE TABLE facts (name TEXT PRIMARY KEY, json TEXT) WITHOUT ROWID;
  -- JSON.
  CREATE TABLE objects (type INTEGER, id INTEGER, version INTEGER, object TEXT, PRIMARY KEY (type, id)) WITHOUT ROWID;
  -- Which of those objects have, or once had, a node or a member.
  CREATE TABLE uses (type INTEGER, id INTEGER, user_type INTEGER, user INTEGER, PRIMARY KEY (type, id, user_type, user)) WITHOUT ROWID;
  -- All the features that one owner has in a cell.
  CREATE TABLE extents (cell INTEGER, owner INTEGER, extent BLOB, PRIMARY KEY (cell, owner));
  -- How many more features a layer has than in the base, in the cells that may be crowded.
  CREATE TABLE growth (cell INTEGER, layer INTEGER, features INTEGER, PRIMARY KEY (cell, layer)) WITHOUT ROWID;
  CREATE TABLE digests (cell INTEGER, layer INTEGER, square INTEGER, digest BLOB, PRIMARY KEY (cell, layer, square));
  CREATE TABLE held (feature_order INTEGER PRIMARY KEY, features TEXT);
  CREATE TABLE coast (id INTEGER PRIMARY KEY, way BLOB);
  CREATE TABLE tiles (cell INTEGER, z INTEGER, y INTEGER, x INTEGER, revision INTEGER, data BLOB, PRIMARY KEY (cell, z, y, x));
  CREATE INDEX tiles_by_revision ON tiles (revision);
  CREATE TABLE places (type INTEGER, id INTEGER, revision INTEGER, places TEXT, PRIMARY KEY (type, id));
  CREATE INDEX places_by_revision ON places (revision);
  -- Of the Wikidata ids that the base's search index does not have.
  CREATE TABLE qranks (wikidata TEXT PRIMARY KEY, qrank REAL) WITHOUT ROWID;
`;

export type Tally = Pick<ReadSummary, 'features' | 'skipped' | 'repaired'>;

export interface Facts {
  /** It rises with each update, and goes on in a new base. */
  revision: number;
  /** That of the base, and that which the search index has reached. */
  baseRevision: number;
  indexRevision: number;
  plan: Plan;
  summary: Omit<ReadSummary, 'spilledBytes'>;
  totals: TileTotals;
  coverage: CoverageRecord;
  inputAreas: InputArea[];
  /** They are all that there are, up to `maxRank`. */
  land: { points: LandPoint[]; maxRank?: number };
  seaReport: SeaReport;
  /** What the summary has from the sea, and from the held features. */
  tallies: Record<'sea' | 'settle', Tally>;
}

export class ChangesFile {
  private readonly statements = new Map<string, Statement>();

  private constructor(readonly db: Database) {}

  static create(file: string, facts: Facts): void {
    const changes = new ChangesFile(new Database(file));
    try {
      changes.db.transaction(() => {
        changes.db.exec(SCHEMA);
        changes.save(facts);
      });
    } finally {
      changes.close();
    }
  }

  static open(file: string): ChangesFile {
    return new ChangesFile(new Database(file));
  }

  sql<Row = unknown>(text: string): Statement<unknown[], Row> {
    let statement = this.statements.get(text);
    if (!statement) this.statements.set(text, (statement = this.db.prepare(text)));
    return statement as Statement<unknown[], Row>;
  }

  /** Rows may be written meanwhile, but not to the tables that are read. */
  rows<Row>(text: string, ...params: unknown[]): Iterable<Row> {
    return this.db.prepare<unknown[], Row>(text).iterate(...params);
  }

  numbers(text: string, ...params: unknown[]): Float64Array {
    return Float64Array.from(
      this.db
        .prepare<unknown[], number>(text)
        .pluck()
        .iterate(...params),
    );
  }

  facts(): Facts {
    const rows = this.sql<{ name: string; json: string }>('SELECT * FROM facts').all();
    return Object.fromEntries(rows.map(({ name, json }) => [name, JSON.parse(json)])) as Facts;
  }

  save(facts: Partial<Facts>): void {
    for (const [name, value] of Object.entries(facts))
      this.sql('REPLACE INTO facts VALUES (?, ?)').run(name, JSON.stringify(value));
  }

  /** What was not committed is lost. */
  close(): void {
    this.db.close();
  }
}
