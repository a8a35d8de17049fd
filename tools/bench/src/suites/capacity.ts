// The CPU time that each kind of request takes of each service, run from the Helm chart as local processes: one replica of
// each, one render worker, real Redis, and nginx for the Service. The requests are those of the k6 scenarios, over Malta.
// Each kind is sent alone and flat out: with the caches off, and for vector tiles also on. All processes and the client
// share this machine's cores, so CPU time is the figure that carries over to a cluster. It takes about two minutes.
import type { Suite } from '../report.js';
import { withCluster } from '../soak/bench.js';
import { measureKinds } from '../soak/kinds.js';

export const run: Suite = (report) => withCluster(report, measureKinds);
