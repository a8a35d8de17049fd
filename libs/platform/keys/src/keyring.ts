import { createHash } from 'node:crypto';
import { TilewrightError } from '#libs/core/errors';
import { Grant } from './grant.js';
import { originMatcher } from './origins.js';

/** One `[[auth.keys]]` table. */
export interface KeySettings {
  key: string;
  sources?: string[];
  styles?: string[];
  only_styles?: string[];
  origins?: string[];
  requests_per_minute?: number;
}

export interface KnownKey {
  /** Stands for the key in Redis, and does not give it away. */
  digest: string;
  grant: Grant;
  /** Styles whose sources it may read as well. Only the style service knows which those are. */
  drawnStyles?: string[];
  requestsPerMinute?: number;
  allowsOrigin?: (origin: string) => boolean;
}

export class Keyring {
  private readonly keys = new Map<string, KnownKey>();

  constructor(settings: readonly KeySettings[]) {
    for (const { key, sources, styles, only_styles, origins, requests_per_minute } of settings) {
      this.keys.set(key, {
        digest: createHash('sha256').update(key).digest('hex').slice(0, 32),
        grant: new Grant(
          only_styles ? { sources: sources ?? [], styles: [...only_styles, ...(styles ?? [])] } : { sources, styles },
        ),
        drawnStyles: only_styles,
        requestsPerMinute: requests_per_minute,
        allowsOrigin: origins && originMatcher(origins),
      });
    }
  }

  /** With no keys, the server is open to all. */
  get isEmpty(): boolean {
    return this.keys.size === 0;
  }

  /** `originOf` gives that of the page that made the request, if it says. Few keys need to know. */
  authenticate(key: string | undefined, originOf: () => string | undefined): KnownKey {
    if (!key) {
      const message = 'This server needs an API key. Send it as ?key= or in the X-API-Key header.';
      throw new TilewrightError('unauthenticated', 'key_required', message);
    }
    const known = this.keys.get(key);
    if (!known)
      throw new TilewrightError('unauthenticated', 'key_unknown', 'This API key is not known. Check it for typos.');
    if (!known.allowsOrigin) return known;
    const origin = originOf();
    if (!known.allowsOrigin(origin ?? '')) {
      const from = origin ? `from ${origin}` : 'without an Origin or Referer header';
      const message = `This API key may not be used ${from}. Call from one of the key's origins, or use another key.`;
      throw new TilewrightError('forbidden', 'key_wrong_origin', message);
    }
    return known;
  }
}
