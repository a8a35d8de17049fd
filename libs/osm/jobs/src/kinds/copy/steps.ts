// Parts write straight to a folder. For an archive each writes an MBTiles of its own, and `finish` merges those.
import path from 'node:path';
import { StandaloneCatalog, openOptionsOf } from '#libs/tiles/catalog';
import { copy, type CopyCounts, type CopyOptions, type CopySource } from '#libs/tiles/copy';
import { TilewrightError } from '#libs/core/errors';
import { openTiled, suitsTiler } from '#libs/osm/tiler/files';
import type { JobSteps, Summary } from '#libs/platform/jobs';
import { createSink, loadPlugins, openSource, type TileSource } from '#libs/tiles/sources';
import type { TileFormat, TileGrid } from '#libs/geo/tile';
import { localInput } from '../../inputs/fetch.js';
import { locateInput } from '../../inputs/locate.js';
import { publishVersion, TILES_FILE } from '../publish-version.js';
import type { Step, StepSettings } from '../kind.js';
import { copyOptionsOf, partCountFor, reportingTo, sumOf } from '../tile-selection.js';
import { WorkFiles } from '../work-files.js';
import { inputTypeOf, locateOutput } from './ends.js';
import type { CopySpec } from './request.js';
import { gridOfJob } from '../tile-grid.js';

type CopyStep = Step<CopySpec>;

interface Tiling {
  format: TileFormat;
  tileGrid?: TileGrid;
}

interface Plan extends Tiling {
  parts: number;
  /** What every part must find, lest they copy different content. Downloads of one file each have their own. */
  version?: string;
}

const partFile = (index: number) => `part-${index}.mbtiles`;

async function open(step: CopyStep, catalog: StandaloneCatalog): Promise<TileSource> {
  const { spec, scratch } = step;
  const { config } = catalog;
  if (spec.source) return catalog.open(spec.source);
  const { style, format, tile_size: tileSizePx, scale, lang } = spec;
  if (style) {
    const { openRenderedSource } = await import('#libs/render/pool');
    return openRenderedSource({
      config,
      style,
      sources: await catalog.styleSources(),
      format,
      tileSizePx,
      scale,
      lang,
    });
  }
  const input = await locateInput(spec.input!, config);
  const file = await localInput(input, path.join(scratch, 'input'), config);
  const source = { path: file, type: inputTypeOf(input.name), tile_grid: gridOfJob(spec, config) };
  const options = await copyOptionsOf(step);
  if (!(await suitsTiler(source, options))) return openSource(source, openOptionsOf(config));
  return openTiled([source], { ...options, onNotice: (line) => step.log(line) }, { storeFolder: scratch });
}

async function withSource<T>(step: CopyStep, work: (source: TileSource) => Promise<T>): Promise<T> {
  await loadPlugins(step.settings.config.plugins);
  const catalog = new StandaloneCatalog(step.settings.config);
  try {
    const source = await open(step, catalog);
    return await work(source).finally(() => source.close());
  } finally {
    await catalog.close();
  }
}

function outputOf({ spec, settings, scratch }: CopyStep): { location: string; type: string } {
  return spec.output
    ? locateOutput(spec.output, settings.config)
    : { location: path.join(scratch, TILES_FILE), type: 'pmtiles' };
}

/** An output changes only once the job can no longer be cancelled. A folder's tiles are the exception. */
async function copyToOutput(
  step: CopyStep,
  from: CopySource[],
  { format, tileGrid }: Tiling,
  options: CopyOptions,
  isPart = false,
): Promise<CopyCounts> {
  const { location, type } = outputOf(step);
  const sink = await createSink(location, { type, format, tileGrid, keepsExisting: !step.spec.overwrite });
  const finish = sink.finish.bind(sink);
  if (step.spec.output && !isPart) sink.finish = (metadata) => step.commit().then(() => finish(metadata));
  return copy(from, sink, options);
}

async function conclude(step: CopyStep, parts: CopyCounts[]): Promise<Summary> {
  const { tileset, output, promote } = step.spec;
  const summary = sumOf(parts);
  if (parts.some(({ damagedGrids }) => damagedGrids > 0)) step.log('Some UTFGrids are damaged, and were left out.');
  if (!tileset)
    return { ...summary, output, outcome: `Tiles copied to ${output}: ${summary.tiles.toLocaleString('en')}.` };
  if (summary.tiles === 0) {
    throw new TilewrightError(
      'invalid',
      'nothing_copied',
      'The source has no tiles there. Check the bounds and zooms.',
    );
  }
  step.progress('publish', 0.95);
  return publishVersion(step, { tileset, files: { [TILES_FILE]: outputOf(step).location }, summary }, promote);
}

export const steps: JobSteps<CopySpec, StepSettings, Plan, CopyCounts> = {
  start: (step) =>
    withSource(step, async (source) => {
      for (const warning of source.warnings ?? []) step.log(warning);
      const parts = partCountFor(step, source);
      const { format, tileGrid } = source.metadata;
      if (parts > 1)
        return {
          plan: { parts, format, tileGrid, version: step.spec.input ? undefined : source.version },
          partCount: parts,
        };
      return {
        summary: await conclude(step, [await copyToOutput(step, [source], source.metadata, await copyOptionsOf(step))]),
      };
    }),

  part: (step, { parts, tileGrid, version }, part) =>
    withSource(step, async (source) => {
      if (version !== undefined && version !== source.version) {
        const message = 'The source has changed since the job began, or differs between workers. Retry the job.';
        throw new TilewrightError('conflict', 'source_changed', message);
      }
      const options = { ...(await copyOptionsOf(step)), parts, part };
      if (outputOf(step).type === 'folder') return copyToOutput(step, [source], source.metadata, options, true);
      const file = path.join(step.scratch, partFile(part));
      const counts = await copy(source, await createSink(file, { tileGrid }), options);
      await (await WorkFiles.open(step)).put(partFile(part), file);
      return counts;
    }),

  async finish(step, plan, parts) {
    await loadPlugins(step.settings.config.plugins);
    if (outputOf(step).type !== 'folder') {
      const work = await WorkFiles.open(step);
      const files: string[] = [];
      for (const index of parts.keys()) files.push(await work.get(partFile(index)));
      await copyToOutput(step, files, plan, { ...reportingTo(step), join: false });
    }
    return conclude(step, parts);
  },
};
