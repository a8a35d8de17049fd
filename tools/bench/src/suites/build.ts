// Building tiles of the made-up country, beside Debian's tilemaker with its installed OpenMapTiles profile. Every build
// is a new process on two threads that writes MBTiles for the same box. tilemaker has none of its profile's shapefiles,
// so it draws no sea, while `basemap` makes one from the coast.
import fs from 'node:fs';
import { findProgram } from '#tools/testbed';
import { costOf, countryOf, ourCostOf, reportCost } from '../osm/cost.js';
import { EXAMPLES } from '../profiles/compare.js';
import type { Suite } from '../report.js';

const NODES = 12e6;
const BUDGET_MB = 512;
const LUA_PROFILE = [
  '--process',
  `${EXAMPLES}/process-openmaptiles.lua`,
  '--config',
  `${EXAMPLES}/config-openmaptiles.json`,
];

export const run: Suite = async (report) => {
  const files = ['--input', (await countryOf(NODES)).file, '--output', 'out.mbtiles'];
  const basemap = await ourCostOf(['build', ...files]);
  reportCost(report, 'basemap', basemap);
  const bounded = await ourCostOf(['build', ...files, '--memory', `${BUDGET_MB}MB`]);
  reportCost(report, `basemap in ${BUDGET_MB} MB`, bounded, BUDGET_MB);
  report.figure('Time with that budget beside none', bounded.seconds / basemap.seconds, '×', { atMost: 1.3 });

  if (!findProgram('tilemaker') || !fs.existsSync(EXAMPLES))
    return report.skipped('Beside tilemaker', "needs Debian's tilemaker");
  const theirs = await costOf('tilemaker', [...files, ...LUA_PROFILE, '--threads', '2']);
  const lua = await ourCostOf(['build', ...files, ...LUA_PROFILE]);
  reportCost(report, 'tilemaker', theirs);
  reportCost(report, "tilemaker's profile in Tilewright", lua);
  report.figure('basemap: time beside tilemaker', basemap.seconds / theirs.seconds, '×', { atMost: 0.5 });
  report.figure("tilemaker's profile: time beside tilemaker", lua.seconds / theirs.seconds, '×', { atMost: 1 });
};
