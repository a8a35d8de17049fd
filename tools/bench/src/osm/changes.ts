import zlib from 'node:zlib';
import { replaceFile } from '#libs/core/files';
import type { OsmType } from '#libs/osm/profile';
import { tagValue, type OsmNode, type OsmObjects, type OsmRelation, type OsmWay, type TagList } from '#libs/osm/reader';
import { Random } from '../search/random.js';
import { THEMES } from './country.js';
import { BLOCK_M, Land, mix, type CountryOptions } from './land.js';
import { GROUND, HOUSES, POINTS } from './local-themes.js';
import { nameOf } from './names.js';
import { Pen, versionOf, type Theme } from './pen.js';
import { ROADS } from './wide-themes.js';

export interface ChangeOptions {
  /** How many objects change. */
  objects: number;
  /** Clustered: changesets of some 25 objects, each within a few blocks, mostly in towns. Scattered: each edit anywhere. */
  shape: 'clustered' | 'scattered';
  seed?: number;
}

type OsmObject = OsmNode | OsmWay | OsmRelation;
interface Change {
  action: 'create' | 'modify' | 'delete';
  type: OsmType;
  object: OsmObject;
}

const OBJECTS_PER_CHANGESET = 25;
const TYPES = ['node', 'way', 'relation'];

function withTag(tagList: TagList, key: string, value: string): TagList {
  return [...tagList.filter((_, i) => tagList[i - (i % 2)] !== key), key, value];
}

/** No name or value that is drawn has a character that XML would escape. */
function xmlOf({ action, type, object }: Change): string {
  const version = action === 'create' ? 1 : versionOf(object.id) + 1;
  const place = 'lonE7' in object ? ` lat="${object.latE7 / 1e7}" lon="${object.lonE7 / 1e7}"` : '';
  const parts = [
    ...('nodeIds' in object ? object.nodeIds.map((id) => `<nd ref="${id}"/>`) : []),
    ...('members' in object ? object.members : []).map(
      (m) => `<member type="${m.type}" ref="${m.id}" role="${m.role}"/>`,
    ),
    ...object.tagList.flatMap((key, i) => (i % 2 ? [] : [`<tag k="${key}" v="${object.tagList[i + 1]}"/>`])),
  ];
  const start = `<${type} id="${object.id}" version="${version}" timestamp="2025-01-02T00:00:00Z"${place}>`;
  return `<${action}>${start}${action === 'delete' ? '' : parts.join('')}</${type}></${action}>\n`;
}

class Editor {
  readonly changes = new Map<string, Change>();

  private readonly pen: Pen;
  private drawn: OsmObjects = { nodes: [], ways: [], relations: [] };

  constructor(
    private readonly land: Land,
    private readonly random: Random,
    private readonly most: number,
    /** Counts the new ids. Each seed has its own, so that files of several seeds can be applied in turn. */
    private created: number,
  ) {
    this.pen = new Pen(land, THEMES, {
      node: (id, lonE7, latE7, tagList) => this.drawn.nodes.push({ id, lonE7, latE7, tagList }),
      way: (id, nodeIds, tagList) => this.drawn.ways.push({ id, nodeIds, tagList }),
      relation: (id, members, tagList) => this.drawn.relations.push({ id, members, tagList }),
    });
  }

  /** Makes one edit in a block, unless what it chose is not there or has been changed. */
  edit(column: number, row: number): void {
    const { random } = this;
    const draw = (themes: Theme[]) => {
      this.drawn = { nodes: [], ways: [], relations: [] };
      this.pen.drawBlock(random.pick(themes), column, row);
      return this.drawn;
    };
    const kind = random.next();
    if (kind < 0.4) this.move(random.pick(draw(random.pick([HOUSES, GROUND, ROADS])).nodes));
    else if (kind < 0.6) this.retag(random.pick(draw(random.pick([HOUSES, GROUND, ROADS])).ways));
    else if (kind < 0.7) this.rename(random.pick(draw(POINTS).nodes));
    else if (kind < 0.76) this.addHouse(column, row);
    else if (kind < 0.8) this.add(this.newNode(...this.placeIn(column, row), ['shop', 'bakery', 'name', this.name()]));
    else if (kind < 0.85) this.deleteHouse(random.pick(draw(HOUSES).ways));
    else this.shorten(random.pick(draw(ROADS).relations));
  }

