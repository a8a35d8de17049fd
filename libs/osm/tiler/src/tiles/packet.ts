// The tiles of a cell are stored as a packet: for each, z, x and y as varints, then its length and bytes. A length of 0
// stands for the bytes of the tile before, as in open sea.
import { PbfReader, PbfWriter } from 'pbf';
import type { TileCoord } from '#libs/geo/tile';

export class PacketWriter {
  private readonly pbf = new PbfWriter(new Uint8Array(512));
  private last?: Uint8Array;

  add({ z, x, y }: TileCoord, data: Uint8Array): void {
    const { pbf } = this;
    pbf.writeVarint(z);
    pbf.writeVarint(x);
    pbf.writeVarint(y);
    if (data === this.last) pbf.writeVarint(0);
    else pbf.writeBytes(data);
    this.last = data;
  }

  finish(): Uint8Array {
    return this.pbf.finish();
  }
}

export function* tilesOfPacket(packet: Uint8Array): Generator<[TileCoord, Uint8Array]> {
  const pbf = new PbfReader(packet);
  let data: Uint8Array = new Uint8Array();
  while (pbf.pos < packet.length) {
    const coord = { z: pbf.readVarint(), x: pbf.readVarint(), y: pbf.readVarint() };
    if (packet[pbf.pos] === 0) pbf.pos++;
    else data = pbf.readBytes();
    yield [coord, data];
  }
}
