// The two models that no command line reaches. Each runs as a process of its own, so that its memory can be read.
import fs from 'node:fs';
import { splitFiles, Spread, StagedBuild } from '#libs/osm/tiler';
import { seededRandom } from '#tools/traffic';

const [model, input = ''] = process.argv.slice(2);

if (model === 'samples') {
  // One node in 127 of ten billion, a part at a time.
  const random = seededRandom(1);
  const spread = new Spread();
  for (let part = 0; part < 1000; part++) spread.add(Int32Array.from({ length: 2 * 79_000 }, () => random() * 2 ** 30));
  console.log(spread.coreOf({ minX: 0, minY: 0, maxX: 2 ** 30, maxY: 2 ** 30 }));
} else {
  // Every block is a part.
  fs.mkdirSync('work');
  await StagedBuild.use({ inputs: [input], threads: 2, memoryBytes: 2 ** 29 }, { folder: 'work' }, async (build) => {
    let round = await build.begin(() => splitFiles([input], build.exchange, 1));
    for (; round; round = (await build.next(round.stage))!) await build.run(round);
    console.log(await build.merge('out.pmtiles'));
  });
}
