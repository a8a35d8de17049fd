import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation, protoPath as healthProto } from 'grpc-health-check';
import {
  ControlServiceDefinition,
  ReadStreamServiceDefinition,
  TileStreamServiceDefinition,
} from '#libs/service/contracts';
import { TILE_SOURCE, type Contract, type TileSourceService } from '#libs/service/contracts';
import { PACKAGE_ROOT } from '#libs/core/files';
import { bearerOf, requireAdmin } from '#libs/platform/keys';
import { log } from '#libs/core/telemetry';
import { cannotListen, formatAddress, type Address } from '../address.js';
import type { Lifecycle } from '../lifecycle.js';
import type { LiveConfig } from '../live-config.js';
import { handlersFor, type Authorize } from './handlers.js';
import { methodReader, tileReader } from './stream-readers.js';
import { StreamServer } from './stream-server.js';
import { serverCredentials } from './tls.js';
import { CHANNEL_OPTIONS, textOf, wireMethods } from './wire.js';

export interface GrpcServerOptions {
  address: Address;
  implementations: Map<Contract, object>;
  config: LiveConfig;
  lifecycle: Lifecycle;
}

/** The health name that is `SERVING` for as long as the process answers. The empty name is readiness. */
const LIVENESS = 'liveness';

function addHealth(server: Server, serviceNames: string[], lifecycle: Lifecycle): void {
  const health = new HealthImplementation({ [LIVENESS]: 'SERVING' });
  const update = () => {
    for (const name of ['', ...serviceNames]) health.setStatus(name, lifecycle.isReady ? 'SERVING' : 'NOT_SERVING');
  };
  update();
  lifecycle.onChange(update);
  health.addToServer(server);
}

function addReflection(server: Server, serviceNames: string[]): void {
  const root = path.join(PACKAGE_ROOT, 'proto');
  const files = fs.readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.proto'));
  const definitions = loadSync([...files, healthProto], { includeDirs: [root], keepCase: true });
  new ReflectionService(definitions, { services: [...serviceNames, 'grpc.health.v1.Health'] }).addToServer(server);
}

async function listen(server: Server, address: Address, credentials: ServerCredentials, setting: string) {
  const bind = promisify(server.bindAsync.bind(server));
  const port = await bind(formatAddress(address), credentials).catch((cause: unknown) => {
    throw cannotListen(address, setting, cause);
  });
  log.debug(`Serving gRPC on ${formatAddress({ ...address, port })}.`);
}

/** Health alone and in the clear, for probes that cannot use TLS. */
async function serveHealth(address: Address, lifecycle: Lifecycle): Promise<Server> {
  const server = new Server();
  addHealth(server, [], lifecycle);
  await listen(server, address, ServerCredentials.createInsecure(), '[services] health_port');
  return server;
}

/** Offers the services with control, health and reflection, until the process drains. */
export async function serveGrpc({ address, implementations, config, lifecycle }: GrpcServerOptions): Promise<void> {
  const server = new Server(CHANNEL_OPTIONS);
  const authorize: Authorize = (metadata) =>
    requireAdmin(bearerOf(textOf(metadata, 'authorization')), config.current.auth.admin_token, address.host);
  const names: string[] = [ControlServiceDefinition.fullName];
  server.addService(wireMethods(ControlServiceDefinition), handlersFor(ControlServiceDefinition, config, authorize));
  for (const [contract, implementation] of implementations) {
    names.push(contract.definition.fullName);
    server.addService(wireMethods(contract.definition), handlersFor(contract.definition, implementation, authorize));
  }

  const streams = new StreamServer();
  names.push(ReadStreamServiceDefinition.fullName);
  server.addService(wireMethods(ReadStreamServiceDefinition), {
    read: streams.handlerFor(methodReader(implementations)),
  });
  const tileSource = [...implementations].find(([{ token }]) => token === TILE_SOURCE.token)?.[1] as
    TileSourceService | undefined;
  if (tileSource) {
    names.push(TileStreamServiceDefinition.fullName);
    server.addService(wireMethods(TileStreamServiceDefinition), {
      readTiles: streams.handlerFor(tileReader(tileSource)),
    });
  }
  addHealth(server, names, lifecycle);
  addReflection(server, names);

  const { tls, health_port: healthPort } = config.current.services;
  await listen(server, address, serverCredentials(tls), '--host and --port');
  const health = healthPort ? await serveHealth({ ...address, port: healthPort }, lifecycle) : undefined;

  lifecycle.onDrain(async (deadline) => {
    deadline.addEventListener('abort', () => server.forceShutdown());
    streams.drain();
    await promisify(server.tryShutdown.bind(server))();
    health?.forceShutdown();
  });
}
