import sax from 'sax';
import type { OsmType } from '#libs/osm/profile';
import type { Bounds } from '#libs/geo/tile';
import { damaged, notOsm, truncated, unsupported } from './faults.js';
import { isOnEarth, NOWHERE, type Member, type OsmNode, type OsmObjects } from './objects.js';
import type { OsmRelation, OsmWay } from './objects.js';

export type XmlAttributes = Record<string, string | undefined>;

export type TypedObject =
  { type: 'node'; object: OsmNode } | { type: 'way'; object: OsmWay } | { type: 'relation'; object: OsmRelation };

interface OpenObject {
  type: OsmType;
  depth: number;
  attributes: XmlAttributes;
  tagList: string[];
  nodeIds: number[];
  locationsE7: number[];
  members: Member[];
}

const OBJECTS_PER_BLOCK = 8000;

export const isOsmType = (name?: string): name is OsmType => name === 'node' || name === 'way' || name === 'relation';

export const isDeleted = ({ action, visible }: XmlAttributes) => action === 'delete' || visible === 'false';

export function versionOf({ version }: XmlAttributes): number | undefined {
  return Number(version) > 0 && Number.isInteger(Number(version)) ? Number(version) : undefined;
}

function locationOf({ lon, lat }: XmlAttributes): [lonE7: number, latE7: number] {
  const [lonE7, latE7] = [Math.round(Number(lon || NaN) * 1e7), Math.round(Number(lat || NaN) * 1e7)];
  return isOnEarth(lonE7, latE7) ? [lonE7, latE7] : [NOWHERE, 0];
}

/** What data files and change files have in common: nodes, ways and relations, somewhere below one root element. */
export abstract class XmlObjectReader {
  protected root?: string;

  private readonly parser = sax.parser(true);
  private open?: OpenObject;
  private depth = 0;

  /** `wrongKind` makes the error for a file that is something else. */
  constructor(
    protected readonly file: string,
    private readonly wrongKind: (file: string, detail: string) => Error,
  ) {
    this.parser.onopentag = ({ name, attributes }) => this.enter(name, attributes as XmlAttributes);
    this.parser.onclosetag = () => this.leave();
    this.parser.onerror = ({ message }) => {
      throw this.root ? this.fault(message.split('\n')[0]!) : wrongKind(file, 'it is not well-formed XML');
    };
  }

  write(text: string): void {
    this.parser.write(text);
  }

  end(): void {
    if (!this.root) throw this.wrongKind(this.file, 'it ends before its first element');
    if (this.depth > 0) throw truncated(this.file, `it ends on line ${this.parser.line + 1}, before </${this.root}>`);
  }

  /** Sees each element that is not within an object, with the root at depth 1. Says whether to read it as an object. */
  protected abstract takes(name: string, attributes: XmlAttributes, depth: number): boolean;

  protected abstract take(object: TypedObject, attributes: XmlAttributes): void;

  protected fault(detail: string): Error {
    return damaged(this.file, `line ${this.parser.line + 1}: ${detail}`);
  }

  private idOf(text: string | undefined): number {
    const id = Number(text || NaN);
    if (!Number.isSafeInteger(4 * id) || !Number.isInteger(id)) throw this.fault(`"${text ?? ''}" is not an id`);
    return id;
  }

  private enter(name: string, attributes: XmlAttributes): void {
    const depth = ++this.depth;
    if (depth === 1) this.root = name;
    if (depth === 1 && /^html$/i.test(name))
      throw this.wrongKind(this.file, 'it starts with <html>, as a web page does');
    if (this.open) {
      if (depth === this.open.depth + 1) this.addPart(this.open, name, attributes);
    } else if (this.takes(name, attributes, depth) && isOsmType(name)) {
      this.open = { type: name, depth, attributes, tagList: [], nodeIds: [], locationsE7: [], members: [] };
    }
  }

  private addPart(object: OpenObject, name: string, attributes: XmlAttributes): void {
    if (name === 'tag') {
      object.tagList.push(attributes.k ?? '', attributes.v ?? '');
    } else if (name === 'nd') {
      object.nodeIds.push(this.idOf(attributes.ref));
      if (attributes.lon !== undefined) object.locationsE7.push(...locationOf(attributes));
    } else if (name === 'member' && isOsmType(attributes.type)) {
      object.members.push({ type: attributes.type, id: this.idOf(attributes.ref), role: attributes.role ?? '' });
    }
  }

  private leave(): void {
    if (this.depth-- !== this.open?.depth) return;
    const { type, attributes, tagList, nodeIds, locationsE7, members } = this.open;
    const common = { id: this.idOf(attributes.id), tagList, version: versionOf(attributes) };
    this.open = undefined;
    if (type === 'node') {
      const [lonE7, latE7] = locationOf(attributes);
      this.take({ type, object: { ...common, lonE7, latE7 } }, attributes);
    } else if (type === 'way') {
      const isLocated = locationsE7.length === 2 * nodeIds.length;
      this.take({ type, object: { ...common, nodeIds, locationsE7: isLocated ? locationsE7 : undefined } }, attributes);
    } else {
      this.take({ type, object: { ...common, members } }, attributes);
    }
  }
}

/** Reads OSM XML as the API, JOSM, Osmosis and Overpass write it, and hands the objects over a block at a time. */
export class OsmXmlReader extends XmlObjectReader {
  /** The file's own boxes. JOSM writes one for each download. */
  readonly boxes: Bounds[] = [];

  private objects: OsmObjects = { nodes: [], ways: [], relations: [] };
  private objectCount = 0;

  constructor(
    file: string,
    private readonly onBlock: (objects: OsmObjects) => void,
  ) {
    super(file, notOsm);
  }

  override end(): void {
    super.end();
    this.flush();
  }

  protected takes(name: string, attributes: XmlAttributes, depth: number): boolean {
    if (name === 'osmChange' || (depth === 2 && name === 'action')) {
      const remedy = 'Give it to tilewright update, or apply it to an extract first, with osmium apply-changes';
      throw unsupported(this.file, 'is a change file', remedy);
    }
    if (depth === 1 && name !== 'osm') throw notOsm(this.file, `it starts with <${name}>, not <osm>`);
    if (depth === 2 && (name === 'bounds' || name === 'bound')) {
      const { box, minlat, minlon, maxlat, maxlon } = attributes;
      const [south, west, north, east] = (box?.split(',') ?? [minlat, minlon, maxlat, maxlon]).map(Number);
      this.boxes.push([west!, south!, east!, north!]);
    }
    return depth === 2 && !isDeleted(attributes);
  }

  protected take({ type, object }: TypedObject): void {
    if (type === 'node') this.objects.nodes.push(object);
    else if (type === 'way') this.objects.ways.push(object);
    else this.objects.relations.push(object);
    if (++this.objectCount % OBJECTS_PER_BLOCK === 0) this.flush();
  }

  private flush(): void {
    this.onBlock(this.objects);
    this.objects = { nodes: [], ways: [], relations: [] };
  }
}
