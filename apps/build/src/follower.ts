import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { messageOf } from '#libs/core/errors';
import { gauge, log, warnOnce, type Labels } from '#libs/core/telemetry';
import { BuildStores, followIfDue, followingOf, type Following } from '#libs/osm/jobs';
import { EventBus } from '#libs/platform/events';
import { isLiveColour, Lifecycle, LiveConfig } from '#libs/service/runtime';
import type { Manifest } from '#libs/tiles/tilesets';

/** Lets the start, or a run of changes, pass. */
const SETTLE_MS = 500;

/** Keeps the tilesets that follow replication current, and reports the age of every tileset's data. */
@Injectable()
export class Follower implements OnApplicationBootstrap {
  /** The rounds under way, by tileset. A slow server holds up no other. */
  private readonly rounds = new Map<string, Promise<unknown>>();
  private next?: { atMs: number; timer: NodeJS.Timeout };

  constructor(
    @Inject(BuildStores) private readonly stores: BuildStores,
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
    @Inject(EventBus) private readonly events: EventBus,
  ) {
    gauge('tileset_data_age_seconds', "Age of the data in a tileset's live version, by whether it follows", (report) =>
      this.reportAges(report).catch(() => undefined),
    );
  }

  onApplicationBootstrap(): void {
    const lookSoon = () => this.lookBy(Date.now() + SETTLE_MS);
    this.lifecycle.onBegin(() => {
      lookSoon();
      this.events.subscribe('source-changed', lookSoon);
      this.config.onReload(() => ({ commit: lookSoon }));
      // A round that is broken off gives its tileset back to the other replicas.
      this.lifecycle.onDrain(async () => void (await Promise.all(this.rounds.values())));
    });
  }

  private lookBy(atMs: number): void {
    if (this.lifecycle.stopping.aborted || (this.next && this.next.atMs <= atMs)) return;
    clearTimeout(this.next?.timer);
    const look = () => {
      this.next = undefined;
      this.lookBy(Date.now() + this.config.current.build.follow_secs * 1000);
      // Those who read the store to serve it report that it is unavailable.
      this.startRounds().catch((error: unknown) => log.debug(`No tileset was followed: ${messageOf(error)}`));
    };
    this.next = { atMs, timer: setTimeout(look, atMs - Date.now() + 1).unref() };
  }

  private async startRounds(): Promise<void> {
    if (!(await isLiveColour(this.config.current))) return;
    for (const live of await this.liveVersions()) {
      const following = followingOf(live, this.config.current);
      if (following) this.startRound(live.tileset, following);
    }
  }

  private startRound(id: string, following: Following): void {
    const { stopping: signal } = this.lifecycle;
    if (signal.aborted || this.rounds.has(id)) return;
    const round = followIfDue({ stores: this.stores, config: this.config.current, id, following, signal })
      .then((atMs) => this.lookBy(atMs))
      .catch((error: unknown) => warnOnce(`"${id}" is not following: ${messageOf(error)}`))
      .finally(() => this.rounds.delete(id));
    this.rounds.set(id, round);
  }

  private async liveVersions(): Promise<Manifest[]> {
    const { tilesets } = this.stores;
    const read = async (id: string) => tilesets.manifest(id, (await tilesets.liveVersion(id)) ?? '');
    const manifests = await Promise.all((await tilesets.ids()).map((id) => read(id).catch(() => undefined)));
    return manifests.filter((manifest) => manifest !== undefined);
  }

  private async reportAges(report: (value: number, labels: Labels) => void): Promise<void> {
    for (const live of await this.liveVersions()) {
      const { tileset, replication } = live;
      const follows = String(followingOf(live, this.config.current) !== undefined);
      if (replication?.timestamp) report((Date.now() - Date.parse(replication.timestamp)) / 1000, { tileset, follows });
    }
  }
}
