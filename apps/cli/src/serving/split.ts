// `--split`: the gateway runs here, and each other service in a child process on a loopback port.
import { once } from 'node:events';
import net from 'node:net';
import { loadConfig, type ConfigRequest } from '#libs/platform/config';
import { BACKEND_NAMES } from '#libs/service/contracts';
import { announce } from './announce.js';
import { startWithGateway } from './gateway.js';
import { obeySignals } from './run.js';
import { ServiceProcess } from './service-process.js';

const HOST = '127.0.0.1';

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as net.AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

export async function serveSplit(given: ConfigRequest): Promise<void> {
  const ports = await freePorts(BACKEND_NAMES.length);
  const addresses = BACKEND_NAMES.map((name, i) => [name.replace('-', '_'), [`${HOST}:${ports[i]}`]] as const);
  const request: ConfigRequest = { ...given, services: Object.fromEntries(addresses) };
  const loaded = await loadConfig(request);

  const children = BACKEND_NAMES.map(
    (name, i) => new ServiceProcess({ name, request, grpcAddress: { host: HOST, port: ports[i]! } }),
  );
  const { running, ports: listening } = await startWithGateway({ names: ['gateway'], mode: 'split', request, loaded });
  obeySignals(running, async () => void (await Promise.all(children.map((child) => child.stop()))));

  // With no Redis to carry events, this process relays them.
  if (!loaded.config.redis.url) {
    const broadcast = (message: string) => children.forEach((child) => child.send(message));
    const receive = running.events.bridge(broadcast);
    for (const child of children) child.onMessage(receive).onMessage(broadcast);
  }
  await Promise.all(children.map((child) => child.started));
  for (const child of children) child.begin();
  await announce(running, listening);
}
