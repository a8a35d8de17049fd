import { Argument, type Command } from 'commander';
import {
  addConfigOptions,
  addRequireKeys,
  addWorkers,
  configRequestOf,
  wholeNumber,
  type ConfigOptions,
} from '../options.js';
import { SERVICES, type ServiceName } from '../serving/services.js';

export function addService(program: Command): void {
  const command = program
    .command('service')
    .description('run one service, as a pod does')
    .addArgument(new Argument('<name>').choices(Object.keys(SERVICES)))
    .option('--host <host>', 'the address to listen on (default: [server] host)')
    .option(
      '-p, --port <port>',
      "the port to listen on (default: the gateway's [server] port, or the service's first in [services])",
      wholeNumber(1, 65535),
    );
  addRequireKeys(addConfigOptions(addWorkers(command))).action(async (name: ServiceName, options: ConfigOptions) => {
    const { servePod } = await import('../serving/pod.js');
    await servePod(name, configRequestOf([], options));
  });
}
