import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { coordRule, formatCoord, isValidCoord, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { CUT_SHORT } from './appender.js';

export function workDamaged(name: string): TilewrightError {
  return new TilewrightError('conflict', 'work_damaged', `The unfinished work on ${name} is damaged. Start it afresh.`);
}

/** Whether a failure to open earlier work says that its files are missing or wrong, and not that the disk fails now. */
export function showsDamage(error: unknown): boolean {
  return [CUT_SHORT, 'ENOENT', 'SQLITE_CORRUPT', 'SQLITE_NOTADB'].some((code) => hasCode(error, code));
}

export function writeFailure(name: string, cause: unknown): TilewrightError {
  if (cause instanceof TilewrightError) return cause;
  const message = `${name} cannot be written (${messageOf(cause)}). Check the path, its permissions and free space.`;
  return new TilewrightError('internal', 'write_failed', message, { cause });
}

export function checkHoldsTile(name: string, coord: TileCoord, maxzoom: number, grid?: TileGrid): void {
  if (isValidCoord(coord, grid) && coord.z <= maxzoom) return;
  const rule = `Zooms run from 0 to ${maxzoom}, and ${coordRule(grid)}.`;
  throw new TilewrightError('invalid', 'invalid_tile', `${name} cannot hold tile ${formatCoord(coord)}. ${rule}`);
}
