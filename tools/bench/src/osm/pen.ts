// Ids. What one theme draws in one block is a run of neighbouring ids, as one upload is. The ids go round in turns: in
// each turn every theme draws one block, far from its last and from those of the other themes. So a block of the file
// touches hundreds of places, a way may take its nodes from all over the file, and any id can be worked out.
import type { OsmType } from '#libs/osm/profile';
import type { Member, TagList } from '#libs/osm/reader';
import { Random } from '../search/random.js';
import { mix, type Circle, type Land } from './land.js';

export interface Sink {
  node(id: number, lonE7: number, latE7: number, tagList: TagList): void;
  way(id: number, nodeIds: number[], tagList: TagList): void;
  relation(id: number, members: Member[], tagList: TagList): void;
}

export interface Theme {
  /** The most objects that it draws in a block. */
  most: Partial<Record<OsmType, number>>;
  /** The theme that a quarter of its nodes take their ids from, as if a later edit had added them. */
  later?: Theme;
  draw(pen: Pen, column: number, row: number): void;
}

/** For a theme whose nodes no other theme refers to. */
export function withLaterNodes(theme: Theme): Theme[] {
  theme.later = { most: { node: theme.most.node }, draw: (pen, column, row) => pen.drawLater(theme, column, row) };
  return [theme, theme.later];
}

interface Schedule {
  /** In turn `t` the theme draws block `t * step`, and so block `b` in turn `b * inverse`, modulo the blocks. */
  step: number;
  inverse: number;
  offset: Record<OsmType, number>;
}

export const NO_TAGS: TagList = [];
const FIRST_ID = { node: 4_300_000_000, way: 100_000_000, relation: 1_000_000 };
const TYPES = ['node', 'way', 'relation'] as const;

/** Of most objects there is only the first. */
export const versionOf = (id: number) => 1 + (Math.clz32(mix((id / 2) | 0)) >> 1);

/** By Euclid's algorithm. Undefined if the two have a common factor. */
function inverseOf(value: number, modulus: number): number | undefined {
  let [a, b, x, y] = [value, modulus, 1, 0];
  while (b > 0) [a, b, x, y] = [b, a % b, y, x - Math.floor(a / b) * y];
  return a === 1 ? (x + modulus) % modulus : undefined;
}

/** Draws one run at a time. Its random numbers depend on that run alone. */
export class Pen extends Random {
  readonly turns: number;

  private readonly schedules = new Map<Theme, Schedule>();
  private readonly idsPerTurn = { node: 0, way: 0, relation: 0 };
  private counter = 0;
  private nodeId = 0;
  private wayId = 0;
  private relationId = 0;
  /** From the id that a node would have in this run to the one that it has in the later run. */
  private laterShift = 0;
  private isLater = false;

  constructor(
    readonly land: Land,
    themes: Theme[],
    private readonly sink: Sink,
  ) {
    super(1);
    this.turns = land.columns * land.rows;
    themes.forEach((theme, index) => {
      let step = Math.floor(this.turns * (0.1 + 0.8 * land.chance(index, 0, 0)));
      while (inverseOf(step, this.turns) === undefined) step++;
      this.schedules.set(theme, { step, inverse: inverseOf(step, this.turns)!, offset: { ...this.idsPerTurn } });
      for (const type of TYPES) this.idsPerTurn[type] += theme.most[type] ?? 0;
    });
  }

  override next(): number {
    return (mix((this.counter = (this.counter + 0x9e3779b9) | 0)) >>> 0) / 2 ** 32;
  }

  between(least: number, most: number): number {
    return least + this.next() * (most - least);
  }

  /** The first id of a run. */
  idOf(type: OsmType, theme: Theme, column: number, row: number): number {
    const { inverse, offset } = this.schedules.get(theme)!;
    const turn = ((row * this.land.columns + column) * inverse) % this.turns;
    return FIRST_ID[type] + turn * this.idsPerTurn[type] + offset[type];
  }

  /** The first id that no run has. */
  freeId(type: OsmType): number {
    return FIRST_ID[type] + this.turns * this.idsPerTurn[type];
  }

  drawTurn(theme: Theme, turn: number): void {
    const { step, offset } = this.schedules.get(theme)!;
    const block = (turn * step) % this.turns;
    const node = (this.nodeId = FIRST_ID.node + turn * this.idsPerTurn.node + offset.node);
    const way = (this.wayId = FIRST_ID.way + turn * this.idsPerTurn.way + offset.way);
    const relation = (this.relationId = FIRST_ID.relation + turn * this.idsPerTurn.relation + offset.relation);
    this.counter = mix(mix(mix(this.land.seed) + block) + offset.node + offset.relation);
    const [column, row] = [block % this.land.columns, Math.floor(block / this.land.columns)];
    this.laterShift = theme.later ? this.idOf('node', theme.later, column, row) - node : 0;
    theme.draw(this, column, row);
    const { node: nodes = 0, way: ways = 0, relation: relations = 0 } = theme.most;
    if (this.nodeId > node + nodes || this.wayId > way + ways || this.relationId > relation + relations) {
      throw new Error(`A theme drew more than ${JSON.stringify(theme.most)}.`);
    }
  }

  drawBlock(theme: Theme, column: number, row: number): void {
    this.drawTurn(theme, ((row * this.land.columns + column) * this.schedules.get(theme)!.inverse) % this.turns);
  }

  drawLater(theme: Theme, column: number, row: number): void {
    this.isLater = true;
    this.drawBlock(theme, column, row);
    this.isLater = false;
    this.nodeId = this.wayId = this.relationId = 0;
  }

  node(x: number, y: number, tagList = NO_TAGS): number {
    const isLater = this.laterShift !== 0 && this.next() < 0.25;
    const id = this.nodeId++ + (isLater ? this.laterShift : 0);
    if (isLater === this.isLater) this.sink.node(id, this.land.lonE7(x), this.land.latE7(y), tagList);
    return id;
  }

  way(nodeIds: number[], tagList = NO_TAGS): number {
    if (!this.isLater) this.sink.way(this.wayId, nodeIds, tagList);
    return this.wayId++;
  }

  relation(members: Member[], tagList: TagList): void {
    if (!this.isLater) this.sink.relation(this.relationId++, members, tagList);
  }

  /** A ragged ring within a circle and around its inner half, anticlockwise, and its first node again. */
  ring({ x, y, radiusM }: Circle, nodes: number): number[] {
    const ids: number[] = [];
    const phase = this.between(0, 7);
    const jitter = Math.min(0.1, 6 / nodes);
    for (let i = 0; i < nodes; i++) {
      const angle = (2 * Math.PI * i) / nodes;
      const lobes = 0.12 * Math.sin(3 * angle + phase) + 0.06 * Math.sin(11 * angle - phase);
      const reach = radiusM * (0.82 + lobes - jitter * this.next());
      ids.push(this.node(x + reach * Math.cos(angle), y + reach * Math.sin(angle)));
    }
    ids.push(ids[0]!);
    return ids;
  }
}
