// The tile stage alone, for features that are not from OSM.
import type { BuildContext } from '../context.js';
import { FeatureFile } from '../features/feature-file.js';
import type { FeatureWriter } from '../features/feature-writer.js';
import type { Plan } from '../plan.js';
import { Exchange } from '../work/exchange.js';
import { WorkFolder } from '../work/work-folder.js';
import { cutTiles } from './harvest.js';
import { takePackets } from './packets.js';
import { TaskRunner } from './runner.js';
import { fileOf } from './task.js';
import type { TileTotals } from './tile.js';

/** `add` runs on this thread. */
export async function tileFeatures(
  plan: Plan,
  context: BuildContext,
  add: (writer: FeatureWriter) => Promise<void>,
  take: (packet: Uint8Array) => Promise<void>,
): Promise<TileTotals> {
  const { storeFolder, runBytes, partBytes } = context.resources;
  const folder = await WorkFolder.open(storeFolder);
  const address = { folder: folder.path };
  const exchange = new Exchange(address);
  const noProfile = {
    profile: { kind: 'basemap' as const },
    profileFolder: folder.path,
    sandbox: true,
    hasSearch: false,
  };
  const runner = new TaskRunner(context, exchange, { ...noProfile, exchange: address });
  try {
    const name = fileOf('external');
    const trailer = await exchange.write(name, async (file) => {
      const features = new FeatureFile(plan, runBytes, file);
      await add(features.writer);
      return features.finish();
    });
    const tasks = await cutTiles(exchange, new Map([[name, trailer]]), {
      plan,
      keepsCells: false,
      mostWork: partBytes,
    });
    const advance = context.meter.begin(
      'tiles',
      tasks.reduce((sum, { work }) => sum + work, 0),
    );
    return await takePackets(exchange, take, {
      pending: runner.start(tasks, ({ work }) => advance(work)),
      signal: context.options.signal,
    });
  } finally {
    await runner.close();
    folder.close();
  }
}
