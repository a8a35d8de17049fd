// A build is a series of stages. The tasks of a stage run in any order, on any thread or machine. Each reads files
// of earlier stages and writes one of its own, and holds only its share of the data, whatever the input's size.
//
//   split    cuts the input into parts
//   scan     each part: packs its nodes, lists the nodes that its ways need, and sets its relations aside
//   join     locate, each part: hands its nodes to the parts that need them
//            link, each group of relations: tells each part which of its objects are members
//   read     each part: makes features of its nodes and ways, and hands members to their groups
//   relate   each group: makes features of its relations. Also the sea, and the profile's external features
//   settle   decides what had to wait for all features
//   tile     each range of cells: makes its tiles. Also the search index
//   merge    writes the archive
import pLimit from 'p-limit';
import type { ProfileChoice } from '#libs/osm/profile';
import type { ElementFilter } from '../read/dispatcher.js';
import type { Exchange, ExchangeAddress } from '../work/exchange.js';

export type Stage = 'scan' | 'join' | 'read' | 'relate' | 'settle' | 'tile';
export type TaskKind =
  'scan' | 'locate' | 'link' | 'read' | 'relate' | 'sea' | 'external' | 'settle' | 'index' | 'tile';

export interface Task {
  kind: TaskKind;
  number: number;
  /** About how long it takes, beside the others of its stage. */
  work: number;
}

export interface Round {
  stage: Stage;
  /** Best started in this order. */
  tasks: Task[];
}

/** The files that the steps between the stages write. */
export const OUTLINE = 'outline';
export const SURVEY = 'survey';
export const HARVEST = 'harvest';
export const CUTS = 'cuts';
export const QRANKS = 'qranks';
/** What the profile's first instance told the build, for other machines. */
export const PROFILE_START = 'profile-start';
export const SEARCH_INDEX = 'search.sqlite';
/** It is in a process's own folder once the profile has written a file of its own. */
export const SIDE_FILES_MARK = 'side-files';

/** A task is done when this file is there. */
export const fileOf = (kind: TaskKind, number = 0) => `${kind}-${number}`;
/** What a state keeps of a part's objects, and of a task's features. */
export const objectsFileOf = (part: number) => `objects-${part}`;
export const extrasFileOf = (file: string) => `${file}-extras`;

/** A task's search entries, which may be needed for longer than its features. */
export const placesFileOf = (file: string) => `${file}-places`;

export const usesProfile = ({ kind }: Task) => ['scan', 'link', 'read', 'relate', 'sea', 'external'].includes(kind);

export interface ProfileSetup {
  profile: ProfileChoice;
  profileFolder: string;
  /** Where else the profile's relative paths are looked for. */
  inputFolder?: string;
  sandbox: boolean;
  hasSearch: boolean;
}

/** What a thread is told when it starts. */
export interface ThreadSetup extends ProfileSetup {
  exchange: ExchangeAddress;
  waterPolygonsFile?: string;
  qrankFile?: string;
  logsTileTimings?: boolean;
  runBytes: number;
  spareBytes: number;
}

/** How much of what it fetches a task may keep in memory. */
export const roomOf = ({ spareBytes }: Pick<ThreadSetup, 'spareBytes'>) => Math.max(4 * 2 ** 20, spareBytes / 3);

export interface TaskContext {
  readonly setup: ThreadSetup;
  readonly exchange: Exchange;
  /** Only for the tasks that use the profile. */
  readonly filter: ElementFilter;
  log(line: string): void;
}

const READS_IN_FLIGHT = 16;

/** Reads something of each, several at a time, as a store may be far away. The results are in order. */
export function fetchAll<Item, Result>(
  items: Iterable<Item>,
  read: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  return pLimit(READS_IN_FLIGHT).map(items, (item) => read(item));
}

/** As `fetchAll`, for results that are too large to hold together. */
export async function* fetchInTurn<Item, Result>(items: Item[], read: (item: Item) => Promise<Result>) {
  for (let at = 0; at < items.length; at += READS_IN_FLIGHT)
    yield* await fetchAll(items.slice(at, at + READS_IN_FLIGHT), read);
}
