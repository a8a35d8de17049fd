import { TilewrightError, toTilewrightError } from '#libs/core/errors';
import { log } from './log.js';

/** A `TilewrightError` is the caller's to report. Anything else is a fault here, and only this process has its stack. */
export function logIfUnexpected(error: unknown): void {
  if (error instanceof TilewrightError || toTilewrightError(error).kind !== 'internal') return;
  log.error({ err: error }, 'A call failed unexpectedly.');
}
