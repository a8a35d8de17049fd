import type { LiveConfig } from '#libs/service/runtime';
import type { Reload, WorkerConfig, WorkerMethods } from '../protocol.js';

type ReloadMethods = Pick<WorkerMethods, 'prepareReload' | 'commitReload' | 'discardReload'>;

/** Takes the primary's reloads, one step at a time. `offer` sets what `config` loads next. */
export function followConfig(config: LiveConfig, offer: (loaded: WorkerConfig) => void): ReloadMethods {
  let queue: Promise<unknown> = Promise.resolve();

  function inTurn(step: () => Promise<unknown>): Promise<void> {
    const done = queue.then(async () => void (await step()));
    queue = done.catch(() => undefined);
    return done;
  }

  function prepare({ reloadId, loaded }: Reload): Promise<unknown> {
    offer(loaded);
    return config.prepareReload({ reloadId, force: true });
  }

  return {
    prepareReload: (reload) => inTurn(() => prepare(reload)),
    discardReload: (reloadId) => inTurn(() => config.finishReload({ reloadId, commit: false })),
    commitReload: (reload) =>
      inTurn(async () => {
        const commit = () => config.finishReload({ reloadId: reload.reloadId, commit: true });
        await commit().catch(() => prepare(reload).then(commit));
        config.loadedAtUnix = reload.loadedAtUnix;
      }),
  };
}
