// The first pass over a part.
import {
  encodeBlock,
  IdTable,
  NOWHERE,
  ON_A_WAY,
  packNodes,
  packRows,
  type Block,
  type IdRange,
  type OsmRelation,
} from '#libs/osm/reader';
import { joinReaches, reachOf, sampleNodes, type Reach } from '../read/coverage.js';
import type { ElementFilter } from '../read/dispatcher.js';
import type { Accepted } from '../read/hierarchy.js';
import { ObjectShelver, type ShelvedObjects } from '../state/shelve.js';
import { bytesOfNumbers, type Section, type WorkWriter } from '../work/exchange.js';
import { IdGatherer, writeIds } from '../work/id-set.js';
import { RunWriter } from '../work/run.js';
import { readOutline, readPart } from './split.js';
import { fileOf, objectsFileOf, type TaskContext } from './task.js';

/** Relations that may be needed, as a block. */
export interface RelationBatch {
  section: Section;
  /** The number of the input's block that they are from. */
  block: number;
  isAccepted: boolean[];
}

/** An accepted relation that has relations among its members. */
export interface Nest extends Accepted {
  children: [id: number, role: string][];
}

/** A run of the chunks of an `IdTable`, whose first column is the number of the block that has the object. */
export interface StoredTable {
  run: Section;
  range: IdRange;
  wasMerged: boolean;
}

/** What other parts need to know of one. */
export interface PartFacts {
  counts: Record<'nodes' | 'nodesWithoutLocation' | 'ways' | 'relations', number>;
  /** The nodes' is in the part's file of objects. */
  tables: Partial<Record<'node' | 'way' | 'relation', StoredTable>>;
  /** The nodes that its ways need. */
  wanted?: { run: Section; range: IdRange };
  /** Lists of `Nest`, as JSON. */
  nests: Section[];
}

export interface ScanTrailer {
  facts: PartFacts;
  reach: Reach;
  /** As 32-bit numbers. */
  samples: Section;
  /** Each is a task of the stages that deal with relations. Its section lists its batches, as JSON. */
  groups: { batches: Section; members: number }[];
}

export interface ObjectsTrailer extends Partial<ShelvedObjects> {
  nodes?: StoredTable;
}

const BATCH_MEMBERS = 20_000;
/** A member stands for a whole way, which its group must hold. */
const PART_BYTES_PER_GROUP_MEMBER = 128;
/** A relation is as much work as this many members, before it has any. */
const MEMBERS_PER_RELATION = 10;
const NESTS_PER_SECTION = 2000;
const TABLE_PAGE_BYTES = 4096;

function storeTable(file: WorkWriter, packed: Uint8Array[]): StoredTable | undefined {
  const table = new IdTable(packed);
  const { range, wasMerged } = table;
  return range && { run: RunWriter.write(file, table.packedChunks(), TABLE_PAGE_BYTES), range, wasMerged };
}

const packIds = (ids: number[], block: number) =>
  packRows({ ids: Float64Array.from(ids), columns: [new Int32Array(ids.length).fill(block)] });

/** Sets relations aside in batches, and those in groups. */
class RelationSorter {
  readonly groups: ScanTrailer['groups'] = [];
  readonly nests: Section[] = [];

  private batches: RelationBatch[] = [];
  private groupMembers = 0;
  private batch = { relations: [] as OsmRelation[], isAccepted: [] as boolean[], members: 0 };
  private waitingNests: Nest[] = [];

  constructor(
    private readonly file: WorkWriter,
    private readonly filter: ElementFilter,
    private readonly mostMembers: number,
  ) {}

  add(relation: OsmRelation, block: number): void {
    const { filter, batch } = this;
    const { id, tagList, members } = relation;
    const isAccepted = filter.accepts(relation);
    // Whether it has parents is not known yet, so any multipolygon may be wanted.
    if (!isAccepted && !filter.profileWantsRelation(relation, false, true) && !filter.searchWants(tagList)) return;
    const children = isAccepted ? members.filter(({ type }) => type === 'relation') : [];
    if (children.length > 0)
      this.waitingNests.push({ id, tagList, children: children.map((child) => [child.id, child.role]) });
    if (this.waitingNests.length >= NESTS_PER_SECTION) this.endNests();

    batch.relations.push(relation);
    batch.isAccepted.push(isAccepted);
    batch.members += members.length + MEMBERS_PER_RELATION;
    if (batch.members >= Math.min(BATCH_MEMBERS, this.mostMembers)) this.endBatch(block);
  }

