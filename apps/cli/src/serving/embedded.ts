import { loadConfig, type ConfigRequest } from '#libs/platform/config';
import { SERVICE_NAMES } from '#libs/service/contracts';
import { announce } from './announce.js';
import { startWithGateway } from './gateway.js';
import { obeySignals } from './run.js';

export async function serveEmbedded(request: ConfigRequest): Promise<void> {
  const loaded = await loadConfig(request);
  const { running, ports } = await startWithGateway({ names: SERVICE_NAMES, mode: 'embedded', request, loaded });
  obeySignals(running);
  await announce(running, ports);
}
