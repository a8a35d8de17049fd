// OpenMapTiles extracts with the world around them.
import { TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { overlaps, type Box } from '#libs/geo/geometry';
import { decompress, gzip, importedMetadata, WORLD_BOUNDS, type Bounds, type TileCoord } from '#libs/geo/tile';
import { joinHistories, type TileHistory } from '#libs/tiles/history';
import {
  boxesOf,
  boxOfTile,
  isLeftAlone,
  surveyExtract,
  tilesToSurvey,
  worldTile,
  worldVersion,
  type Extract,
} from '#libs/tiles/world';
import { partOf, type CompositeMember } from '../composite/source.js';
import type { Tile, TileOptions, TileSource } from '../source.js';
import { combineTiles } from '../vector/combine.js';
import { isVector } from '../vector/convert.js';
import { versionOf } from '../version.js';
import { surroundingsOf } from './history.js';
import { metadataWithWorld } from './metadata.js';

/** Before this zoom, the world names places that an extract may not name yet. */
const FIRST_OWN_ZOOM = 7;

/** One tileset. It is surveyed when a tile first needs that. */
class Member {
  readonly key: string;
  /** `build --world` made it, so a tile that it has is complete. */
  readonly hasWorld: boolean;
  readonly boxes: Box[];
  private surveying?: Promise<Extract[]>;

  constructor(readonly source: CompositeMember) {
    const { bounds, extract_bounds: extractBounds } = importedMetadata(source.metadata);
    this.key = `${source.id} ${source.version}`;
    this.hasWorld = Array.isArray(extractBounds);
    this.boxes = boxesOf(this.hasWorld ? (extractBounds as Bounds) : (bounds ?? [...WORLD_BOUNDS]));
  }

  touches(tile: Box): boolean {
    return this.boxes.some((box) => overlaps(box, tile));
  }

  extracts(): Promise<Extract[]> {
    return (this.surveying ??= Promise.all(this.boxes.map((box) => this.survey(box))).catch((error: unknown) => {
      this.surveying = undefined;
      throw error;
    }));
  }

  /** As MVT, and magnified past the tileset's last zoom. */
  async tile(coord: TileCoord, options?: TileOptions): Promise<Tile | undefined> {
    const { format, minzoom, maxzoom } = this.source.metadata;
    if (format === 'pbf' && coord.z >= minzoom && coord.z <= maxzoom) return this.source.getTile(coord, options);
    return combineTiles({ parts: await partOf(this.source, coord, options), coord, format: 'pbf' });
  }

  async bytes(coord: TileCoord, options?: TileOptions): Promise<Uint8Array | undefined> {
    const tile = await this.tile(coord, options);
    return tile && decompress(tile);
  }

  private async survey(box: Box): Promise<Extract> {
    const { minzoom, maxzoom, sea } = this.source.metadata;
    const coords = tilesToSurvey(box, minzoom, maxzoom);
    const read = await Promise.all(coords.map(async (coord) => ({ coord, bytes: await this.bytes(coord) })));
    const tiles = read.flatMap(({ coord, bytes }) => (bytes ? [{ coord, bytes }] : []));
    return surveyExtract({ box, zoom: coords[0]?.z, tiles, hasWholeSea: sea === 'whole' });
  }
}

async function tileOf(members: Member[], coord: TileCoord, options?: TileOptions): Promise<Tile | undefined> {
  const box = boxOfTile(coord);
  if (members.length === 1 && members[0]!.hasWorld) {
    const complete = await members[0]!.tile(coord, options);
    if (complete) return complete;
  }
  const touching = members.filter((member) => member.touches(box));
  if (touching.length === 1 && coord.z >= Math.max(FIRST_OWN_ZOOM, touching[0]!.source.metadata.minzoom)) {
    const [member] = touching as [Member];
    const known = { key: member.key, extracts: await member.extracts() };
    if (await isLeftAlone(coord, known, options?.signal)) return member.tile(coord, options);
  }
  const parts = members.map(async (member) => ({
    key: coord.z < member.source.metadata.minzoom ? '' : member.key,
    extracts: coord.z < member.source.metadata.minzoom ? [] : await member.extracts(),
    bytes: touching.includes(member) ? await member.bytes(coord, options) : undefined,
  }));
  const data = await worldTile(coord, await Promise.all(parts), options?.signal);
  return data.length > 0 ? gzip(data) : undefined;
}

const versionWithWorld = (versions: string[]) => versionOf('world', VERSION, worldVersion(), ...versions);

/** Members that take updates are surveyed at once, as the history must say what the survey found. */
async function historyOf(members: Member[], maxzoom: number): Promise<TileHistory | undefined> {
  const history = joinHistories(
    members.map(({ source }) => source),
    versionWithWorld,
  );
  if (!history) return undefined;
  const ownFromZoom = members.length === 1 ? FIRST_OWN_ZOOM : undefined;
  const updated = members.filter(({ source }) => source.history);
  const surveyed = updated.map(async (member) => ({
    ...surroundingsOf(await member.extracts(), member.source.metadata, ownFromZoom),
    maxzoom,
  }));
  return { ...history, surroundings: [...history.surroundings, ...(await Promise.all(surveyed))] };
}

/** As `withWorld`, and with the history that a server's caches need. */
export async function servedWithWorld(sources: CompositeMember[]): Promise<TileSource> {
  const members = sources.map((source) => new Member(source));
  const source = aroundMembers(members);
  return { ...source, history: await historyOf(members, source.metadata.maxzoom) };
}

/** It does not close `sources`. A tile that lies within one of them is passed on as it is stored. */
export function withWorld(sources: CompositeMember[]): TileSource {
  return aroundMembers(sources.map((source) => new Member(source)));
}

function aroundMembers(members: Member[]): TileSource {
  const sources = members.map(({ source }) => source);
  const raster = sources.find(({ metadata }) => !isVector(metadata.format));
  if (raster) {
    const message = `"${raster.id}" has ${raster.metadata.format} tiles. The world goes only around vector tiles in the OpenMapTiles schema.`;
    throw new TilewrightError('invalid', 'composite_invalid', message);
  }
  const elsewhere = sources.find(({ metadata }) => metadata.tileGrid);
  if (elsewhere) {
    const message = `"${elsewhere.id}" is on the tile grid ${elsewhere.metadata.tileGrid!.id}, and the world is only on WebMercatorQuad. Use it without the world.`;
    throw new TilewrightError('invalid', 'tile_grids_differ', message);
  }
  const metadata = metadataWithWorld(sources.map((source) => source.metadata));
  const ttls = sources.flatMap(({ cacheTtlSecs }) => cacheTtlSecs ?? []);
  return {
    metadata,
    version: versionWithWorld(sources.map(({ version }) => version)),
    takesParams: sources.some(({ takesParams }) => takesParams),
    cacheTtlSecs: ttls.length > 0 ? Math.min(...ttls) : undefined,
    openFiles: 0,
    async getTile(coord, options) {
      options?.signal?.throwIfAborted();
      return coord.z > metadata.maxzoom ? undefined : tileOf(members, coord, options);
    },
    isCurrent: async () => !(await Promise.all(sources.map(async (source) => source.isCurrent?.()))).includes(false),
    async close() {},
  };
}