  endBatch(block: number): void {
    const { relations, isAccepted, members } = this.batch;
    if (relations.length === 0) return;
    this.batches.push({ section: this.file.append(encodeBlock({ relations })), block, isAccepted });
    this.batch = { relations: [], isAccepted: [], members: 0 };
    if ((this.groupMembers += members) >= this.mostMembers) this.endGroup();
  }

  finish(): void {
    this.endGroup();
    this.endNests();
  }

  private endGroup(): void {
    if (this.batches.length > 0)
      this.groups.push({ batches: this.file.appendJson(this.batches), members: this.groupMembers });
    this.batches = [];
    this.groupMembers = 0;
  }

  private endNests(): void {
    if (this.waitingNests.length > 0) this.nests.push(this.file.appendJson(this.waitingNests));
    this.waitingNests = [];
  }
}

class PartScanner {
  private readonly counts = { nodes: 0, nodesWithoutLocation: 0, ways: 0, relations: 0 };
  private readonly packed = { node: [] as Uint8Array[], way: [] as Uint8Array[], relation: [] as Uint8Array[] };
  private readonly wanted = new IdGatherer();
  private readonly samples: number[] = [];
  private reach: Reach = {};

  constructor(
    private readonly relations: RelationSorter,
    private readonly shelver?: ObjectShelver,
  ) {}

  scan(block: Block, number: number): void {
    const { counts, packed, shelver } = this;
    const groups = block.nodeGroups();
    const onWays = block.nodesOnWays();
    for (const group of groups) {
      const { ids, lonsE7 } = group;
      counts.nodes += ids.length;
      if (lonsE7.includes(NOWHERE)) counts.nodesWithoutLocation += lonsE7.filter((lon) => lon === NOWHERE).length;
      packed.node.push(packNodes(group, number, shelver && group.versions()));
      shelver?.addNodes(group);
    }
    packed.node.push(packNodes(onWays, ON_A_WAY));
    for (const group of [...groups, onWays]) {
      this.reach = joinReaches(this.reach, reachOf(group));
      sampleNodes(group, this.samples);
    }

    counts.ways += block.ways.length;
    packed.way.push(
      packIds(
        block.ways.map(({ id }) => id),
        number,
      ),
    );
    for (const way of block.ways) {
      const nodeIds = block.nodeIdsOf(way);
      for (const id of nodeIds) this.wanted.add(id);
      shelver?.addWay({ id: way.id, nodeIds, tagList: block.tagsOf(way), version: block.versionOf(way) });
    }

    const relationIds = new Set<number>();
    for (const relation of block.relations()) {
      counts.relations++;
      if (relationIds.has(relation.id)) continue;
      relationIds.add(relation.id);
      this.relations.add(relation, number);
      shelver?.addRelation(relation);
    }
    this.relations.endBatch(number);
    packed.relation.push(packIds([...relationIds], number));
  }

  finishObjects(file: WorkWriter): ObjectsTrailer {
    return { ...this.shelver?.finish(), nodes: storeTable(file, this.packed.node) };
  }

  finish(file: WorkWriter, node: StoredTable | undefined): ScanTrailer {
    const { counts, packed, relations, reach } = this;
    relations.finish();
    const ids = this.wanted.finish();
    const wanted = ids.length > 0 ? { run: writeIds(file, ids), range: [ids[0], ids.at(-1)] as IdRange } : undefined;
    const tables = { node, way: storeTable(file, packed.way), relation: storeTable(file, packed.relation) };
    const samples = file.append(bytesOfNumbers(Int32Array.from(this.samples)));
    return { facts: { counts, tables, wanted, nests: relations.nests }, reach, samples, groups: relations.groups };
  }
}

export async function scan({ exchange, filter }: TaskContext, part: number): Promise<void> {
  const { partBytes, keepsState } = await readOutline(exchange);
  await exchange.write<ScanTrailer>(fileOf('scan', part), async (file) => {
    const relations = new RelationSorter(file, filter, partBytes / PART_BYTES_PER_GROUP_MEMBER);
    let scanner!: PartScanner;
    const { nodes } = await exchange.write(objectsFileOf(part), async (objects) => {
      scanner = new PartScanner(relations, keepsState ? new ObjectShelver(objects) : undefined);
      await readPart(exchange, part, (block, number) => scanner.scan(block, number));
      return scanner.finishObjects(objects);
    });
    return scanner.finish(file, nodes);
  });
}
