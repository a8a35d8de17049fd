import { counted } from '#libs/core/text';

export { counted, formatBytes, formatDuration } from '#libs/core/text';

export const formatCount = (count: number) => count.toLocaleString('en');

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

const AGE_UNITS = [
  ['year', 365 * 86_400, 2],
  ['day', 86_400, 2],
  ['hour', 3600, 2],
  ['minute', 60, 0],
] as const;

/** Such as `3 hours old`. */
export function formatAge(iso: string): string {
  const ageSecs = Math.max(0, (Date.now() - Date.parse(iso)) / 1000);
  const [unit, secs] = AGE_UNITS.find(([, secs, least]) => ageSecs >= secs * least) ?? AGE_UNITS[3];
  return ageSecs < 60 ? 'under a minute old' : `${counted(Math.floor(ageSecs / secs), unit)} old`;
}

export function zoomRange({ minzoom, maxzoom }: { minzoom?: number; maxzoom?: number }): string | undefined {
  if (minzoom === undefined || maxzoom === undefined) return undefined;
  return minzoom === maxzoom ? `z${minzoom}` : `z${minzoom}–${maxzoom}`;
}
