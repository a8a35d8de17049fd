// The second pass over a part: it makes features of the nodes and ways that the profile or search wants.
import { PbfWriter } from 'pbf';
import {
  IdTable,
  isAscending,
  locateNodes,
  NOWHERE,
  tagValue,
  writeLocatedWay,
  type Block,
  type NodeGroup,
} from '#libs/osm/reader';
import { Dispatcher } from '../read/dispatcher.js';
import { WayGeometry } from '../read/geometry.js';
import { LandPointSample } from '../read/land-points.js';
import { count } from '../summary.js';
import type { Exchange } from '../work/exchange.js';
import { rangesOverlap } from '../work/id-set.js';
import { Spool } from '../work/spool.js';
import { FeatureTask } from './feature-task.js';
import { piecesFor, type Handover } from './handover.js';
import { MemberWriter } from './members.js';
import { Memberships } from './memberships.js';
import { readPart } from './split.js';
import { firstBlockTest, loadTable, readSurvey } from './survey.js';
import { fileOf, roomOf, type TaskContext } from './task.js';

type FirstBlockTest = Awaited<ReturnType<typeof firstBlockTest>>;

/** What the join stage and the other parts tell a part. */
interface Joined {
  /** Those that its ways need. */
  nodes: IdTable;
  memberships: Memberships;
  isFirst: Record<'node' | 'way', FirstBlockTest>;
}

async function joinedOf(exchange: Exchange, part: number, spool: Spool): Promise<Joined> {
  const { parts, groups } = await readSurvey(exchange);
  const holders = [...parts.keys()].filter((other) =>
    rangesOverlap(parts[other]!.tables.node?.range, parts[part]!.wanted?.range),
  );
  const packed: Uint8Array[] = [];
  for await (const [, piece] of piecesFor(
    exchange,
    holders.map((other) => fileOf('locate', other)),
    part,
  ))
    packed.push(piece);
  const memberships = new Memberships(spool);
  for await (const [group, piece] of piecesFor(
    exchange,
    groups.map((_, group) => fileOf('link', group)),
    part,
  ))
    memberships.add(group, piece);
  const isFirst = {
    node: await firstBlockTest(exchange, part, 'node'),
    way: await firstBlockTest(exchange, part, 'way'),
  };
  return { nodes: new IdTable(packed), memberships, isFirst };
}

/** Tells the first of the objects with one id, in a block and in the whole input. */
function firstnessTest(ids: ArrayLike<number>, block: number, isFirstBlock: FirstBlockTest): (id: number) => boolean {
  const seen = isAscending(ids) ? undefined : new Set<number>();
  return (id) => {
    if (isFirstBlock?.(id, block) === false || seen?.has(id)) return false;
    seen?.add(id);
    return true;
  };
}

class PartReader {
  readonly landPoints = new LandPointSample();

  private readonly locate = (ids: readonly number[]) => locateNodes(this.joined.nodes, ids);

  constructor(
    private readonly joined: Joined,
    private readonly task: FeatureTask,
    private readonly dispatcher: Dispatcher,
    readonly members: MemberWriter,
  ) {}

  read(block: Block, number: number): void {
    for (const group of block.nodeGroups()) this.readNodes(group, number);
    this.readWays(block, number);
    this.task.takePlacesOf(this.dispatcher);
  }

  private readNodes(group: NodeGroup, block: number): void {
    const { ids, lonsE7, latsE7 } = group;
    const { memberships } = this.joined;
    const isFirst = firstnessTest(ids, block, this.joined.isFirst.node);
    for (let i = 0; i < ids.length; i++) {
      const id = ids[i]!;
      const tagList = group.nextTags();
      if (lonsE7[i] === NOWHERE) continue;
      if (!isFirst(id)) {
        count(this.task.writer.skipped, 'duplicate_object');
        continue;
      }
      const parents = memberships.parentsOf('node', id);
      if (tagList.length > 0 || parents.length > 0)
        this.dispatcher.node({ id, tagList, lonE7: lonsE7[i]!, latE7: latsE7[i]! }, parents);
    }
  }

  private readWays(block: Block, number: number): void {
    const { memberships } = this.joined;
    const isFirst = firstnessTest(
      block.ways.map(({ id }) => id),
      number,
      this.joined.isFirst.way,
    );
    const coast = new PbfWriter();
    for (const way of block.ways) {
      const { id } = way;
      if (!isFirst(id)) {
        count(this.task.writer.skipped, 'duplicate_object');
        continue;
      }
      const tagList = block.tagsOf(way);
      const geom = new WayGeometry(() => block.nodeIdsOf(way), this.locate, this.task.writer.toY);
      this.landPoints.offer(id, tagList, geom);
      if (tagValue(tagList, 'natural') === 'coastline') writeLocatedWay(geom.located(id), coast);
      for (const group of memberships.groupsNeeding(id) ?? []) this.members.addWay(group, geom.located(id));
      this.dispatcher.way(id, tagList, memberships.parentsOf('way', id), geom);
    }
    if (coast.pos > 0) this.task.extras.coast.push(this.task.extrasFile.append(coast.finish()));
  }
}

export function read(context: TaskContext, part: number): Promise<void> {
  // The part itself and its nodes take the rest of the room.
  return Spool.use(context.exchange.folder, roomOf(context.setup) / 2, (spool) => readWith(context, part, spool));
}

async function readWith(context: TaskContext, part: number, spool: Spool): Promise<void> {
  const { exchange, filter } = context;
  const joined = await joinedOf(exchange, part, spool);
  await FeatureTask.run(context, fileOf('read', part), async (task) => {
    const dispatcher = new Dispatcher(filter, task.writer);
    const reader = new PartReader(joined, task, dispatcher, new MemberWriter(spool));
    await readPart(exchange, part, (block, number) => reader.read(block, number));

    const needed = joined.memberships.neededNodes;
    const own = needed.size > 0 ? await loadTable(exchange, part, 'node') : undefined;
    for (const [group, ids] of needed) for (const id of ids) if (own!.find(id)) reader.members.addNode(group, id, own!);
    const landPoints = reader.landPoints.list();
    if (landPoints.length > 0) task.extras.landPoints = task.extrasFile.appendJson(landPoints);
    const handover: Handover = { pieces: reader.members.finish(task.file) };
    return { ...handover, repaired: dispatcher.repaired };
  });
}
