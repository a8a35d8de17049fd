import { hasCode } from '#libs/core/errors';
import {
  createSink,
  joinMetadata,
  openSource,
  versionOf,
  type SourceSpec,
  type TileSink,
  type TileSource,
} from '#libs/tiles/sources';
import type { TileMetadata } from '#libs/geo/tile';
import { commonGrid } from '#libs/geo/tile-grid';
import { checkOptions, invalidCopy, type CopyOptions, type CopyResult } from './options.js';
import { Run, type Input } from './run.js';
import { digestOfList } from './schemes/list.js';
import { selectFrom } from './selection.js';
import { CopyState } from './state.js';

/** A location, what `openSource` takes, or an open source, which is left open. */
export type CopySource = string | SourceSpec | TileSource;

interface Plan {
  inputs: Input[];
  metadata: TileMetadata;
}

const isOpen = (source: CopySource): source is TileSource => typeof source !== 'string' && 'getTile' in source;

function planOf(sources: TileSource[], options: CopyOptions): Plan {
  const formats = [...new Set(sources.map(({ metadata }) => metadata.format))];
  if (formats.length === 0) throw invalidCopy('Name a source to copy.');
  if (formats.length > 1) throw invalidCopy(`The sources hold ${formats.join(' and ')} tiles. Copy each format apart.`);
  commonGrid(
    'The copy',
    sources.map(({ metadata }, index) => [metadata.name ?? `source ${index + 1}`, metadata.tileGrid]),
  );
  const inputs = sources.map((source) => ({ source, ...selectFrom(source, options) }));
  return { inputs, metadata: inputs.map(({ metadata }) => metadata).reduce(joinMetadata) };
}

async function fingerprintOf({ inputs }: Plan, options: CopyOptions): Promise<string> {
  const { scheme, list, parts, part, compression, sinkType, join } = options;
  const tiles = inputs.map(({ source, ranges }) => [source.version, ranges]);
  const order = list ? await digestOfList(list) : scheme === 'pyramid';
  return versionOf(JSON.stringify([tiles, order, parts, part, compression, sinkType, ...(join ? [join] : [])]));
}

async function fill(
  sink: TileSink,
  { inputs, metadata }: Plan,
  options: CopyOptions,
  state?: CopyState,
): Promise<CopyResult> {
  const { onNotice, onProgress, signal } = options;
  const resumed = state?.earlier?.counts.tiles ?? 0;
  if (state?.earlier) onNotice?.(`Resuming an interrupted copy after ${resumed.toLocaleString('en')} tiles.`);
  if (!sink.putGrid && inputs.some(({ source }) => source.getGrid !== undefined)) {
    onNotice?.('The destination cannot hold UTFGrids, so they are left out. MBTiles and folders can.');
  }
  const abort = () => void sink.abort().catch(() => undefined);
  try {
    const counts = await new Run(sink, state, options).copyTiles(inputs);
    if (counts.replaced) {
      const count = `${counts.replaced.toLocaleString('en')} of an earlier source's tiles`;
      onNotice?.(
        `Warning: A later source with a layer of the same name replaced ${count}. --join keeps the features of both.`,
      );
    }
    onProgress?.({ ...counts, phase: 'finish', fraction: 1 });
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    await sink.finish(metadata);
    return { ...counts, resumed };
  } catch (error) {
    await sink.abort();
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

async function openSink(location: string, plan: Plan, options: CopyOptions, state: CopyState): Promise<TileSink> {
  try {
    return await createSink(location, {
      type: options.sinkType,
      format: plan.metadata.format,
      tileGrid: plan.metadata.tileGrid,
      compression: options.compression,
      keepsExisting: !options.overwrite,
      workFolder: state.sinkFolder,
      resumes: state.earlier !== undefined,
    });
  } catch (error) {
    if (!state.earlier || !hasCode(error, 'work_damaged')) throw error;
    options.onNotice?.('The work of an interrupted copy is damaged, so it starts afresh.');
    state.startAfresh();
    return openSink(location, plan, options, state);
  }
}

async function copyToLocation(location: string, plan: Plan, options: CopyOptions): Promise<CopyResult> {
  const state = await CopyState.open(location, await fingerprintOf(plan, options), options);
  try {
    const sink = await openSink(location, plan, options, state);
    const result = await fill(sink, plan, options, state);
    state.discard();
    return result;
  } catch (error) {
    if (state.isSaved) options.onNotice?.('The work so far is kept. Run the same copy again to resume it.');
    throw error;
  } finally {
    state.close();
  }
}

/**
 * Copies tiles, metadata and UTFGrids, in memory that does not grow with their number. Where several sources have a
 * tile, `join` decides. A copy to a location resumes one that was interrupted. A sink that is given is
 * finished or aborted.
 */
export async function copy(
  from: CopySource | CopySource[],
  to: string | TileSink,
  options: CopyOptions = {},
): Promise<CopyResult> {
  checkOptions(options);
  const given = [from].flat();
  const sources: TileSource[] = [];
  try {
    for (const one of given) sources.push(isOpen(one) ? one : await openSource(one, { signal: options.signal }));
    const plan = planOf(sources, options);
    return await (typeof to === 'string' ? copyToLocation(to, plan, options) : fill(to, plan, options));
  } finally {
    await Promise.allSettled(sources.filter((source) => !given.includes(source)).map((source) => source.close()));
  }
}
