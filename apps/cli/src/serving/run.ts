import { loadConfig, type ConfigRequest, type LoadedConfig } from '#libs/platform/config';
import { launch, type LaunchOptions, type RunningServices } from '#libs/service/runtime';
import { log } from '#libs/core/telemetry';
import { exitWith } from '../exit.js';
import { SERVICES, type ServiceName } from './services.js';

export interface RunOptions extends Pick<LaunchOptions, 'mode' | 'grpcAddress' | 'isHeld' | 'workers'> {
  names: readonly ServiceName[];
  request: ConfigRequest;
  /** The result of `request`, if the caller has it already. */
  loaded?: LoadedConfig;
}

/** Starts services in this process. */
export async function startServices({ names, request, loaded, ...rest }: RunOptions): Promise<RunningServices> {
  // Split processes share a terminal, where one copy of each warning is enough.
  const isQuiet = rest.mode === 'split' && !names.includes('gateway') && !rest.workers;
  const adopted = async (result: LoadedConfig) => {
    if (!isQuiet) for (const warning of result.warnings) log.warn(warning);
    const { plugins } = result.config;
    if (plugins.length > 0) await (await import('#libs/tiles/sources')).loadPlugins(plugins);
    return result;
  };
  const load = async () => adopted(await loadConfig(request));
  const first = await (loaded ? adopted(loaded) : load());
  const services = await Promise.all(names.map(async (name) => (await SERVICES[name]()).service));
  return launch({ ...rest, services, loaded: first, load });
}

/** Reloads on SIGHUP. Stops on SIGTERM or SIGINT, and then runs `afterStop`. */
export function obeySignals(running: RunningServices, afterStop?: () => Promise<void>): void {
  let askedAtMs: number | undefined;
  const stop = () => {
    // npm passes on a Ctrl-C that we get from the terminal as well. A later one means "now".
    if (askedAtMs !== undefined && Date.now() - askedAtMs > 500) process.exit(1);
    if (askedAtMs !== undefined) return;
    askedAtMs = Date.now();
    running
      .stop()
      .then(afterStop)
      .then(() => process.exit(0), exitWith);
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
  // The reloader logs why it failed.
  process.on('SIGHUP', () => void running.reloader.reload(true).catch(() => undefined));
  surviveStrayRejections();
}

/** One request's stray promise is no reason to drop all the others. */
export function surviveStrayRejections(): void {
  process.on('unhandledRejection', (error) => log.error({ err: error }, 'A background task failed unexpectedly.'));
}
