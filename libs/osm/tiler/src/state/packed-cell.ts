// A cell as a state keeps it, in pieces, so that an update reads only the layers and the squares that changed. Each is
// its layer and its slot as varints, and then its length and bytes. A large piece lies apart in the cell's file: its slot
// is then raised by `APART`, and its position, length and checksum follow as varints.
import { PbfReader, PbfWriter } from 'pbf';
import type { Band } from '../features/cells.js';
import { ExtentWriter } from '../features/record.js';
import type { Plan } from '../plan.js';
import type { Feature } from '../tiles/cell.js';
import { mayJoinCrowd, MOST_SQUARES, squaresOf, type Digests } from '../tiles/crowd.js';
import type { Section, WorkWriter } from '../work/exchange.js';

/** The slots below these are the squares' own features, by their numbers. */
const [REST, COUNT, FIRST_DIGEST] = [MOST_SQUARES, MOST_SQUARES + 1, MOST_SQUARES + 2];
const APART = 4 * MOST_SQUARES;
const MOST_BYTES_WITHIN = 4096;
/** A cell of a low zoom may be larger than memory, so its features are written as they come. */
const WAITING_BYTES = 2 * 2 ** 20;

/** Reads a piece. */
export type Stored = () => Uint8Array;

export interface PackedLayer {
  /** How many features it has. */
  count: number;
  /** By square, extents of those that lie within it and may join a crowd. */
  squares: Map<number, Stored[]>;
  /** Extents of all the others. */
  rest: Stored[];
  digests: Map<number, Stored>;
}

export class CellPacker {
  private readonly pbf = new PbfWriter();
  private readonly layers = new Map<number, { count: number; extents: Map<number, ExtentWriter> }>();
  private waitingBytes = 0;

  constructor(
    private readonly plan: Plan,
    private readonly band: Band,
    private readonly file: WorkWriter,
  ) {}

  add(feature: Feature): void {
    const { layer: number } = feature.style;
    let layer = this.layers.get(number);
    if (!layer) this.layers.set(number, (layer = { count: 0, extents: new Map() }));
    const squares = mayJoinCrowd(feature, this.plan.layers[number]!, this.band)
      ? squaresOf(feature, this.band)
      : undefined;
    const slot = squares?.length === 1 ? squares[0]! : REST;
    let extent = layer.extents.get(slot);
    if (!extent) layer.extents.set(slot, (extent = new ExtentWriter()));
    layer.count++;
    if ((this.waitingBytes += extent.copy(feature)) > WAITING_BYTES) this.writeExtents(0);
  }

  /** `digests` are by layer. */
  finish(digests: Map<number, Digests>): Uint8Array {
    this.writeExtents(MOST_BYTES_WITHIN);
    for (const [layer, { count }] of this.layers) {
      this.write(layer, COUNT, Buffer.from(String(count)), Infinity);
      for (const [square, digest] of digests.get(layer) ?? [])
        this.write(layer, FIRST_DIGEST + square, digest, MOST_BYTES_WITHIN);
    }
    return this.pbf.finish();
  }

  private writeExtents(mostWithin: number): void {
    for (const [layer, { extents }] of this.layers) {
      for (const [slot, extent] of extents) this.write(layer, slot, extent.finish(), mostWithin);
      extents.clear();
    }
    this.waitingBytes = 0;
  }

  private write(layer: number, slot: number, bytes: Uint8Array, mostWithin: number): void {
    const { pbf } = this;
    const isApart = bytes.length > mostWithin;
    pbf.writeVarint(layer);
    pbf.writeVarint(isApart ? slot + APART : slot);
    if (isApart) for (const number of this.file.append(bytes)) pbf.writeVarint(number);
    else pbf.writeBytes(bytes);
  }
}

export const emptyLayer = (): PackedLayer => ({ count: 0, squares: new Map(), rest: [], digests: new Map() });

/** `read` reads from the cell's file. */
export function unpackCell(packed: Uint8Array, read: (section: Section) => Uint8Array): Map<number, PackedLayer> {
  const layers = new Map<number, PackedLayer>();
  for (const pbf = new PbfReader(packed); pbf.pos < packed.length;) {
    const [number, marked] = [pbf.readVarint(), pbf.readVarint()];
    const slot = marked % APART;
    const place: Section | Uint8Array =
      marked < APART ? pbf.readBytes() : [pbf.readVarint(), pbf.readVarint(), pbf.readVarint()];
    const piece = () => (place instanceof Uint8Array ? place : read(place));
    const layer = layers.get(number) ?? layers.set(number, emptyLayer()).get(number)!;
    if (slot === COUNT) layer.count = Number(Buffer.from(piece()).toString());
    else if (slot === REST) layer.rest.push(piece);
    else if (slot > REST) layer.digests.set(slot - FIRST_DIGEST, piece);
    else if (!layer.squares.get(slot)?.push(piece)) layer.squares.set(slot, [piece]);
  }
  return layers;
}
