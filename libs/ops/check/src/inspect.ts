import { messageOf } from '#libs/core/errors';
import { listsTiles, type ListsTiles, type TileSource } from '#libs/tiles/sources';
import { exportedMetadata, MAX_ZOOM, type TileCoord, type TileMetadata } from '#libs/geo/tile';
import { wholeRange } from '#libs/geo/tile-grid';
import type { Problems } from './finding.js';
import { likelyTiles, readSamples, type Sample } from './samples.js';
import { checkTileJson } from './tilejson.js';
import { verifyTiles, type Verification } from './verify.js';

export interface ZoomCount {
  zoom: number;
  tiles: number;
}

export interface Inspection extends Problems {
  /** TileJSON without its URLs. */
  metadata: TileMetadata;
  version: string;
  grids: boolean;
  /** Of a source that lists its tiles, if they were counted. */
  tiles?: number;
  zooms?: ZoomCount[];
  samples: Sample[];
  /** If every tile was read. */
  verified?: Verification;
}

/** Gives a tile of each zoom that has any. Without `countsAll` it stops at the first batch of each. */
async function survey(
  source: TileSource & ListsTiles,
  countsAll: boolean,
): Promise<(ZoomCount & { sample: TileCoord })[]> {
  const zooms = [];
  for (let zoom = 0; zoom <= MAX_ZOOM; zoom++) {
    let sample: TileCoord | undefined;
    let tiles = 0;
    for await (const coords of source.listTiles(wholeRange(zoom, source.metadata.tileGrid))) {
      sample ??= coords[coords.length >> 1];
      tiles += coords.length;
      if (!countsAll) break;
    }
    if (sample) zooms.push({ zoom, tiles, sample });
  }
  return zooms;
}

function checkZooms(zooms: number[], { minzoom, maxzoom }: TileMetadata, { warnings }: Problems): void {
  const [lowest, deepest] = [zooms[0], zooms.at(-1)];
  if (lowest === undefined || deepest === undefined) warnings.push('It has no tiles.');
  else if (lowest < minzoom || deepest !== maxzoom) {
    warnings.push(
      `It declares zooms ${minzoom} to ${maxzoom}, but has tiles of ${lowest} to ${deepest}. Correct its metadata.`,
    );
  }
}

/** Describes a source, checks its TileJSON and decodes a tile of each zoom. Counting reads an archive's whole index. */
export async function inspectSource(
  source: TileSource,
  { countsTiles, verifies }: { countsTiles: boolean; verifies?: boolean },
): Promise<Inspection> {
  const { metadata, version } = source;
  const problems = checkTileJson(metadata);
  problems.warnings.unshift(...(source.warnings ?? []));
  const described = { metadata: exportedMetadata(metadata), version, grids: source.getGrid !== undefined };
  if (problems.faults.length > 0) return { ...described, samples: [], ...problems };

  const noteFault = (error: unknown) => void problems.faults.push(messageOf(error));
  const found = listsTiles(source) ? await survey(source, countsTiles).catch(noteFault) : undefined;
  if (found)
    checkZooms(
      found.map(({ zoom }) => zoom),
      metadata,
      problems,
    );
  const samples = await readSamples(source, found?.map(({ sample }) => sample) ?? likelyTiles(metadata), problems);
  const zooms = countsTiles ? found?.map(({ zoom, tiles }) => ({ zoom, tiles })) : undefined;
  const verified = verifies ? await verifyTiles(source, problems) : undefined;
  return {
    ...described,
    tiles: zooms?.reduce((sum, { tiles }) => sum + tiles, 0),
    zooms,
    samples,
    verified,
    ...problems,
  };
}
