// A small seeded map and edits to it. The map is a plain model, so the data after an edit owes nothing to our code.
import { seededRandom } from '#tools/traffic';

type Tags = Record<string, string>;
type Type = 'node' | 'way' | 'relation';
type Member = [type: Type, id: number, role: string];

interface Item {
  type: Type;
  id: number;
  version: number;
  tags: Tags;
  lonLat?: [number, number];
  nodes?: number[];
  members?: Member[];
}

/** It spans the corner where four cells of every zoom from 6 on meet. */
const [WEST, SOUTH, SIDE] = [11.2, 48.88, 0.1];
const TYPES: Type[] = ['node', 'way', 'relation'];

const POINTS: Tags[] = [
  { amenity: 'cafe' },
  { place: 'village' },
  { place: 'town', population: '9000' },
  { natural: 'peak', ele: '700' },
  { 'addr:housenumber': '7', 'addr:street': 'Name 1' },
];
const LINES: Tags[] = [
  { highway: 'motorway' },
  { highway: 'residential' },
  { highway: 'primary', bridge: 'yes' },
  { waterway: 'river' },
  { railway: 'rail' },
];
const AREAS: Tags[] = [{ building: 'yes' }, { landuse: 'forest' }, { natural: 'water' }, { leisure: 'park' }, {}];

function xmlOf({ type, id, version, tags, lonLat, nodes = [], members = [] }: Item): string {
  const place = lonLat ? ` lon="${lonLat[0].toFixed(7)}" lat="${lonLat[1].toFixed(7)}"` : '';
  const children = [
    ...nodes.map((ref) => `<nd ref="${ref}"/>`),
    ...members.map(([kind, ref, role]) => `<member type="${kind}" ref="${ref}" role="${role}"/>`),
    ...Object.entries(tags).map(([key, value]) => `<tag k="${key}" v="${value}"/>`),
  ];
  return `<${type} id="${id}" version="${version}"${place}>${children.join('')}</${type}>`;
}

export class EditedMap {
  private readonly items = new Map<number, Item>();
  private readonly gone: Item[] = [];
  private readonly share: () => number;
  private edits: string[] = [];
  private lastId = 0;

  constructor(
    seed: number,
    private readonly hasBox = true,
  ) {
    this.share = seededRandom(seed);
    // The coast runs east, with the sea to its south.
    const coast = Array.from({ length: 13 }, (_, i) =>
      this.addNode([WEST - 0.01 + 0.01 * i, SOUTH + 0.01 + 0.01 * this.share()]),
    );
    for (let i = 0; i < 12; i += 4)
      this.add({ type: 'way', tags: { natural: 'coastline' }, nodes: coast.slice(i, i + 5) });
    this.addWay({ natural: 'coastline' }, this.ringAt([WEST + 0.05, SOUTH + 0.004], 0.002));
    this.addCountries();
    for (let i = 0; i < 120; i++) this.create();
    this.edits = [];
  }

  /** As OSM XML. */
  get data(): string {
    const box = `<bounds minlon="${WEST}" minlat="${SOUTH}" maxlon="${WEST + SIDE}" maxlat="${SOUTH + SIDE}"/>`;
    const objects = TYPES.flatMap((type) => this.all(type).sort((a, b) => a.id - b.id));
    return `<osm version="0.6">${this.hasBox ? box : ''}${objects.map(xmlOf).join('\n')}</osm>`;
  }

  /** Makes edits of every kind, and gives them as OsmChange. */
  edit(count: number): string {
    const kinds = [
      this.create,
      this.move,
      this.move,
      this.nudge,
      this.retag,
      this.reshape,
      this.regroup,
      this.remove,
      this.restore,
    ];
    for (let i = 0; i < count; i++) this.pick(kinds).call(this);
    return `<osmChange version="0.6">${this.edits.splice(0).join('\n')}</osmChange>`;
  }

  private pick = <Each>(list: Each[]) => list[Math.floor(this.share() * list.length)]!;
  private all = (type: Type) => [...this.items.values()].filter((item) => item.type === type);
  private named = (tags: Tags) =>
    this.share() < 0.6 ? { ...tags, name: `Name ${this.pick([1, 2, 3, 4, 5, 6])}` } : tags;
  private anywhere = (): [number, number] => [WEST + SIDE * this.share(), SOUTH + 0.025 + 0.07 * this.share()];

  private add(item: Omit<Item, 'id' | 'version'>): number {
    this.save({ ...item, id: ++this.lastId, version: 0 }, 'create');
    return this.lastId;
  }

  private save(item: Item, action = 'modify'): void {
    const saved = { ...item, version: item.version + 1 };
    if (action === 'delete') this.items.delete(item.id);
    else this.items.set(item.id, saved);
    if (action === 'delete') this.gone.push(saved);
    this.edits.push(`<${action}>${xmlOf(saved)}</${action}>`);
  }

  private addNode(lonLat: [number, number], tags: Tags = {}): number {
    return this.add({ type: 'node', tags, lonLat });
  }

