// Capacity, overload and memory of the six services, run from the Helm chart as local processes: one replica of each, one
// render worker, real Redis, and nginx for the Service. The load is the request mix of the k6 scenarios, over Malta.
//
// 1. The suite `capacity`, which also warms the services up.
// 2. The soak, in five rounds. Each measures the capacity for the whole mix anew, since caches fill; sends three times
//    that, without waiting for answers; and then half of it. Memory is the median over the calm part of a round.
//
// TILEWRIGHT_SOAK_SECS is the length of the soak, 600 by default. The first part takes about a minute and a half more.
import { residentMb } from '../render/processes.js';
import type { Suite } from '../report.js';
import { CLIENTS, pathsOf, pidsOf, podOf, withCluster, type Bench } from '../soak/bench.js';
import { measureKinds } from '../soak/kinds.js';
import { having, servedPerSec, type Answer } from '../soak/load.js';
import { median, quantile } from '../statistics.js';

const SOAK_SECS = Number(process.env.TILEWRIGHT_SOAK_SECS ?? 600);
const ROUNDS = 5;
/** Shares of a round. */
const PHASES = { capacity: 0.15, overload: 0.45, calm: 0.4 };
const SERVICES = ['gateway', 'tile-source', 'renderer', 'style', 'search', 'build'];

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const timesOf = (answers: Answer[]) => answers.map(({ tookMs }) => tookMs);

async function runRound(bench: Bench, nextPath: () => string) {
  const { load } = bench;
  const secs = SOAK_SECS / ROUNDS;
  const capacity = servedPerSec(await load.flatOut(nextPath, CLIENTS, secs * PHASES.capacity));
  const overload = await load.atRate(nextPath, capacity * 3, secs * PHASES.overload);

  const pids = SERVICES.map((service) => pidsOf(podOf(bench, service)));
  const samples: number[][] = [];
  const sampler = setInterval(
    () => samples.push(pids.map((ofPod) => sum(ofPod.map((pid) => residentMb(pid) || 0)))),
    500,
  );
  const calm = await load.atRate(nextPath, capacity / 2, secs * PHASES.calm);
  clearInterval(sampler);
  const memoryMb = SERVICES.map((_, i) => median(samples.map((sample) => sample[i]!)));
  return { capacity, overload: await Promise.all(overload), calm: await Promise.all(calm), memoryMb };
}

async function soak(bench: Bench): Promise<void> {
  const { report, site } = bench;
  const nextPath = pathsOf(site);
  const rounds: Awaited<ReturnType<typeof runRound>>[] = [];
  while (rounds.length < ROUNDS) rounds.push(await runRound(bench, nextPath));

  const overload = rounds.flatMap((round) => round.overload);
  const calm = rounds.flatMap((round) => round.calm);
  const settled = calm.filter(({ sentAtMs }) => sentAtMs > (SOAK_SECS / ROUNDS) * PHASES.calm * 500);
  const percent = (outcome: Answer['outcome']) => (100 * having(overload, outcome).length) / overload.length;
  const lastRefusalMs = having(calm, 'shed', 'failed', 'unsent').reduce((last, one) => Math.max(last, one.sentAtMs), 0);
  const p95 = (answers: Answer[], outcome: Answer['outcome']) => quantile(timesOf(having(answers, outcome)), 0.95);

  report.figure('The mix: capacity', median(rounds.map(({ capacity }) => capacity)), 'requests/s');
  report.figure('At half capacity: 95th percentile', p95(settled, 'served'), 'ms');
  report.figure('At three times capacity: served', percent('served'), '%');
  report.figure('At three times capacity: shed with 503', percent('shed'), '%', { atLeast: 1 });
  report.figure('At three times capacity: not sent, as too many were in flight', percent('unsent'), '%', { atMost: 0 });
  report.figure('At three times capacity: 95th percentile of those served', p95(overload, 'served'), 'ms');
  report.figure('At three times capacity: 95th percentile of those shed', p95(overload, 'shed'), 'ms');
  report.figure('Failed in any other way', having([...overload, ...calm], 'failed').length, 'requests', { atMost: 0 });
  report.figure('From the end of an overload to the last refusal', lastRefusalMs / 1000, 's', { atMost: 5 });

  const [second, last] = [rounds[1]!.memoryMb, rounds.at(-1)!.memoryMb];
  SERVICES.forEach((service, i) => report.figure(`Memory of ${service}, in the last round`, last[i]!, 'MB'));
  rounds.forEach(({ memoryMb }, i) => report.figure(`Memory of all six, round ${i + 1}`, sum(memoryMb), 'MB'));
  report.figure('Memory in the last round, to the second', sum(last) / sum(second), '×', { atMost: 1.1 });
}

export const run: Suite = async (report) => {
  if (!(SOAK_SECS >= 10)) throw new Error('TILEWRIGHT_SOAK_SECS must be a number of seconds, 10 or more.');
  await withCluster(report, async (bench) => {
    report.figure(`Soak over "${bench.site.source}"`, SOAK_SECS, 's');
    await measureKinds(bench);
    await soak(bench);
  });
};
