import type { RequestKind } from '#tools/traffic';
import { cpuMsOf } from '../render/processes.js';
import { CLIENTS, pathsOf, pidsOf, podOf, type Bench } from './bench.js';
import { measureBusyGateway } from './busy-gateway.js';
import { having, servedPerSec } from './load.js';

const WARM_SECS = 4;
const SECS = 6;

function repeating(paths: string[]): () => string {
  let turn = 0;
  return () => paths[turn++ % paths.length]!;
}

async function measureKind(bench: Bench, what: string, paths: string[], services: string[]): Promise<void> {
  const { load, report } = bench;
  const nextPath = repeating(paths);
  const cpuMs = () => services.map((service) => cpuMsOf(pidsOf(podOf(bench, service))));
  // Pictures are few in a second, and a renderer has much to load and compile.
  const slowness = services.includes('renderer') ? 2 : 1;
  await load.flatOut(nextPath, CLIENTS, WARM_SECS * slowness);
  const before = cpuMs();
  const answers = await load.flatOut(nextPath, CLIENTS, SECS * slowness);
  const served = having(answers, 'served').length;
  report.figure(what, servedPerSec(answers), 'requests/s');
  cpuMs().forEach((after, i) =>
    report.figure(`${what}: CPU of ${services[i]}`, (after - before[i]!) / served, 'ms each'),
  );
  for (const outcome of ['shed', 'failed'] as const) {
    const { length } = having(answers, outcome);
    if (length > 0) report.figure(`${what}: ${outcome}`, length, 'requests', { atMost: 0 });
  }
}

/** Each kind of request alone. It leaves the cluster with its cache on. */
export async function measureKinds(bench: Bench): Promise<void> {
  const { site, cluster } = bench;
  // Drawn beforehand, so that the client spends its time on sending.
  const drawn = (kind: RequestKind, count: number) => Array.from({ length: count }, pathsOf(site, kind));
  await measureKind(bench, 'Vector tiles, uncached', drawn('vector', 5000), ['gateway', 'tile-source']);
  await measureKind(bench, 'Raster tiles of 512 px, uncached', drawn('raster', 5000), ['gateway', 'renderer']);
  await measureBusyGateway(bench, drawn('raster', 5000));
  await measureKind(bench, 'Static maps of 600 × 400', drawn('static', 2000), ['gateway', 'renderer']);
  await measureKind(bench, 'Searches, uncached', drawn('search', 2000), ['gateway', 'search']);
  await cluster.upgrade({ config: { cache: { enabled: true } } });
  await measureKind(bench, 'Vector tiles, cached', drawn('vector', 200), ['gateway']);
}
