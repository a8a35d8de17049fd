// The ways in which any source fails. `name` comes from `nameOfLocation`.
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { formatCoord, type TileCoord } from '#libs/geo/tile';

export function sourceChanged(name: string): TilewrightError {
  const message = `${name} changed while it was being read. Try again.`;
  return new TilewrightError('unavailable', 'source_changed', message, { retryAfterSecs: 1 });
}

export function sourceClosed(name: string): TilewrightError {
  return new TilewrightError('unavailable', 'source_closed', `${name} has been closed. Open it again.`);
}

/** `problem` continues a sentence that starts with the name. */
export function sourceDamaged(name: string, problem: string, cause?: unknown): TilewrightError {
  const message = `${name} ${problem}. Replace it with a complete, good copy.`;
  return new TilewrightError('internal', 'source_damaged', message, { cause });
}

export function sourceTruncated(name: string, size: number, neededSize: number): TilewrightError {
  return sourceDamaged(name, `is truncated: it has ${size} bytes and needs ${neededSize}`);
}

/** `problem` continues a sentence that starts with the name, and goes on to the remedy. */
export function sourceUnsupported(name: string, problem: string): TilewrightError {
  return new TilewrightError('internal', 'source_unsupported', `${name} ${problem}`);
}

export function tileDamaged(coord: TileCoord, problem: string): TilewrightError {
  const message = `Tile ${formatCoord(coord)} is damaged: ${problem}. Make the tile again, or use a good copy.`;
  return new TilewrightError('internal', 'tile_damaged', message);
}

/** Explains an error of the file system. A missing file is not `not-found`, which would say that nothing is wrong. */
export function fileFailure(name: string, cause: unknown): TilewrightError {
  if (cause instanceof TilewrightError) return cause;
  if (hasCode(cause, 'ENOENT') || hasCode(cause, 'ENOTDIR')) {
    const message = `${name} does not exist. Put the file there, or correct its path.`;
    return new TilewrightError('unavailable', 'source_missing', message, { cause });
  }
  const message = hasCode(cause, 'EACCES')
    ? `${name} cannot be read: permission denied. Let this user read the file and its folders.`
    : `${name} cannot be read (${messageOf(cause).replace(/, \w+ '.*/, '')}). Check the file and its disk.`;
  return new TilewrightError('unavailable', 'source_unreadable', message, { cause });
}

/** Explains an HTTP status with which another server refused a request. */
export function originRefused(name: string, status: number, retryAfter?: string | null): TilewrightError {
  const failure = (code: string, remedy: string, kind: 'upstream' | 'unavailable' = 'upstream') =>
    new TilewrightError(kind, code, `The server of ${name} answered ${status}. ${remedy}`, {
      retryAfterSecs: parseRetryAfter(retryAfter),
    });
  if (status === 429) {
    return failure('origin_rate_limited', 'It limits requests: try again later, or use a local copy.', 'unavailable');
  }
  if (status === 404 || status === 410) return failure('source_missing', 'The file is not there: check the URL.');
  if (status === 401 || status === 403) return failure('origin_denied', 'Access is denied: check the credentials.');
  return failure('origin_failed', 'Try again later, or check that server.');
}

/** The header holds either seconds or a date. */
export function parseRetryAfter(header?: string | null): number | undefined {
  if (!header) return undefined;
  const secs = /^\d+$/.test(header) ? Number(header) : Math.ceil((Date.parse(header) - Date.now()) / 1000);
  return secs > 0 ? secs : undefined;
}
