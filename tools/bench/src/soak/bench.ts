// The chart's services as local processes, with a map to serve and a client.
import { LocalCluster, type Pod } from '#tools/local-cluster';
import { requestsOf, seededRandom, type RequestKind, type Site } from '#tools/traffic';
import { descendantsOf } from '../render/processes.js';
import type { Report } from '../report.js';
import { Load } from './load.js';
import { prepareSite } from './site.js';

export const CLIENTS = 32;

/** The caches are small, so that they are full after the first round and growth after it is a leak. */
const VALUES = {
  defaults: { replicas: 1 },
  cache: { maxMemory: '64mb' },
  config: {
    cache: { enabled: false, max_size_mb: 64 },
    server: { shutdown_delay_secs: 1 },
    render: { pool_size: 1 },
  },
};

export interface Bench {
  cluster: LocalCluster;
  load: Load;
  site: Site;
  report: Report;
}

export const podOf = ({ cluster }: Bench, service: string): Pod => cluster.pods(`tilewright-blue-${service}`)[0]!;
export const pidsOf = ({ process: { child } }: Pod) => [child.pid!, ...descendantsOf(child.pid!)];

export function pathsOf(site: Site, kind?: RequestKind): () => string {
  const requests = requestsOf(site, seededRandom(1));
  return () => {
    for (;;) {
      const request = requests.next().value;
      if (!kind || request.kind === kind) return request.path;
    }
  };
}

export async function withCluster(report: Report, work: (bench: Bench) => Promise<void>): Promise<void> {
  const cluster = await LocalCluster.start({ values: VALUES });
  const load = new Load(cluster.urlOf('tilewright'));
  try {
    await work({ cluster, load, report, site: await prepareSite(cluster) });
  } finally {
    load.close();
    await cluster.stop();
  }
}
