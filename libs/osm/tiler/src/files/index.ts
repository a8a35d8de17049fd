// `copy`, with files of features put through the tiler first. It is slow to load only where there are such files.
import os from 'node:os';
import path from 'node:path';
import { commonGrid, squareZoomOf } from '#libs/geo/tile-grid';
import {
  checkBoundsApply,
  checkOptions,
  copy,
  narrowedMetadata,
  type CopyOptions,
  type CopyResult,
  type CopySource,
} from '#libs/tiles/copy';
import { sourceTypeNamed } from '#libs/platform/config/source-types';
import {
  createSink,
  gridOfSpec,
  openSource,
  sinkTypeOf,
  sourceTypeOf,
  versionOf,
  type SourceSpec,
  type TileSink,
  type TileSource,
} from '#libs/tiles/sources';
import type { FeatureFile } from '#libs/tiles/sources/features';
import type { RunOptions } from '../options.js';
import { WorkFolder } from '../work/work-folder.js';

export interface FileCopyOptions extends CopyOptions {
  /** Tiles of files of features are thinned to this size, before compression, but for the last zoom. 500,000 by default. */
  maxTileBytes?: number;
}

const DEFAULT_MAX_TILE_BYTES = 500_000;
const MAX_TILER_ZOOM = 20;
/** How much of the progress is the tiler's. */
const TILING_SHARE = 0.8;

/** A list of tiles, a limit on features and zooms past the tiler's are left to the source, which cuts tile by tile. */
export async function suitsTiler(spec: SourceSpec, { list }: Pick<CopyOptions, 'list'> = {}): Promise<boolean> {
  const zoom = Math.max(Number(spec.maxzoom ?? 0), Number(spec.minzoom ?? 0));
  if (list || spec.max_features !== undefined || zoom + squareZoomOf(gridOfSpec(spec)) > MAX_TILER_ZOOM) return false;
  if (!sourceTypeNamed(sourceTypeOf(spec))?.holdsFeatures) return false;
  return (await import('#libs/tiles/sources/features')).featureFormatOf(spec) !== undefined;
}

function gridOf(specs: SourceSpec[], options: FileCopyOptions) {
  const grid = commonGrid(
    'The copy',
    specs.map((spec) => [path.basename(spec.path), gridOfSpec(spec)]),
  );
  checkBoundsApply(options, grid);
  return grid;
}

/** Finishes the sink, or aborts it. */
async function tileInto(sink: TileSink, specs: SourceSpec[], options: FileCopyOptions, run: RunOptions) {
  const { bounds, minzoom, maxzoom, maxTileBytes = DEFAULT_MAX_TILE_BYTES, signal, onNotice } = options;
  const files: FeatureFile[] = [];
  try {
    const [{ featureFormatOf, openFeatureFile }, { tileFiles }] = await Promise.all([
      import('#libs/tiles/sources/features'),
      import('./tile-files.js'),
    ]);
    for (const spec of specs) files.push(await openFeatureFile(spec, featureFormatOf(spec)!, { signal }));
    const tiled = await tileFiles(files, sink, {
      ...run,
      bounds,
      minzoom,
      maxzoom,
      maxTileBytes,
      signal,
      onLog: onNotice,
    });
    for (const warning of files.flatMap(({ warnings }) => [...warnings])) onNotice?.(`Warning: ${warning}`);
    signal?.throwIfAborted();
    await sink.finish(narrowedMetadata(tiled.metadata, options));
    return { ...tiled, version: versionOf(...files.map(({ version }) => version), maxTileBytes) };
  } catch (error) {
    await sink.abort();
    throw signal?.aborted ? signal.reason : error;
  } finally {
    await Promise.allSettled(files.map((file) => file.close()));
  }
}

/** One source with the layers of them all. Its tiles are in a temporary archive, which goes when it is closed. */
export async function openTiled(
  specs: SourceSpec[],
  options: FileCopyOptions,
  run: RunOptions = {},
): Promise<TileSource> {
  const folder = await WorkFolder.open(run.storeFolder ?? os.tmpdir());
  const remove = () => folder.close();
  try {
    const archive = path.join(folder.path, 'tiles.mbtiles');
    const sink = await createSink(archive, { format: 'pbf', tileGrid: gridOf(specs, options) });
    const { metadata, version } = await tileInto(sink, specs, options, run);
    const tiles = await openSource(archive);
    const closeArchive = tiles.close.bind(tiles);
    return Object.assign(tiles, { metadata, version, warnings: [], close: () => closeArchive().finally(remove) });
  } catch (error) {
    remove();
    throw error;
  }
}

/** Saves a second writing of every tile. A folder or a bucket gains more from a copy's many writes at once. */
function canWriteStraight(to: string | TileSink, { parts, sinkType }: CopyOptions): to is string {
  return typeof to === 'string' && parts === undefined && /^(mb|pm)tiles$/.test(sinkTypeOf(to, sinkType));
}

/**
 * Copies tiles, metadata and UTFGrids, in memory that does not grow with their number. Files of features are tiled
 * together, with a layer for each. A copy to a location resumes one that was interrupted. A sink that is given is
 * finished or aborted.
 */
export async function copyWithTiler(
  from: CopySource | CopySource[],
  to: string | TileSink,
  options: FileCopyOptions = {},
): Promise<CopyResult> {
  checkOptions(options);
  const { onProgress } = options;
  const files: SourceSpec[] = [];
  const others: CopySource[] = [];
  let filesAt = 0;
  for (const source of [from].flat()) {
    const spec = typeof source === 'string' ? { path: source } : source;
    if ('getTile' in spec || !(await suitsTiler(spec, options))) others.push(source);
    else filesAt = files.push(spec) && others.length;
  }
  if (files.length === 0) return copy(others, to, options);

  const counts = { tiles: 0, grids: 0, bytes: 0, absent: 0, damaged: 0, damagedGrids: 0 };
  if (others.length === 0 && canWriteStraight(to, options)) {
    const { sinkType: type, compression, overwrite } = options;
    const sink = await createSink(to, {
      type,
      format: 'pbf',
      tileGrid: gridOf(files, options),
      compression,
      keepsExisting: !overwrite,
    });
    const { tiles, bytes } = await tileInto(sink, files, options, {
      onProgress: ({ fraction }) => onProgress?.({ ...counts, phase: 'copy', fraction }),
    });
    onProgress?.({ ...counts, tiles, bytes, phase: 'finish', fraction: 1 });
    return { ...counts, tiles, bytes, resumed: 0 };
  }
  const tiled = await openTiled(files, options, {
    onProgress: ({ fraction }) => onProgress?.({ ...counts, phase: 'copy', fraction: fraction * TILING_SHARE }),
  });
  try {
    return await copy(others.toSpliced(filesAt, 0, tiled), to, {
      ...options,
      onProgress: (progress) =>
        onProgress?.({ ...progress, fraction: 1 - (1 - progress.fraction) * (1 - TILING_SHARE) }),
    });
  } finally {
    await tiled.close();
  }
}
