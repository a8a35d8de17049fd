// The OSM objects of a state's base, as its files of objects have them. Of two with one id, the earlier counts.
import zlib from 'node:zlib';
import { LRUCache } from 'lru-cache';
import {
  Block,
  firstAtLeast,
  IdTable,
  NODE,
  ON_A_WAY,
  type Member,
  type OsmNode,
  type OsmObjects,
  type OsmRelation,
  type OsmWay,
} from '#libs/osm/reader';
import type { ObjectsTrailer } from '../stages/scan.js';
import { objectsFileOf } from '../stages/task.js';
import { doublesOf, type Exchange, type Section } from '../work/exchange.js';
import { forEachIdOfEntry } from '../work/id-set.js';
import { readRun, RunIndex } from '../work/run.js';
import { BLOCKS_PER_SHELF, DIRECTORY_FIELDS, keyOfMember, keyOfNode, type Shelf } from './shelve.js';

export type Location = [lonE7: number, latE7: number, version: number];

type Shelved<Type extends keyof OsmObjects> = OsmObjects[Type][number];

const NO_TAGS: readonly string[] = [];

function objectsOf(type: keyof OsmObjects, block: Block): Shelved<keyof OsmObjects>[] {
  if (type === 'relations') return [...block.relations()];
  if (type === 'ways')
    return block.ways.map((way) => ({
      id: way.id,
      nodeIds: block.nodeIdsOf(way),
      tagList: block.tagsOf(way),
      version: block.versionOf(way),
    }));
  return block
    .nodeGroups()
    .flatMap((group) => Array.from(group.ids, (id) => ({ id, lonE7: 0, latE7: 0, tagList: group.nextTags() })));
}

/** What has been read lately, of all the files. */
class ReadCache {
  private readonly entries: LRUCache<string, object>;

  constructor(maxSize: number) {
    this.entries = new LRUCache({ maxSize });
  }

  /** `bytes` is about what the value takes. */
  get<Value extends object>(key: string, bytes: number, read: () => Value): Value {
    let value = this.entries.get(key) as Value | undefined;
    if (!value) this.entries.set(key, (value = read()), { size: Math.max(1, bytes) });
    return value;
  }
}

/** About what a deflated block grows by as objects. */
const BLOCK_GROWTH = 30;

class ShelfReader<Type extends keyof OsmObjects> {
  constructor(
    private readonly exchange: Exchange,
    private readonly cache: ReadCache,
    private readonly place: { file: string; type: Type; shelf: Shelf },
  ) {}

  get file(): string {
    return this.place.file;
  }

  find(id: number): Shelved<Type> | undefined {
    const { range, isSorted } = this.place.shelf;
    if (id < range[0] || id > range[1]) return undefined;
    const { directory } = this;
    const first = isSorted ? firstAtLeast(directory, id, DIRECTORY_FIELDS) : 0;
    const end = isSorted ? first + 1 : directory.length / DIRECTORY_FIELDS;
    for (let number = first; number < end; number++) {
      const at = number * DIRECTORY_FIELDS;
      const found =
        id <= directory[at]! && id >= directory[at + 1]! && this.block(number).find((object) => object.id === id);
      if (found) return found;
    }
    return undefined;
  }

  /** The objects of every block that has a use of `key`. */
  candidates(key: number): Shelved<Type>[] {
    const { file, shelf } = this.place;
    const uses = this.cache.get(
      `${file} ${shelf.uses[0]}`,
      shelf.uses[1] + 8192,
      () => new RunIndex(this.exchange, [file, shelf.uses]),
    );
    const [first, last] = [key * BLOCKS_PER_SHELF, (key + 1) * BLOCKS_PER_SHELF - 1];
    const objects: Shelved<Type>[] = [];
    for (let from = first, entry; from <= last && (entry = uses.atLeast(from)); from = entry[0] + 1)
      forEachIdOfEntry(entry, [first, last], (use) => objects.push(...this.block(use - first)));
    return objects;
  }

  *all(): Generator<Shelved<Type>> {
    const { directory } = this;
    for (let number = 0; number < directory.length / DIRECTORY_FIELDS; number++)
      yield* this.decode(this.sectionOf(directory, number));
  }

  private get directory(): Float64Array {
    const { file, shelf } = this.place;
    return this.cache.get(`${file} ${shelf.directory[0]}`, shelf.directory[1], () =>
      doublesOf(this.exchange.readSync(file, shelf.directory)),
    );
  }

  private sectionOf(directory: Float64Array, number: number): Section {
    return [...directory.subarray(number * DIRECTORY_FIELDS + 2, (number + 1) * DIRECTORY_FIELDS)] as Section;
  }

  private block(number: number): Shelved<Type>[] {
    const section = this.sectionOf(this.directory, number);
    return this.cache.get(`${this.place.file} ${section[0]}`, BLOCK_GROWTH * section[1], () => this.decode(section));
  }

