import { Contract } from './contract.js';
import { SearchServiceDefinition, type SearchService } from './generated/tilewright/v1/search.js';

export type * from './generated/tilewright/v1/search.js';

export const SEARCH = new Contract<SearchService>('search', SearchServiceDefinition, {
  streamed: ['describeIndexes', 'searchPlaces', 'reversePlaces'],
  // A replica that started while the store was unavailable has no copies of tilesets, but an older one does.
  tryAnotherOn: ['storage_failed'],
});
