import { BinaryWriter } from '@bufbuild/protobuf/wire';

export interface MessageCodec {
  encode(message: never, writer?: BinaryWriter): BinaryWriter;
  decode(bytes: Uint8Array): unknown;
}

/** A writer that has written more is let go, with its buffer. */
const MAX_KEPT_BYTES = 2 * 1024 * 1024;

/** A new writer would grow its buffer by doubling, and so allocate and copy a batch of tiles several times over. */
let spareWriter: BinaryWriter | undefined;

export function encodeMessage(codec: MessageCodec, message: unknown): Uint8Array {
  const writer = spareWriter ?? new BinaryWriter();
  // If encoding fails, the writer holds part of a message.
  spareWriter = undefined;
  const bytes = codec.encode(message as never, writer).finish();
  if (bytes.length <= MAX_KEPT_BYTES) spareWriter = writer;
  return bytes;
}