  private decode(section: Section): Shelved<Type>[] {
    const { file, type } = this.place;
    return objectsOf(type, new Block(zlib.inflateRawSync(this.exchange.readSync(file, section))));
  }
}

export class BaseObjects {
  private readonly cache: ReadCache;
  private readonly nodeTables: { file: string; run: Section; first: number; last: number }[] = [];
  private readonly shelves: { [Type in keyof OsmObjects]: ShelfReader<Type>[] } = {
    nodes: [],
    ways: [],
    relations: [],
  };
  /** The chunk that was last asked for. */
  private open?: { chunk: Uint8Array; table: IdTable };

  constructor(
    private readonly exchange: Exchange,
    partCount: number,
    cacheBytes: number,
  ) {
    this.cache = new ReadCache(cacheBytes);
    for (let part = 0; part < partCount; part++) {
      const file = objectsFileOf(part);
      const { nodes, shelves = {} } = exchange.trailerSync<ObjectsTrailer>(file);
      if (nodes) this.nodeTables.push({ file, run: nodes.run, first: nodes.range[0], last: nodes.range[1] });
      const add = <Type extends keyof OsmObjects>(type: Type) => {
        const shelf = shelves[type];
        if (shelf) this.shelves[type].push(new ShelfReader(exchange, this.cache, { file, type, shelf }));
      };
      for (const type of ['nodes', 'ways', 'relations'] as const) add(type);
    }
  }

  location(id: number): Location | undefined {
    const locationIn = (table: IdTable): Location => [
      table.value(NODE.lonE7),
      table.value(NODE.latE7),
      table.value(NODE.version),
    ];
    let found: Location | undefined;
    for (const { file, run, first, last } of this.nodeTables) {
      if (id < first || id > last) continue;
      const index = this.cache.get(`${file} ${run[0]}`, run[1] + 8192, () => new RunIndex(this.exchange, [file, run]));
      const [, chunk] = index.atLeast(id)!;
      if (this.open?.chunk !== chunk) this.open = { chunk, table: new IdTable([chunk]) };
      const { table } = this.open;
      if (!table.find(id)) continue;
      if (table.value(NODE.block) !== ON_A_WAY) return locationIn(table);
      found ??= locationIn(table);
    }
    return found;
  }

  node(id: number): OsmNode | undefined {
    const [lonE7, latE7 = 0, version] = this.location(id) ?? [];
    return lonE7 === undefined
      ? undefined
      : { id, lonE7, latE7, version, tagList: this.find('nodes', id)?.tagList ?? NO_TAGS };
  }

  find<Type extends keyof OsmObjects>(type: Type, id: number): Shelved<Type> | undefined {
    for (const shelf of this.shelves[type]) {
      const found = shelf.find(id);
      if (found) return found;
    }
    return undefined;
  }

  waysUsing(nodeId: number): number[] {
    const ways = this.shelves.ways.flatMap((shelf) => shelf.candidates(keyOfNode(nodeId)));
    return ways.filter(({ nodeIds }: OsmWay) => nodeIds.includes(nodeId)).map(({ id }) => id);
  }

  relationsUsing(member: Omit<Member, 'role'>): number[] {
    const relations = this.shelves.relations.flatMap((shelf) => shelf.candidates(keyOfMember(member)));
    const isMember = ({ type, id }: Member) => id === member.id && type === member.type;
    return relations.filter(({ members }: OsmRelation) => members.some(isMember)).map(({ id }) => id);
  }

  *all<Type extends 'ways' | 'relations'>(type: Type): Generator<Shelved<Type>> {
    for (const shelf of this.shelves[type]) yield* shelf.all();
  }

  /** Some at a time, and with their tags only if asked. */
  async *allNodes(withTags: boolean): AsyncGenerator<OsmNode[]> {
    for (const { file, run } of this.nodeTables) {
      const tags = this.shelves.nodes.find((shelf) => shelf.file === file);
      const tagLists = new Map(
        withTags && tags ? [...tags.all()].reverse().map(({ id, tagList }) => [id, tagList]) : [],
      );
      for await (const entries of readRun(this.exchange, [file, run])) {
        for (const [, chunk] of entries) {
          const nodes: OsmNode[] = [];
          const table = new IdTable([chunk]);
          table.forEach((id) => {
            // A place that a way gives must not take the place of the node itself.
            const given = table.value(NODE.block) === ON_A_WAY ? this.node(id) : undefined;
            const [lonE7, latE7, version] = [
              table.value(NODE.lonE7),
              table.value(NODE.latE7),
              table.value(NODE.version),
            ];
            nodes.push(given ?? { id, lonE7, latE7, version, tagList: tagLists.get(id) ?? NO_TAGS });
          });
          yield nodes;
        }
      }
    }
  }
}
