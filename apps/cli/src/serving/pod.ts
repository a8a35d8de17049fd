import { loadConfig, type ConfigRequest } from '#libs/platform/config';
import { addressesOf, parseAddress, type Address } from '#libs/service/runtime';
import { TilewrightError } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import { startWithGateway } from './gateway.js';
import { obeySignals, startServices } from './run.js';
import type { ServiceName } from './services.js';

const DEFAULT_GRPC_PORT = 50051;

export async function servePod(name: ServiceName, request: ConfigRequest): Promise<void> {
  if (name !== 'gateway' && request.flags.workers !== undefined) {
    const message = `--workers is for the gateway. To have more of the ${name} service, run more replicas.`;
    throw new TilewrightError('invalid', 'workers_not_offered', message);
  }
  const loaded = await loadConfig(request);
  let grpcAddress: Address | undefined;
  if (name !== 'gateway') {
    const [first] = addressesOf(loaded.config, name);
    const port = request.flags.port ? loaded.config.server.port : first ? parseAddress(first).port : DEFAULT_GRPC_PORT;
    grpcAddress = { host: loaded.config.server.host, port };
  }
  const options = { names: [name], mode: 'pod' as const, request, loaded, grpcAddress };
  const gateway = name === 'gateway' ? await startWithGateway(options) : undefined;
  const running = gateway?.running ?? (await startServices(options));
  obeySignals(running);
  const port = grpcAddress?.port ?? gateway?.ports.find(({ isAdmin }) => !isAdmin)?.port;
  if (await running.lifecycle.untilReady()) log.info({ port }, `The ${name} service is ready.`);
}
