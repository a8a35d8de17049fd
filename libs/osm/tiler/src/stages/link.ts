// Works out, for a group of relations, their parents and their tags, and tells each part which objects are members.
import { Block, firstAtLeast, type IdRange, type OsmRelation } from '#libs/osm/reader';
import type { RelationLinks } from '../read/dispatcher.js';
import { Hierarchy, type ParentRow } from '../read/hierarchy.js';
import type { Exchange, Section } from '../work/exchange.js';
import { RunWriter } from '../work/run.js';
import { PIECE_PAGE_BYTES, type Handover } from './handover.js';
import { writeMemberList, type MemberRow } from './memberships.js';
import type { Nest, RelationBatch } from './scan.js';
import { firstBlockTest, readSurvey } from './survey.js';
import { fileOf, type TaskContext } from './task.js';

export interface LinkTrailer extends Handover {
  /** For each batch, as JSON: a `StoredLinks` for each relation, or null for one that nothing wants. */
  links: Section[];
  duplicates: number;
}

/** The tags are left out where they are the relation's own. */
export type StoredLinks = Omit<RelationLinks, 'tagList'> & Partial<RelationLinks>;

export async function* batchesOf(exchange: Exchange, group: number): AsyncGenerator<[RelationBatch, OsmRelation[]]> {
  const { part, batches } = (await readSurvey(exchange)).groups[group]!;
  const file = fileOf('scan', part);
  for (const batch of await exchange.readJson<RelationBatch[]>(file, batches))
    yield [batch, [...new Block(await exchange.read(file, batch.section)).relations()]];
}

/** Where these relations, and all above them, are members. It goes through the nests once for each level. */
async function ancestryOf(exchange: Exchange, ids: number[]): Promise<Map<number, ParentRow[]>> {
  const { parts } = await readSurvey(exchange);
  const rows = new Map<number, ParentRow[]>();
  const asked = new Set(ids);
  for (let level = new Set(ids); level.size > 0;) {
    const found = new Set<number>();
    for (const [part, { nests }] of parts.entries()) {
      for (const section of nests) {
        for (const { children, ...parent } of await exchange.readJson<Nest[]>(fileOf('scan', part), section)) {
          const own = found.has(parent.id) ? [] : children.filter(([id]) => level.has(id));
          for (const [id, role] of own) rows.set(id, [...(rows.get(id) ?? []), { parent, role }]);
          if (own.length > 0) found.add(parent.id);
        }
      }
    }
    level = new Set([...found].filter((id) => !asked.has(id)));
    for (const id of level) asked.add(id);
  }
  return rows;
}

/** Gives the rows within each range that is asked for. */
function byRange(rows: MemberRow[]): (range?: IdRange) => MemberRow[] {
  rows.sort((a, b) => a.id - b.id);
  const ids = Float64Array.from(rows, ({ id }) => id);
  return (range) => (range ? rows.slice(firstAtLeast(ids, range[0]), firstAtLeast(ids, range[1] + 1)) : []);
}

export async function link({ exchange, filter }: TaskContext, group: number): Promise<void> {
  const { parts, groups } = await readSurvey(exchange);
  const isFirst = await firstBlockTest(exchange, groups[group]!.part, 'relation');
  const ids: number[] = [];
  for await (const [, relations] of batchesOf(exchange, group)) for (const { id } of relations) ids.push(id);
  const ancestry = await ancestryOf(exchange, ids);
  const hierarchy = new Hierarchy(filter.profile, (id) => ancestry.get(id) ?? []);

  const rows = { node: [] as MemberRow[], way: [] as MemberRow[] };
  const linksOf = (relation: OsmRelation, isAccepted: boolean): StoredLinks | null => {
    const tagList = isAccepted ? hierarchy.tagListOf(relation) : relation.tagList;
    const parents = hierarchy.membershipsOf(ancestry.get(relation.id) ?? []);
    const isNeeded =
      filter.profileWantsRelation({ tagList }, isAccepted, parents.length > 0) || filter.searchWants(tagList);
    if (!isNeeded && !isAccepted) return null;
    const parent = isAccepted ? { id: relation.id, tags: JSON.stringify(tagList) } : undefined;
    for (const { type, id, role } of relation.members)
      if (type !== 'relation') rows[type].push({ id, parent, role, isNeeded });
    return isNeeded ? { tagList: tagList === relation.tagList ? undefined : tagList, parents, isAccepted } : null;
  };

  await exchange.write<LinkTrailer>(fileOf('link', group), async (file) => {
    const trailer: Omit<LinkTrailer, 'pieces'> = { links: [], duplicates: 0 };
    for await (const [{ block, isAccepted }, relations] of batchesOf(exchange, group)) {
      const links = relations.map((relation, i) => {
        if (isFirst?.(relation.id, block) !== false) return linksOf(relation, isAccepted[i]!);
        trailer.duplicates++;
        return null;
      });
      trailer.links.push(file.appendJson(links));
    }
    const [nodesIn, waysIn] = [byRange(rows.node), byRange(rows.way)];
    const pieces = new RunWriter(file, PIECE_PAGE_BYTES);
    for (const [part, { tables }] of parts.entries()) {
      const own = { node: nodesIn(tables.node?.range), way: waysIn(tables.way?.range) };
      if (own.node.length + own.way.length > 0) pieces.add(part, writeMemberList(own));
    }
    return { ...trailer, pieces: pieces.finish() };
  });
}
