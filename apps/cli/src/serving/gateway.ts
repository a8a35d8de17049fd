import { builtFile } from '#libs/core/files';
import type { LoadedConfig } from '#libs/platform/config';
import type { Port, RunningServices } from '#libs/service/runtime';
import { startServices, type RunOptions } from './run.js';

export interface RunningGateway {
  running: RunningServices;
  ports: Port[];
}

/** Starts the gateway and the other services in `names`. With `[server] workers`, only those others run in this process. */
export async function startWithGateway(options: RunOptions & { loaded: LoadedConfig }): Promise<RunningGateway> {
  const { names, loaded } = options;
  if (loaded.config.server.workers === 1) {
    const running = await startServices(options);
    const { Listeners } = await import('#apps/gateway');
    return { running, ports: running.get(Listeners).ports };
  }
  const { Workers } = await import('#libs/service/workers');
  const workers = await Workers.open(builtFile('apps/cli/src/serving/worker.child.js'), loaded);
  const others = names.filter((name) => name !== 'gateway');
  const running = await startServices({ ...options, names: others, workers, isHeld: true });
  await workers.serve(running);
  await running.begin({ isRestart: false });
  return { running: { ...running, stop: () => running.stop().then(() => workers.stop()) }, ports: workers.ports };
}
