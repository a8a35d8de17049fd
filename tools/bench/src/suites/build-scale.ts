// The made-up country at Germany's size and at a fortieth of that, each with its search index and within 4 GB. Then the
// smaller one on one thread, step by step, for the share of the work that more machines do not shorten.
// `TILEWRIGHT_BENCH_NODES` sets the larger size.
import path from 'node:path';
import { StagedBuild } from '#libs/osm/tiler';
import { scratchFolder } from '#tools/testbed';
import { countryOf, ourCostOf, reportCost } from '../osm/cost.js';
import type { Report, Suite } from '../report.js';

const SIZES = [10e6, Number(process.env.TILEWRIGHT_BENCH_NODES ?? 430e6)];
const BUDGET_MB = 4096;
/** A build has one task of each. */
const SINGLE_TASKS = ['sea', 'external', 'settle', 'index'];

async function reportShares(report: Report, input: string): Promise<void> {
  const folder = scratchFolder();
  const microseconds = new Map<string, number>();
  const timed = async <Result>(step: string, work: () => Promise<Result>) => {
    const before = process.cpuUsage();
    const result = await work();
    const { user, system } = process.cpuUsage(before);
    microseconds.set(step, (microseconds.get(step) ?? 0) + user + system);
    return result;
  };
  const options = { inputs: [input], searchIndexFile: path.join(folder, 'out.search'), threads: 1 };
  await StagedBuild.use(options, { folder: scratchFolder() }, async (build) => {
    let round = await timed('split and plan', () => build.begin());
    for (let next; round; round = next!) {
      const { stage, tasks } = round;
      for (const task of tasks)
        await timed(SINGLE_TASKS.includes(task.kind) ? task.kind : `${stage}, in parts`, () =>
          build.run({ stage, tasks: [task] }),
        );
      next = await timed('split and plan', () => build.next(stage));
    }
    await timed('merge', () => build.merge(path.join(folder, 'out.pmtiles')));
  });
  const total = [...microseconds.values()].reduce((sum, each) => sum + each);
  for (const [step, spent] of microseconds) report.figure(`Share of CPU time: ${step}`, (100 * spent) / total, '%');
}

export const run: Suite = async (report) => {
  const perNode: number[] = [];
  for (const size of SIZES) {
    const { file, nodes } = await countryOf(size);
    const cost = await ourCostOf([
      'build',
      file,
      '--output',
      'out.pmtiles',
      '--search-index',
      'out.search',
      '--memory',
      `${BUDGET_MB}MB`,
    ]);
    const what = `${Math.round(nodes / 1e6)} million nodes`;
    reportCost(report, what, cost, BUDGET_MB);
    for (const [name, key] of [
      ['work files', 'spilledBytes'],
      ['tiles', 'tileBytes'],
    ] as const)
      report.figure(`${what}: ${name}`, cost.summary[key]! / 2 ** 20, 'MB');
    report.figure(`${what}: search entries`, cost.summary.searchEntries!, '');
    perNode.push(cost.seconds / nodes);
  }
  report.figure('Time for each node, the larger beside the smaller', perNode[1]! / perNode[0]!, '×', { atMost: 1.3 });
  await reportShares(report, (await countryOf(SIZES[0]!)).file);
};
