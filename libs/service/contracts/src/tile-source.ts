import { Contract } from './contract.js';
import { TileSourceServiceDefinition, type TileSourceService } from './generated/tilewright/v1/tile_source.js';

export type * from './generated/tilewright/v1/tile_source.js';

export const TILE_SOURCE = new Contract<TileSourceService>('tile-source', TileSourceServiceDefinition, {
  streamed: ['describeSource'],
  // A replica that started while the store was unavailable has no copies of tilesets, but an older one does.
  tryAnotherOn: ['storage_failed'],
});
