import { builtFile } from '#libs/core/files';
import { SideThread } from '#libs/core/workers';
import type { TileCoord } from '#libs/geo/tile';
import { fillsBox, type Extract } from './around/extract.js';
import type { SurveyTask } from './around/survey.js';
import type { Member } from './around/tile.js';
import { boxOfTile } from './cut.js';
import { DEMO_METADATA } from './metadata.js';

/** `key` is the same for as long as `extracts` are. */
export type KeyedMember = Member & { key: string };

export type Task =
  | { kind: 'demo'; coord: TileCoord }
  | ({ kind: 'survey' } & SurveyTask)
  | { kind: 'tile' | 'has-only-sea'; coord: TileCoord; members: (Partial<Member> & { key: string })[] };

const thread = new SideThread<Task, unknown>(builtFile('libs/tiles/world/src/tiles.worker.js'), { idleMs: 60_000 });

/** An uncompressed vector tile. Undefined where there is only sea. */
export async function demoTile({ z, x, y }: TileCoord): Promise<Uint8Array | undefined> {
  if (z > DEMO_METADATA.maxzoom) return undefined;
  return (await thread.run({ kind: 'demo', coord: { z, x, y } })) as Uint8Array | undefined;
}

export async function surveyExtract(task: SurveyTask): Promise<Extract> {
  return (await thread.run({ kind: 'survey', ...task })) as Extract;
}

/** The thread keeps extracts, so they are sent only if it lacks them. */
async function runWith(
  kind: 'tile' | 'has-only-sea',
  { z, x, y }: TileCoord,
  members: KeyedMember[],
  signal?: AbortSignal,
) {
  const task = { kind, coord: { z, x, y } };
  const result = await thread.run({ ...task, members: members.map(({ key, bytes }) => ({ key, bytes })) }, signal);
  return result ?? thread.run({ ...task, members }, signal);
}

/** An uncompressed tile in the OpenMapTiles schema. */
export async function worldTile(coord: TileCoord, members: KeyedMember[], signal?: AbortSignal): Promise<Uint8Array> {
  return (await runWith('tile', coord, members, signal)) as Uint8Array;
}

/** Whether the world would leave an extract's tile as it is. Within the extract's data that needs no thread. */
export async function isLeftAlone(coord: TileCoord, member: KeyedMember, signal?: AbortSignal): Promise<boolean> {
  const box = boxOfTile(coord);
  const extract = member.extracts.find(({ seaMask }) => fillsBox(seaMask, box));
  if (!extract) return false;
  return fillsBox(extract.footprint, box) || ((await runWith('has-only-sea', coord, [member], signal)) as boolean);
}
