// The tiles of a cell are stored as a packet: for each, z, x and y as varints, then its length and bytes.
import { PbfReader, PbfWriter } from 'pbf';
import type { TileCoord } from '#libs/geo/tile';

export class PacketWriter {
  private readonly pbf = new PbfWriter();

  add({ z, x, y }: TileCoord, data: Uint8Array): void {
    for (const number of [z, x, y]) this.pbf.writeVarint(number);
    this.pbf.writeBytes(data);
  }

  finish(): Uint8Array {
    return this.pbf.finish();
  }
}

export function* tilesOfPacket(packet: Uint8Array): Generator<[TileCoord, Uint8Array]> {
  const pbf = new PbfReader(packet);
  while (pbf.pos < packet.length) {
    yield [{ z: pbf.readVarint(), x: pbf.readVarint(), y: pbf.readVarint() }, pbf.readBytes()];
  }
}
