import { DEMO_METADATA, demoTile, worldVersion } from '#libs/tiles/world';
import { VERSION } from '#libs/core/files';
import { gzip } from '#libs/geo/tile';
import type { OpenSource } from '../source.js';
import { versionOf } from '../version.js';
import { refuseGrid } from '../tile-grid.js';

/** A world map from data that is installed with Tilewright. */
export const open: OpenSource = async (spec) => {
  refuseGrid(spec, 'The demo', 'Leave "tile_grid" out.');
  return {
    metadata: DEMO_METADATA,
    version: versionOf('demo', VERSION, worldVersion()),
    openFiles: 0,
    async getTile(coord, options) {
      options?.signal?.throwIfAborted();
      const data = await demoTile(coord);
      return data && gzip(data);
    },
    async close() {},
  };
};
