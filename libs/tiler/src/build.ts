import { Archive } from './archive.js';
import type { Phase, ReadOptions, RunOptions } from './options.js';
import { readFeatures } from './read/read-features.js';
import type { BuildSummary } from './summary.js';
import { makeTiles } from './tiles/make-tiles.js';
import { Workbench } from './workbench.js';

export interface BuildOptions extends ReadOptions, RunOptions {
  /** An `.mbtiles` or `.pmtiles` file. */
  output: string;
}

export function readPhasesOf({ searchIndexFile }: ReadOptions): Phase[] {
  return searchIndexFile === undefined ? ['scan', 'read'] : ['scan', 'read', 'index'];
}

/** Builds a tileset from OSM files. When it fails or is aborted, any earlier output and search index are untouched. */
export function buildTileset(options: BuildOptions): Promise<BuildSummary> {
  return Workbench.use(options, [...readPhasesOf(options), 'tiles', 'write'], async (bench) => {
    await Archive.check(options.output);
    const { plan, extents, summary } = await readFeatures(options, bench);
    return Archive.write(options.output, plan, bench, async (archive) => {
      const features = { plan, extents, store: bench.handle, slabs: bench.slabs };
      return archive.finish(summary, await makeTiles(features, bench, (packet) => archive.add(packet)));
    });
  });
}
