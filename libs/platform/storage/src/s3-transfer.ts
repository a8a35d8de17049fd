// Long downloads and uploads, which outlast resets and short outages.
import { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { TilewrightError } from '#libs/core/errors';
import { resuming, retry, TRANSFER_RETRIES } from '#libs/core/retry';
import { s3StatusOf } from './s3-client.js';
import { head, isPassing, unlessAbsent, WriteMark, type S3Target } from './s3-object.js';
import type { Body, ContentHeaders, StreamOptions, TransferOptions } from './store.js';

export const MIN_PART_BYTES = 8 * 1024 * 1024;

export interface UnfinishedUpload extends S3Target {
  UploadId: string;
  startedMs: number;
}

/** Undefined if there is no such object. It never joins the bytes of two versions. */
export async function download(client: S3Client, target: S3Target, { offset = 0, length, signal }: StreamOptions) {
  const last = length === undefined ? '' : offset + length - 1;
  const open = async (from: number) => {
    const command = new GetObjectCommand({
      ...target,
      Range: from > 0 || length ? `bytes=${from}-${last}` : undefined,
    });
    const found = await unlessAbsent(client.send(command, { abortSignal: signal }));
    const start = Number(/\d+/.exec(found?.ContentRange ?? '0')?.[0]);
    return found && { body: found.Body as Readable, etag: found.ETag, start };
  };
  const first = await open(offset).catch((error: unknown) => {
    if (s3StatusOf(error) !== 416) throw error;
    return { body: Readable.from([]), etag: undefined };
  });
  if (!first) return undefined;
  const reopen = async (received: number) => {
    const rest = await open(offset + received);
    if (rest && rest.etag === first.etag && rest.start === offset + received) return rest.body;
    rest?.body.destroy();
    throw new TilewrightError('upstream', 'object_changed', `"${target.Key}" changed while it was read. Try again.`);
  };
  // A reset can come before the caller starts to read, which then fails with it.
  first.body.on('error', () => undefined);
  return resuming<Uint8Array>(first.body, reopen, { ...TRANSFER_RETRIES, signal, retryIf: isPassing });
}

/** `client`, but it sends each request again for as long as a transfer may wait. */
function persistent(client: S3Client, signal?: AbortSignal): S3Client {
  let hasAnswered = false;
  const send = async (command: Parameters<S3Client['send']>[0]) => {
    const retryIf = (error: unknown) =>
      !(command instanceof AbortMultipartUploadCommand) && isPassing(error, hasAnswered);
    const output = await retry(() => client.send(command), { ...TRANSFER_RETRIES, signal, retryIf });
    hasAnswered = true;
    return output;
  };
  return Object.create(client, { send: { value: send } }) as S3Client;
}

export async function upload(
  client: S3Client,
  target: S3Target,
  body: Body,
  options: TransferOptions & ContentHeaders & { partBytes?: number },
): Promise<void> {
  const { signal, contentType: ContentType, contentEncoding: ContentEncoding, partBytes = MIN_PART_BYTES } = options;
  signal?.throwIfAborted();
  const isWhole = typeof body === 'string' || body instanceof Uint8Array;
  const isSmall = isWhole && body.length <= partBytes;
  const mark = isSmall ? undefined : new WriteMark();
  // Failing the stream makes the SDK drop the parts that it has sent.
  const Body = isWhole ? body : Readable.from(body, { objectMode: false, signal });
  try {
    await new Upload({
      client: isSmall ? client : persistent(client, signal),
      params: { ...target, Body, ContentType, ContentEncoding, Metadata: mark?.metadata },
      partSize: partBytes,
    }).done();
  } catch (error) {
    // An upload whose last reply was lost is no longer known when that request comes again.
    if (s3StatusOf(error) !== 404 || !mark?.isOn(await head(client, target))) throw error;
  }
}

/** Those whose keys start with the target's. Their parts are paid for, and no listing of objects shows them. */
export async function unfinishedUploads(client: S3Client, { Bucket, Key: Prefix }: S3Target) {
  const uploads: UnfinishedUpload[] = [];
  for (let after = {}; ;) {
    const page = await client.send(new ListMultipartUploadsCommand({ Bucket, Prefix, ...after }));
    for (const { Key, UploadId, Initiated } of page.Uploads ?? []) {
      if (Key && UploadId) uploads.push({ Bucket, Key, UploadId, startedMs: Initiated?.getTime() ?? Date.now() });
    }
    if (!page.IsTruncated || !page.NextKeyMarker) return uploads;
    after = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
  }
}

export async function abortUploads(client: S3Client, uploads: UnfinishedUpload[]): Promise<void> {
  for (const { Bucket, Key, UploadId } of uploads) {
    await unlessAbsent(client.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId })));
  }
}
