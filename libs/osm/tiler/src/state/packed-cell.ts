// A cell as a state keeps it, in sections, so that an update reads only the layers and the squares that changed. Each
// is its layer and its slot as varints, and then its length and bytes.
import { PbfReader, PbfWriter } from 'pbf';
import type { Band } from '../features/cells.js';
import { ExtentWriter } from '../features/record.js';
import type { Plan } from '../plan.js';
import type { Feature } from '../tiles/cell.js';
import { mayJoinCrowd, MOST_SQUARES, squaresOf, type Digests } from '../tiles/crowd.js';

/** The slots below these are the squares' own features, by their numbers. */
const [REST, COUNT, FIRST_DIGEST] = [MOST_SQUARES, MOST_SQUARES + 1, MOST_SQUARES + 2];

export interface PackedLayer {
  /** How many features it has. */
  count: number;
  /** By square, an extent of those that lie within it and may join a crowd. */
  squares: Map<number, Uint8Array>;
  /** An extent of all the others. */
  rest?: Uint8Array;
  digests: Digests;
}

export class CellPacker {
  private readonly layers = new Map<number, { count: number; extents: Map<number, ExtentWriter> }>();

  constructor(
    private readonly plan: Plan,
    private readonly band: Band,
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
    extent.copy(feature);
    layer.count++;
  }

  /** `digests` are by layer. */
  finish(digests: Map<number, Digests>): Uint8Array {
    const pbf = new PbfWriter();
    for (const [layer, { count, extents }] of this.layers) {
      const write = (slot: number, bytes: Uint8Array) => {
        pbf.writeVarint(layer);
        pbf.writeVarint(slot);
        pbf.writeBytes(bytes);
      };
      write(COUNT, Buffer.from(String(count)));
      for (const [slot, extent] of extents) write(slot, extent.finish());
      for (const [square, digest] of digests.get(layer) ?? []) write(FIRST_DIGEST + square, digest);
    }
    return pbf.finish();
  }
}

export const emptyLayer = (): PackedLayer => ({ count: 0, squares: new Map(), digests: new Map() });

export function unpackCell(packed: Uint8Array): Map<number, PackedLayer> {
  const layers = new Map<number, PackedLayer>();
  for (const pbf = new PbfReader(packed); pbf.pos < packed.length;) {
    const [number, slot, bytes] = [pbf.readVarint(), pbf.readVarint(), pbf.readBytes()];
    const layer = layers.get(number) ?? layers.set(number, emptyLayer()).get(number)!;
    if (slot === COUNT) layer.count = Number(Buffer.from(bytes).toString());
    else if (slot === REST) layer.rest = bytes;
    else if (slot < REST) layer.squares.set(slot, bytes);
    else layer.digests.set(slot - FIRST_DIGEST, bytes);
  }
  return layers;
}