  private addWay(tags: Tags, nodes: number[]): number {
    return this.add({ type: 'way', tags, nodes });
  }

  /** Anticlockwise. */
  private ringAt([lon, lat]: [number, number], radius: number): number[] {
    const corners = [0, 1, 2, 3, 4, 5].map((i) =>
      this.addNode([lon + radius * Math.cos(i), lat + radius * Math.sin(i)]),
    );
    return [...corners, corners[0]!];
  }

  private addCountries(): void {
    const at = (east: number, north: number) => this.addNode([WEST + SIDE * east, SOUTH + SIDE * north]);
    const [top, bottom] = [at(0.5, 0.95), at(0.5, 0.25)];
    const border = this.addWay({}, [top, at(0.55, 0.6), bottom]);
    for (const [code, east] of [
      ['AT', 0.02],
      ['DE', 0.98],
    ] as const) {
      const rest = this.addWay({}, [bottom, at(east, 0.25), at(east, 0.95), top]);
      const tags = {
        type: 'boundary',
        boundary: 'administrative',
        admin_level: '2',
        name: code,
        'ISO3166-1': code,
        'ISO3166-1:alpha2': code,
      };
      this.add({
        type: 'relation',
        tags,
        members: [
          ['way', border, 'outer'],
          ['way', rest, 'outer'],
        ],
      });
    }
  }

  private create(): void {
    const [lon, lat] = this.anywhere();
    const kind = this.share();
    const some = (type: Type, role: string) => [1, 2, 3].map((): Member => [type, this.pick(this.all(type)).id, role]);
    if (kind < 0.25) this.addNode([lon, lat], this.named(this.pick(POINTS)));
    else if (kind < 0.55) {
      const start = this.share() < 0.5 ? this.pick(this.all('node')).id : this.addNode([lon, lat]);
      const rest = [1, 2, 3].map((step) => this.addNode([lon + 0.005 * step, lat + 0.005 * this.share()]));
      this.addWay(this.named(this.pick(LINES)), [start, ...rest]);
    } else if (kind < 0.75)
      this.addWay(this.named(this.pick(AREAS)), this.ringAt([lon, lat], 0.01 * this.share() ** 2));
    else if (kind < 0.85) {
      const outer = this.ringAt([lon, lat], 0.015);
      const halves = [outer.slice(0, 4), outer.slice(3)].map((nodes): Member => [
        'way',
        this.addWay({}, nodes),
        'outer',
      ]);
      const members: Member[] = [
        ...halves,
        ['way', this.addWay({}, this.ringAt([lon, lat], 0.004)), 'inner'],
        ['node', this.addNode([lon, lat]), 'label'],
      ];
      this.add({ type: 'relation', tags: { ...this.named(this.pick(AREAS)), type: 'multipolygon' }, members });
    } else {
      const members =
        kind < 0.95 ? [...some('way', this.pick(['', 'forward'])), ...some('node', 'stop')] : some('relation', '');
      this.add({
        type: 'relation',
        tags: this.named({ type: 'route', route: 'road', network: 'e-road', ref: `E ${this.lastId}` }),
        members,
      });
    }
  }

  private shift(reach: number): void {
    const way = this.pick(this.all('way'));
    const node = (this.share() < 0.7 && this.items.get(this.pick(way.nodes!))) || this.pick(this.all('node'));
    this.save({
      ...node,
      lonLat: node.lonLat!.map((degrees) => degrees + reach * (this.share() - 0.5)) as [number, number],
    });
  }

  private move(): void {
    this.shift(0.01);
  }

  private nudge(): void {
    this.shift(0.0001);
  }

  private retag(): void {
    const item = this.pick(this.all(this.pick(TYPES)));
    const own = {
      node: this.pick(POINTS),
      way: this.pick([...LINES, ...AREAS]),
      relation: { ...item.tags, ref: `R ${this.edits.length}` },
    };
    this.save({ ...item, tags: this.named(own[item.type]) });
  }

  private reshape(): void {
    const way = this.pick(this.all('way'));
    const added = this.addNode(this.anywhere());
    this.save({
      ...way,
      nodes: this.pick([way.nodes!.toSpliced(1, 1), way.nodes!.toSpliced(1, 0, added), way.nodes!.toReversed()]).concat(
        way.nodes!.length < 3 ? added : [],
      ),
    });
  }

  private regroup(): void {
    const relation = this.pick(this.all('relation'));
    const { type, id } = this.pick(this.all(this.pick(TYPES)));
    const members = relation.members!;
    const renamed = members.map(([kind, ref, role], i): Member => [kind, ref, i === 0 ? 'backward' : role]);
    this.save({ ...relation, members: this.pick([members.slice(1), [...members, [type, id, '']], renamed]) });
  }

  /** What used it is left as it is, as at the edge of an extract. */
  private remove(): void {
    this.save(this.pick(this.all(this.pick(TYPES))), 'delete');
  }

  private restore(): void {
    const item = this.gone.shift();
    if (item) this.save(item);
  }
}
