// An extent is a run of records. All numbers are varints, but for the two doubles.
//
//   style number │ its JSON, at its first use │ flags │ order, less the last record's │ [z-order] │ [id] │ paths
//   paths: their count │ for each, its length and then its points, as differences from the point before
import { PbfReader, PbfWriter } from 'pbf';
import { keepPath, type Box, type Path, type Shape, type ShapeKind } from '#libs/geo/geometry';
import type { OsmType } from '#libs/osm/profile';

const KINDS: readonly ShapeKind[] = ['point', 'line', 'area'];
const KIND_BITS = 3;
const HAS_Z_ORDER = 4;
const HAS_ID = 8;
const WAS_HELD = 16;

const ORIGINS = ['node', 'way', 'relation', 'other'] as const;

/** Places a feature among those of equal z-order, in a way that no thread or file order can change. */
export function orderOf(origin: OsmType | 'other', id: number): number {
  return id * ORIGINS.length + ORIGINS.indexOf(origin);
}

/** The sea comes before all else. */
export const seaOrderOf = (number: number) => orderOf('other', number - 2 ** 32);

function originOf(order: number): number {
  return order - ORIGINS.length * Math.floor(order / ORIGINS.length);
}

export function isSeaOrder(order: number): boolean {
  return order < 0 && ORIGINS[originOf(order)] === 'other';
}

export function osmIdOf(order: number): number | undefined {
  return ORIGINS[originOf(order)] === 'other' ? undefined : Math.floor(order / ORIGINS.length);
}

export function typedIdOf(order: number): number | undefined {
  const id = osmIdOf(order);
  return id === undefined ? undefined : id * 10 + originOf(order) + 1;
}

/** What many features have in common. It is stored once in an extent, as JSON. */
export type StyleRecord = [
  layer: number,
  minZoom: number,
  maxZoom: number,
  attributes: Record<string, unknown>,
  attributeMinZooms?: Record<string, number> | null,
  group?: string | null,
  /** It is from a crowd's digest, and has been generalised. */
  isDigested?: boolean,
];

export interface RecordHead {
  /** A `StyleRecord`. */
  style: string;
  order: number;
  zOrder: number;
  id: number | undefined;
  /** It was settled after all objects were read. */
  wasHeld: boolean;
}

/** A guess at the memory that a map entry and a writer take. */
const ENTRY_BYTES = 80;
const WRITER_BYTES = 800;

export class ExtentWriter {
  private readonly pbf = new PbfWriter(new Uint8Array(64));
  private readonly styles = new Map<string, number>();
  private order = 0;

  /** Returns about how much more memory is in use. */
  add(head: RecordHead, { kind, paths }: Shape, originX: number, originY: number): number {
    const { pbf } = this;
    const start = pbf.pos;
    const isNewStyle = this.writeHead(head.style, head, kind);

    let x = originX;
    let y = originY;
    pbf.writeVarint(paths.length);
    for (const path of paths) {
      pbf.writeVarint(path.length);
      for (let i = 0; i < path.length; i += 2) {
        pbf.writeSVarint(path[i]! - x);
        pbf.writeSVarint(path[i + 1]! - y);
        x = path[i]!;
        y = path[i + 1]!;
      }
    }
    return pbf.pos - start + (start === 0 ? WRITER_BYTES : 0) + (isNewStyle ? ENTRY_BYTES + head.style.length : 0);
  }

  /** Returns how many bytes it took. */
  copy(feature: StoredFeature<{ json: string }>): number {
    const { pbf } = this;
    const start = pbf.pos;
    this.writeHead(feature.style.json, feature, feature.kind);
    const paths = feature.bytes.subarray(feature.pathsAt, feature.end);
    pbf.realloc(paths.length);
    pbf.buf.set(paths, pbf.pos);
    pbf.pos += paths.length;
    return pbf.pos - start;
  }

  finish(): Uint8Array {
    return this.pbf.finish();
  }

  /** Says whether the style was new. */
  private writeHead(
    style: string,
    { order, zOrder, id, wasHeld }: Omit<RecordHead, 'style'>,
    kind: ShapeKind,
  ): boolean {
    const { pbf, styles } = this;
    const known = styles.get(style);
    pbf.writeVarint(known ?? styles.size);
    if (known === undefined) {
      styles.set(style, styles.size);
      pbf.writeString(style);
    }
    const flags = (zOrder === 0 ? 0 : HAS_Z_ORDER) | (id === undefined ? 0 : HAS_ID) | (wasHeld ? WAS_HELD : 0);
    pbf.writeVarint(KINDS.indexOf(kind) | flags);
    pbf.writeSVarint(order - this.order);
    this.order = order;
    if (zOrder !== 0) pbf.writeDouble(zOrder);
    if (id !== undefined) pbf.writeDouble(id);
    return known === undefined;
  }
}

