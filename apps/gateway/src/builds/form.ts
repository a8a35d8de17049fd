// A request sent as multipart/form-data, as by a browser's form or `curl -F`.
import { pipeline } from 'node:stream/promises';
import { Busboy, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import { messageOf, TilewrightError } from '#libs/errors';
import { asFields, invalidRequest, type Fields } from './fields.js';

/** Stores a file, and gives what a request calls it. */
export type Upload = (name: string, data: AsyncIterable<Uint8Array>) => Promise<string>;

interface Part {
  field: string;
  value: string;
  /** Of a file. It may hold folders. */
  fileName?: string;
}

const LIMITS = { parts: 500, fieldSize: 1024 * 1024 };
const TEXT_FIELDS = ['tileset', 'profile', 'idempotency_key'];

function malformed(error: unknown): TilewrightError {
  if (error instanceof TilewrightError) return error;
  return invalidRequest(`The form cannot be read (${messageOf(error)}). Send it again, whole.`);
}

/** Each file goes to `upload` as it arrives, and is never held in memory. */
function collectParts(parser: BusboyInstance, upload: Upload, fail: (error: unknown) => void): Promise<Part>[] {
  const parts: Promise<Part>[] = [];
  parser.on('partsLimit', () => fail(invalidRequest(`A form has at most ${LIMITS.parts} parts. Send fewer files.`)));
  parser.on('field', (field, value, _isNameCut, isValueCut) => {
    if (isValueCut) fail(invalidRequest(`The field ${JSON.stringify(field)} is over 1 MB. Send it as a file.`));
    // Browsers send the boxes that were left empty too.
    if (value !== '') parts.push(Promise.resolve({ field, value }));
  });
  parser.on('file', (field, stream, fileName) => {
    stream.on('error', (error) => fail(malformed(error)));
    if (!fileName) return void stream.resume();
    const part = upload(fileName, stream).then((value) => ({ field, value, fileName }));
    part.catch(fail);
    parts.push(part);
  });
  return parts;
}

async function readParts(headers: BusboyHeaders, body: AsyncIterable<Buffer>, upload: Upload): Promise<Part[]> {
  const parts = await new Promise<Promise<Part>[]>((resolve, reject) => {
    const parser = new Busboy({ headers, limits: LIMITS, preservePath: true });
    const collected = collectParts(parser, upload, reject);
    parser.once('finish', () => resolve(collected));
    pipeline(body, parser).catch(reject);
  }).catch((error: unknown) => {
    throw malformed(error);
  });
  return Promise.all(parts);
}

function parseJsonField(text: string): Fields {
  try {
    return asFields(JSON.parse(text), 'The field "request"');
  } catch (error) {
    throw invalidRequest(`The field "request" is not a JSON object: ${messageOf(error)}`);
  }
}

function assemble(parts: Part[]): Fields {
  const request: Fields = {};
  const inputs: string[] = [];
  const script: Fields = {};
  const files: Record<string, string> = {};
  for (const { field, value, fileName } of parts) {
    if (field === 'request') Object.assign(request, parseJsonField(value));
    else if (field === 'input') inputs.push(value);
    else if (field === 'process' || field === 'config') script[field] = value;
    else if (field === 'profile' && fileName) script[/\.json$/i.test(fileName) ? 'config' : 'process'] = value;
    else if (field === 'file' && fileName) files[fileName] = value;
    else if (!TEXT_FIELDS.includes(field) && /^(0|[1-9]\d*|true|false)$/.test(value))
      request[field] = JSON.parse(value);
    else request[field] = value;
  }
  if (inputs.length > 0) request.input = inputs;
  if (Object.keys({ ...script, ...files }).length > 0) request.profile = { ...script, files };
  return request;
}

/** The JSON request that a form stands for, with its files uploaded. */
export async function requestFromForm(
  contentType: string,
  body: AsyncIterable<Buffer>,
  upload: Upload,
): Promise<Fields> {
  return assemble(await readParts({ 'content-type': contentType }, body, upload));
}
