// Formats that a browser cannot read go to the server, which serves them as a source.
import { hasCode } from '#libs/core/errors';
import { loadProjection } from '#libs/geo/tile-grid';
import { callApi, sendForm } from '../server/client.js';
import { kindOf } from '../server/overview.js';
import { zoomRange } from '../ui/wording.js';
import type { OpenedTiles, OpenOptions } from './formats.js';

async function deleteUpload(id: string): Promise<void> {
  await callApi('DELETE /api/upload/{id}', { id }).catch((error: unknown) => {
    if (!hasCode(error, 'upload_not_found')) throw error;
  });
}

export async function upload(file: File, options: OpenOptions): Promise<OpenedTiles> {
  const limits = await callApi('GET /api/upload/limits', {}, options.signal);
  if (file.size > limits.max_size_bytes) {
    const limitMb = Number((limits.max_size_bytes / 2 ** 20).toPrecision(6));
    throw new Error(`The server takes files of up to ${limitMb} MB. Raise its [server] upload_max_size_mb.`);
  }
  const form = new FormData();
  form.append('file', file);
  const { id, source_id } = await sendForm('POST /api/upload', form, options);
  try {
    const tilejson = await callApi('GET /data/{source}.json', { source: source_id });
    const summary = `${kindOf(tilejson)}, ${zoomRange(tilejson)}`;
    const extent = tilejson.bounds ?? (await loadProjection(tilejson.tileGrid)).bounds;
    return { tilejson, extent, summary, notes: [], close: () => deleteUpload(id) };
  } catch (error) {
    await deleteUpload(id).catch(() => undefined);
    throw error;
  }
}