  private name(): string {
    return nameOf(this.random.next());
  }

  private placeIn(column: number, row: number): [x: number, y: number] {
    return [(column + this.random.next()) * BLOCK_M, (row + this.random.next()) * BLOCK_M];
  }

  /** All of them or none, so that no way is left without a node. */
  private add(...changes: Change[]): void {
    const keyOf = ({ type, object }: Change) => `${type}${object.id}`;
    if (this.changes.size + changes.length > this.most || changes.some((c) => this.changes.has(keyOf(c)))) return;
    for (const change of changes) this.changes.set(keyOf(change), change);
  }

  private move(node?: OsmNode): void {
    if (!node) return;
    const shifted = (e7: number) => e7 + this.random.pick([-1, 1]) * (50 + this.random.below(150));
    this.add({
      action: 'modify',
      type: 'node',
      object: { ...node, lonE7: shifted(node.lonE7), latE7: shifted(node.latE7) },
    });
  }

  private retag(way?: OsmWay): void {
    if (!way) return;
    const [key, value] = tagValue(way.tagList, 'building') ? ['building:levels', '4'] : ['name', this.name()];
    this.add({ action: 'modify', type: 'way', object: { ...way, tagList: withTag(way.tagList, key, value) } });
  }

  private rename(node?: OsmNode): void {
    if (!node) return;
    this.add({
      action: 'modify',
      type: 'node',
      object: { ...node, tagList: withTag(node.tagList, 'name', this.name()) },
    });
  }

  private newNode(x: number, y: number, tagList: TagList = []): Change {
    const id = this.pen.freeId('node') + this.created++;
    return {
      action: 'create',
      type: 'node',
      object: { id, lonE7: this.land.lonE7(x), latE7: this.land.latE7(y), tagList },
    };
  }

  private addHouse(column: number, row: number): void {
    const [x, y] = this.placeIn(column, row);
    const corners = [this.newNode(x, y), this.newNode(x + 9, y), this.newNode(x + 9, y + 12), this.newNode(x, y + 12)];
    const nodeIds = [...corners, corners[0]!].map(({ object }) => object.id);
    const object = { id: this.pen.freeId('way') + this.created++, nodeIds, tagList: ['building', 'house'] };
    this.add(...corners, { action: 'create', type: 'way', object });
  }

  private deleteHouse(way?: OsmWay): void {
    if (!way) return;
    const corners = this.drawn.nodes.filter(({ id }) => way.nodeIds.includes(id));
    const deleted = corners.map((object): Change => ({ action: 'delete', type: 'node', object }));
    this.add(...deleted, { action: 'delete', type: 'way', object: way });
  }

  private shorten(route?: OsmRelation): void {
    if (!route || route.members.length < 2) return;
    this.add({ action: 'modify', type: 'relation', object: { ...route, members: route.members.slice(1) } });
  }
}

/** Writes an OsmChange file for the country that `writeCountry` makes of the same options. A name in .gz is gzipped. */
export async function writeChanges(file: string, country: CountryOptions, options: ChangeOptions): Promise<void> {
  const { objects, shape, seed = 1 } = options;
  const land = new Land(country);
  const random = new Random(1 + (mix(seed) >>> 2));
  const editor = new Editor(land, random, objects, 10 * objects * seed);
  while (editor.changes.size < objects) {
    const [column, row] = [1 + random.below(land.columns - 2), 1 + random.below(land.rows - 2)];
    if (shape === 'scattered') editor.edit(column, row);
    else if (random.next() < 0.05 + land.builtShare(column, row)) {
      const end = Math.min(objects, editor.changes.size + 1 + random.below(2 * OBJECTS_PER_CHANGESET));
      while (editor.changes.size < end) editor.edit(column - random.below(2), row - random.below(2));
    }
  }
  const changes = [...editor.changes.values()].sort(
    (a, b) => TYPES.indexOf(a.type) - TYPES.indexOf(b.type) || a.object.id - b.object.id,
  );
  const xml = `<?xml version="1.0" encoding="UTF-8"?>\n<osmChange version="0.6">\n${changes.map(xmlOf).join('')}</osmChange>\n`;
  await replaceFile(file, file.endsWith('.gz') ? zlib.gzipSync(xml) : xml);
}
