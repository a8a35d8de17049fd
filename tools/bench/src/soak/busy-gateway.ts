// What a raster tile costs a gateway that has enough renderers to keep it busy. One render worker leaves it asleep nearly
// all the time, and it then wakes for each tile with cold processor caches and code that is not yet compiled. This
// machine has no room for more renderers, so one that replays the real renderer's pictures stands in for them.
import { Module } from '@nestjs/common';
import { parseConfig } from '#libs/platform/config';
import { RENDERER, type RendererService } from '#libs/service/contracts';
import { launch, type RunningServices } from '#libs/service/runtime';
import { freePort, isHealthy, scratchFolder, spawnCli } from '#tools/testbed';
import { cpuMsOf } from '../render/processes.js';
import { wrkRound } from '../wrk.js';
import { CLIENTS, podOf, type Bench } from './bench.js';

const HOST = '127.0.0.1';
const PICTURES = 100;
const LOAD = { seconds: 4, connections: CLIENTS };

function startReplay(pictures: Uint8Array[], port: number): Promise<RunningServices> {
  let turn = 0;
  const replay: RendererService = {
    describeRenderer: async () => ({ engine: 'cpu', version: 'replay' }),
    render: async ({ styleVersion = '' }) => {
      const data = pictures[turn++ % pictures.length]!;
      return { data, isComplete: true, styleVersion, rendererVersion: 'replay' };
    },
  };
  @Module({ providers: [{ provide: RENDERER.token, useValue: replay }], exports: [RENDERER.token] })
  class ReplayModule {}

  const loaded = { config: parseConfig({ server: { shutdown_delay_secs: 0 } }), hash: '', warnings: [] };
  const services = [{ name: 'renderer' as const, module: ReplayModule }];
  return launch({ services, mode: 'pod', loaded, load: async () => loaded, grpcAddress: { host: HOST, port } });
}

async function fetchPictures({ cluster }: Bench, paths: string[]): Promise<Uint8Array[]> {
  const pictures: Uint8Array[] = [];
  for (const path of paths) {
    const response = await fetch(cluster.urlOf('tilewright') + path);
    if (!response.ok) throw new Error(`${path} gave ${response.status}.`);
    pictures.push(new Uint8Array(await response.arrayBuffer()));
  }
  return pictures;
}

export async function measureBusyGateway(bench: Bench, drawn: string[]): Promise<void> {
  const { report } = bench;
  // Requests for one tile would share a call.
  const paths = [...new Set(drawn)];
  const step = Math.ceil(paths.length / PICTURES);
  const pictures = await fetchPictures(
    bench,
    paths.filter((_, i) => i % step === 0),
  );
  const [port, rendererPort, metricsPort] = [await freePort(), await freePort(), await freePort()];
  const addressOf = (service: string) => `${podOf(bench, service).address}:${podOf(bench, service).port('grpc')}`;
  const config = `
    cache.enabled = false
    server.shutdown_delay_secs = 0
    telemetry.prometheus_bind = "${HOST}:${metricsPort}"
    [services]
    tile_source = ["${addressOf('tile-source')}"]
    style = ["${addressOf('style')}"]
    renderer = ["${HOST}:${rendererPort}"]`;

  const replay = await startReplay(pictures, rendererPort);
  const flags = ['--config', 'gateway.toml', '--host', HOST, '--port', String(port)];
  const gateway = spawnCli(['service', 'gateway', ...flags], { cwd: scratchFolder({ 'gateway.toml': config }) });
  try {
    const url = `http://${HOST}:${port}`;
    await gateway.until(() => isHealthy(url));
    await wrkRound(url, paths, LOAD);
    const beforeMs = cpuMsOf([gateway.child.pid!]);
    const { requests, rate } = await wrkRound(url, paths, LOAD);
    const cpuMs = (cpuMsOf([gateway.child.pid!]) - beforeMs) / requests;
    const kilobytes = pictures.reduce((sum, { length }) => sum + length, 0) / pictures.length / 1000;
    const what = `The same from a renderer that replays them, ${Math.round(kilobytes)} kB each`;
    report.figure(what, rate, 'requests/s');
    report.figure(`${what}: CPU of gateway`, cpuMs, 'ms each', { atMost: 0.48 });
  } finally {
    await gateway.stop();
    await replay.stop();
  }
}
