// Puts a new entry where a fresh index would have it, so that queries read the same entries in the same order.
import { ENTRY_ORDER, ID_STEP } from '../format.js';
import type { Statements } from '../statements.js';
import type { Entries } from './entries.js';
import type { NewRow } from './rows.js';

/** Entries that have run out of gaps are spread over ids that give each at least this many. */
const MIN_STEP = ID_STEP / 4;

/** The id of the last entry that sorts before a row, or 0. */
function idBefore(sql: Statements, { rank, lon, lat, details, spellings, context }: NewRow): number {
  const probe = sql(`SELECT id, (${ENTRY_ORDER}) < (?, ?, ?, ?, ?, ?) FROM entries WHERE id >= ? LIMIT 1`).raw();
  let low = 0;
  for (let high = (sql('SELECT max(id) FROM entries').pluck().get() as number | null) ?? 0; low < high;) {
    const middle = Math.ceil((low + high) / 2);
    const [id, isBefore] = probe.get(-rank, lon, lat, details, spellings, context, middle) as [number, number];
    if (isBefore) low = id;
    else high = middle - 1;
  }
  return low;
}

export function insertInOrder(sql: Statements, entries: Entries, row: NewRow): void {
  const before = idBefore(sql, row);
  const after =
    (sql('SELECT min(id) FROM entries WHERE id > ?').pluck().get(before) as number | null) ?? before + 2 * ID_STEP;
  if (after - before > 1) return entries.insert(Math.floor((before + after) / 2), row);

  for (let reach = ID_STEP; ; reach *= 2) {
    const [first, last] = [Math.max(1, before - reach), before + reach];
    const ids = sql('SELECT id FROM entries WHERE id BETWEEN ? AND ?').pluck().all(first, last) as number[];
    const step = Math.floor((last - first) / (ids.length + 1));
    if (step < MIN_STEP) continue;
    const rows = ids.map((id) => entries.get(id));
    ids.forEach((id, at) => entries.delete(id, rows[at]!));
    rows.splice(ids.indexOf(before) + 1, 0, row);
    return rows.forEach((one, at) => entries.insert(first + at * step + (step >> 1), one));
  }
}
