import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { messageOf } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import { TILE_SOURCE, type TileSourceService } from '#libs/service/contracts';
import { ChangeLog, Stamps, type LogRef, type TileHistory } from '#libs/tiles/history';

/** Only for sharing: whatever is known of a source or a style holds its own logs. */
const RECENT_LOGS = { max: 64, ttl: 60_000, ttlAutopurge: true };

export interface Stamped {
  historyJson?: string;
  /** With these, a cache key outlasts the updates that leave its tiles alone. Without, it holds the version. */
  stamps?: Stamps;
}

/** Fetches the logs of what updates have changed. */
@Injectable()
export class ChangeLogs {
  private readonly logs = new LRUCache<string, Promise<ChangeLog>>(RECENT_LOGS);

  constructor(@Inject(TILE_SOURCE.token) private readonly service: TileSourceService) {}

  /** Undefined if there is no history, or if it cannot be had now. */
  async stampsOf(historyJson: string | undefined, last?: Stamped): Promise<Stamps | undefined> {
    if (!historyJson) return undefined;
    if (last?.stamps && last.historyJson === historyJson) return last.stamps;
    const history = JSON.parse(historyJson) as TileHistory;
    try {
      return new Stamps(history, await Promise.all(history.logs.map((ref) => this.fetch(ref))));
    } catch (error) {
      log.debug(`A change log could not be read, so cached tiles of earlier versions go unused: ${messageOf(error)}`);
      return undefined;
    }
  }

  private fetch({ source, sha256 }: LogRef): Promise<ChangeLog> {
    const known = this.logs.get(sha256);
    if (known) return known;
    const fetching = this.service
      .getChangeLog({ source, sha256 })
      .then(({ data }) => ChangeLog.decode(data, `The change log of ${source}`));
    this.logs.set(sha256, fetching);
    fetching.catch(() => this.logs.delete(sha256));
    return fetching;
  }
}
