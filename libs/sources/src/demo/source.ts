import { DEMO_METADATA, demoTile } from '#libs/demo';
import { VERSION } from '#libs/install';
import { gzip } from '#libs/tile';
import type { OpenSource } from '../source.js';
import { versionOf } from '../version.js';

/** A world map from data that is installed with Tilewright. */
export const open: OpenSource = async () => ({
  metadata: DEMO_METADATA,
  version: versionOf('demo', VERSION),
  openFiles: 0,
  async getTile(coord, options) {
    options?.signal?.throwIfAborted();
    const data = await demoTile(coord);
    return data && gzip(data);
  },
  async close() {},
});
