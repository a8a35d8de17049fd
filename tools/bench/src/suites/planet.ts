// What could grow without bound on the way to a planet, each alone at a planet's count and in a real build.
// `TILEWRIGHT_BENCH_MODELS` names some of them.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from '#tools/testbed';
import { costOf, ourCostOf, reportCost, type Cost } from '../osm/cost.js';
import { boundaries, coast, motorways, routes, tangle, writePbf, writeShapefile } from '../planet/made-up.js';
import type { Report, Suite } from '../report.js';

const IN_PROCESS = fileURLToPath(new URL('../planet/in-process.js', import.meta.url));
const INPUT = 'in.osm.pbf';

interface Model {
  what: string;
  budgetMb: number;
  run(folder: string, build: (...flags: string[]) => ReturnType<typeof ourCostOf>, report: Report): Promise<Cost>;
}

const ofPbf = (
  what: string,
  budgetMb: number,
  objects: () => Parameters<typeof writePbf>[1],
  ...flags: string[]
): Model => ({
  what,
  budgetMb,
  run(folder, build) {
    writePbf(path.join(folder, INPUT), objects());
    return build(INPUT, ...flags);
  },
});

const MODELS: Record<string, Model> = {
  samples: {
    what: "The samples of 10 billion nodes, for the map's centre",
    budgetMb: 256,
    run: () => costOf(process.execPath, [IN_PROCESS, 'samples']),
  },
  cell: ofPbf(
    '3 million motorways in one cell of zoom 3',
    512,
    () => motorways(3e6),
    '--minzoom',
    '3',
    '--maxzoom',
    '5',
  ),
  relations: ofPbf('17 million relations', 1024, () => routes(17e6), '--minzoom', '4', '--maxzoom', '4'),
  parts: {
    what: '2,100 parts, each of which needs all the others',
    budgetMb: 512,
    run(folder) {
      const { objects, perBlock } = tangle(2100);
      writePbf(path.join(folder, INPUT), objects, perBlock);
      return costOf(process.execPath, [IN_PROCESS, 'parts', INPUT], folder);
    },
  },
  coast: ofPbf('A coast of 90 million nodes and 1.2 million ways, to zoom 11', 2048, coast, '--maxzoom', '11'),
  water: {
    what: 'Water polygons of 74 million points, to zoom 8',
    budgetMb: 512,
    run(folder, build) {
      const centreOf = (i: number): [number, number] => [-179.5 + (i % 360), -73 + Math.floor(i / 360)];
      writeShapefile(
        path.join(folder, 'water.shp'),
        Array.from({ length: 53_000 }, (_, i) => ({ centre: centreOf(i), radius: 0.38, points: 1400 })),
      );
      return build('--bbox', '-180,-85,180,85', '--water-polygons', 'water.shp', '--maxzoom', '8');
    },
  },
  boundaries: ofPbf(
    'A search index of 700,000 boundaries',
    2048,
    boundaries,
    '--search-index',
    'out.search',
    '--maxzoom',
    '0',
  ),
  ocean: {
    what: 'Open sea, 40° by 40°',
    budgetMb: 512,
    async run(folder, build, report) {
      const ring = [
        [-21, -21],
        [21, -21],
        [21, 21],
        [-21, 21],
        [-21, -21],
      ];
      fs.writeFileSync(path.join(folder, 'water.geojson'), JSON.stringify({ type: 'Polygon', coordinates: [ring] }));
      const cost = await build('--bbox', '-20,-20,20,20', '--water-polygons', 'water.geojson');
      report.figure('Open sea: CPU time for each tile', (1e6 * cost.cpuSeconds) / cost.summary.tiles!, 'µs');
      return cost;
    },
  },
};

export const run: Suite = async (report) => {
  for (const name of process.env.TILEWRIGHT_BENCH_MODELS?.split(',') ?? Object.keys(MODELS)) {
    const model = MODELS[name];
    if (!model) throw new Error(`There is no model ${name}. Choose from: ${Object.keys(MODELS).join(', ')}.`);
    const folder = scratchFolder();
    const build = (...flags: string[]) =>
      ourCostOf(['build', ...flags, '--output', 'out.pmtiles', '--memory', `${model.budgetMb}MB`], folder);
    reportCost(report, model.what, await model.run(folder, build, report), model.budgetMb);
    fs.rmSync(folder, { recursive: true });
  }
};
