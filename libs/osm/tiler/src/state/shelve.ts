// How a state keeps a part's objects: on shelves of small blocks, so that any one is read quickly by its id, and with
// an index of the blocks that use each node or member.
import zlib from 'node:zlib';
import {
  encodeBlock,
  MEMBER_TYPES,
  NOWHERE,
  type Member,
  type NodeGroup,
  type OsmNode,
  type OsmObjects,
  type OsmRelation,
  type OsmWay,
} from '#libs/osm/reader';
import { bytesOfNumbers, type Section, type WorkWriter } from '../work/exchange.js';
import { IdGatherer, writeIds } from '../work/id-set.js';

export interface Shelf {
  /** For each block: its greatest id, its least, and its section. */
  directory: Section;
  /** Each block's ids are above those of the one before. */
  isSorted: boolean;
  /** Ids of uses: a key times `BLOCKS_PER_SHELF`, plus the number of a block that has an object with that key. */
  uses: Section;
  range: [first: number, last: number];
}

/** Only nodes with tags are shelved, and without their places, which the table of nodes has. */
export type ShelvedObjects = { shelves: Partial<Record<keyof OsmObjects, Shelf>> };

export const DIRECTORY_FIELDS = 5;
export const BLOCKS_PER_SHELF = 2 ** 20;

const KEYS = 2 ** 32;
const OBJECTS_PER_BLOCK = 128;
const USES_PER_BLOCK = 4000;
/** The nodes of a way often have ids that follow one another, and those share a key. */
const NODES_PER_KEY = 32;

// Keys only lead to candidates, so they may collide.
const wrapped = (key: number) => key - KEYS * Math.floor(key / KEYS);
export const keyOfNode = (id: number) => wrapped(Math.floor(id / NODES_PER_KEY));
export const keyOfMember = ({ type, id }: Omit<Member, 'role'>) =>
  wrapped(3 * wrapped(id) + MEMBER_TYPES.indexOf(type));

class ShelfWriter<Type extends keyof OsmObjects> {
  private readonly directory: number[] = [];
  private readonly uses = new IdGatherer();
  private readonly keys = new Set<number>();
  private objects: OsmObjects[Type][number][] = [];
  private useCount = 0;
  private lastKey = -1;
  private isSorted = true;
  private readonly range: Shelf['range'] = [Infinity, -Infinity];

  constructor(
    private readonly file: WorkWriter,
    private readonly type: Type,
  ) {}

  /** For the object that is added next. */
  use(key: number): void {
    this.useCount++;
    if (key !== this.lastKey) this.keys.add((this.lastKey = key));
  }

  add(object: OsmObjects[Type][number]): void {
    if (this.objects.push(object) >= OBJECTS_PER_BLOCK || this.useCount >= USES_PER_BLOCK) this.flush();
  }

  finish(): Shelf | undefined {
    const { file, isSorted, range } = this;
    this.flush();
    if (this.directory.length === 0) return undefined;
    const directory = file.append(bytesOfNumbers(Float64Array.from(this.directory)));
    return { directory, isSorted, range, uses: writeIds(file, this.uses.finish()) };
  }

  private flush(): void {
    const { objects, directory, range } = this;
    if (objects.length === 0) return;
    const ids = objects.map(({ id }) => id);
    const [least, greatest] = [Math.min(...ids), Math.max(...ids)];
    this.isSorted &&= least > range[1];
    range[0] = Math.min(range[0], least);
    range[1] = Math.max(range[1], greatest);
    for (const key of this.keys) this.uses.add(key * BLOCKS_PER_SHELF + directory.length / DIRECTORY_FIELDS);
    const block = encodeBlock({ [this.type]: objects });
    directory.push(
      greatest,
      least,
      ...this.file.append(zlib.deflateRawSync(block, { level: 1, chunkSize: block.length + 64 })),
    );
    this.objects = [];
    this.keys.clear();
    this.useCount = 0;
    this.lastKey = -1;
  }
}

export class ObjectShelver {
  private readonly nodes: ShelfWriter<'nodes'>;
  private readonly ways: ShelfWriter<'ways'>;
  private readonly relations: ShelfWriter<'relations'>;

  constructor(file: WorkWriter) {
    this.nodes = new ShelfWriter(file, 'nodes');
    this.ways = new ShelfWriter(file, 'ways');
    this.relations = new ShelfWriter(file, 'relations');
  }

  addNodes(group: NodeGroup): void {
    const { ids, lonsE7 } = group;
    for (let i = 0; i < ids.length; i++) {
      const tagList = group.nextTags();
      if (tagList.length > 0 && lonsE7[i] !== NOWHERE)
        this.nodes.add({ id: ids[i]!, lonE7: 0, latE7: 0, tagList } satisfies OsmNode);
    }
  }

  addWay(way: OsmWay): void {
    for (const id of way.nodeIds) this.ways.use(keyOfNode(id));
    this.ways.add(way);
  }

  addRelation(relation: OsmRelation): void {
    for (const member of relation.members) this.relations.use(keyOfMember(member));
    this.relations.add(relation);
  }

  finish(): ShelvedObjects {
    return { shelves: { nodes: this.nodes.finish(), ways: this.ways.finish(), relations: this.relations.finish() } };
  }
}
