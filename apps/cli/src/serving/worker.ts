import { service as gateway } from '#apps/gateway';
import { TILE_SOURCE } from '#libs/service/contracts';
import { launch, type RunningServices } from '#libs/service/runtime';
import { PrimaryLink, type Pipe } from '#libs/service/workers';
import { surviveStrayRejections } from './run.js';

export const joinPrimary = (): Promise<PrimaryLink> => PrimaryLink.join(process as Pipe);

/** Starts the gateway in this process, on the services of the primary. */
export async function startWorker(primary: PrimaryLink): Promise<RunningServices> {
  surviveStrayRejections();
  const tileSource = primary.client(TILE_SOURCE);
  const archives = tileSource && (await import('#apps/tile-source'));
  return launch({
    services: [gateway],
    mode: primary.mode,
    loaded: primary.loaded,
    load: async () => primary.loaded,
    primary,
    clientOf: (contract, config, events) =>
      contract.token === TILE_SOURCE.token
        ? archives?.withLocalArchives(tileSource!, config, events)
        : primary.client(contract),
  });
}
