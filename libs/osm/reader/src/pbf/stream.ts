import { hasCode } from '#libs/core/errors';
import { blobsOf, decodeHeader, readBlob, type FramedBlob, type OsmHeader, type PbfBytes } from './file.js';

/** Blobs are looked for each time that this much has arrived. */
const BATCH_BYTES = 2 ** 20;

/** Gives `take` each data blob of a PBF as it arrives, with its frame, and keeps none. */
export async function streamPbf(
  name: string,
  body: AsyncIterable<Uint8Array>,
  take: (blob: FramedBlob, bytes: Buffer) => Promise<void>,
): Promise<OsmHeader> {
  let header: OsmHeader | undefined;
  let chunks: Uint8Array[] = [];
  let [start, end, batchEnd] = [0, 0, BATCH_BYTES];

  async function takeWholeBlobs(isLast: boolean): Promise<void> {
    const [bytes, offset] = [Buffer.concat(chunks), start];
    const pbf: PbfBytes = {
      name,
      read: ({ position, length }) => bytes.subarray(position - offset, position - offset + length),
    };
    try {
      for (const blob of blobsOf(pbf, start, end)) {
        if (blob.type === 'OSMData') await take(blob, pbf.read(blob));
        else if (blob.type === 'OSMHeader') header ??= await readBlob(pbf, blob, (raw) => decodeHeader(name, raw));
        start = blob.position + blob.length;
      }
    } catch (error) {
      if (isLast || !hasCode(error, 'osm_truncated')) throw error;
    }
    chunks = [bytes.subarray(start - offset)];
    batchEnd = end + BATCH_BYTES;
  }

  for await (const chunk of body) {
    chunks.push(chunk);
    if ((end += chunk.length) >= batchEnd) await takeWholeBlobs(false);
  }
  await takeWholeBlobs(true);
  return header ?? { boxes: [] };
}