/** A feature of a cell. Its points stay packed until a tile needs them; the box is theirs. */
export interface StoredFeature<Style> extends Box {
  style: Style;
  kind: ShapeKind;
  order: number;
  zOrder: number;
  id: number | undefined;
  wasHeld: boolean;
  bytes: Uint8Array;
  pathsAt: number;
  end: number;
}

/** Where `readSmall` reads next. */
let cursor = 0;

/** A varint of at most 31 bits. This is the hottest loop of the tile step, and several times quicker than a general one. */
function readSmall(bytes: Uint8Array): number {
  let byte = bytes[cursor++]!;
  let value = byte & 0x7f;
  for (let shift = 7; byte > 0x7f; shift += 7) {
    byte = bytes[cursor++]!;
    value |= (byte & 0x7f) << shift;
  }
  return value;
}

function readDifference(bytes: Uint8Array): number {
  const zigzag = readSmall(bytes);
  return (zigzag >> 1) ^ -(zigzag & 1);
}

/** Sets the feature's box, and returns where its record ends. */
function measure(feature: StoredFeature<unknown>): number {
  const { bytes } = feature;
  let x = 0;
  let y = 0;
  cursor = feature.pathsAt;
  for (let paths = readSmall(bytes); paths > 0; paths--) {
    for (let left = readSmall(bytes); left > 0; left -= 2) {
      x += readDifference(bytes);
      y += readDifference(bytes);
      if (x < feature.minX) feature.minX = x;
      if (x > feature.maxX) feature.maxX = x;
      if (y < feature.minY) feature.minY = y;
      if (y > feature.maxY) feature.maxY = y;
    }
  }
  return cursor;
}

const FAR = 2 ** 29;

export function readExtent<Style>(
  bytes: Uint8Array,
  styleOf: (json: string) => Style,
  take: (feature: StoredFeature<Style>) => void,
): void {
  const pbf = new PbfReader(bytes);
  const styles: Style[] = [];

  for (let order = 0; pbf.pos < bytes.length;) {
    const style = (styles[pbf.readVarint()] ??= styleOf(pbf.readString()));
    const flags = pbf.readVarint();
    order += pbf.readSVarint();
    const zOrder = flags & HAS_Z_ORDER ? pbf.readDouble() : 0;
    const id = flags & HAS_ID ? pbf.readDouble() : undefined;
    const kind = KINDS[flags & KIND_BITS]!;
    const feature = {
      style,
      kind,
      order,
      zOrder,
      id,
      wasHeld: (flags & WAS_HELD) !== 0,
      bytes,
      pathsAt: pbf.pos,
      end: 0,
      minX: FAR,
      minY: FAR,
      maxX: -FAR,
      maxY: -FAR,
    };
    pbf.pos = feature.end = measure(feature);
    take(feature);
  }
}

/** A path is gathered here and then copied, since an array that grows takes several times the room that it needs. */
const gathered: Path = [];

/** The feature's points divided by 2^`shift`, less an origin. Points that then coincide become one. */
export function readShape(
  { kind, bytes, pathsAt }: StoredFeature<unknown>,
  shift: number,
  originX: number,
  originY: number,
): Shape {
  const half = (1 << shift) >> 1;
  const paths: Path[] = [];
  let x = half;
  let y = half;
  cursor = pathsAt;
  for (let pathsLeft = readSmall(bytes); pathsLeft > 0; pathsLeft--) {
    let length = 0;
    for (let left = readSmall(bytes); left > 0; left -= 2) {
      x += readDifference(bytes);
      y += readDifference(bytes);
      const ownX = (x >> shift) - originX;
      const ownY = (y >> shift) - originY;
      if (length > 0 && gathered[length - 2] === ownX && gathered[length - 1] === ownY) continue;
      gathered[length++] = ownX;
      gathered[length++] = ownY;
    }
    keepPath(paths, gathered.slice(0, length), kind);
  }
  return { kind, paths };
}
