// Each file of features has a worker, which reads it, keeps it and cuts it into tiles. The page sees only the tiles:
// MapLibre's own GeoJSON source would copy every feature to it, and stop it for seconds.
import { wrap } from 'comlink';
import { counted } from '../ui/wording.js';
import type { FeatureFile, FeatureWorker } from './features.worker.js';
import type { OpenedTiles } from './formats.js';
import { offerTiles, onGrid } from './local-tiles.js';

export async function openFeatures(file: FeatureFile, signal: AbortSignal): Promise<OpenedTiles> {
  signal.throwIfAborted();
  const thread = new Worker(new URL('./features.worker.ts', import.meta.url), { type: 'module' });
  const worker = wrap<FeatureWorker>(thread);
  const stopped = new Promise<never>((_, reject) => {
    thread.onerror = () => reject(new Error('The reader of the file stopped. Reload the page, and drop it again.'));
    signal.addEventListener('abort', () => reject(new DOMException('Cancelled.', 'AbortError')));
  });

  try {
    const { count, extent, notes, layer, fields, maxzoom } = await Promise.race([worker.open(file), stopped]);
    const { tiles, withdraw } = offerTiles((z, x, y, grid) => worker.tileAt(z, x, y, grid));
    const tilejson = {
      tiles,
      format: 'pbf',
      minzoom: 0,
      maxzoom,
      vector_layers: [{ id: layer, fields: Object.fromEntries(fields.map((field) => [field, ''])) }],
    };
    return {
      tilejson,
      tileJsonOn: (tileGrid) => ({ ...tilejson, tileGrid, tiles: tiles.map((url) => onGrid(url, tileGrid)) }),
      extent,
      summary: counted(count, 'feature'),
      notes,
      readRows: (limit) => worker.rows(limit),
      close() {
        withdraw();
        thread.terminate();
      },
    };
  } catch (error) {
    thread.terminate();
    throw error;
  }
}
