// Place search. SQLite, the writer and the word lists are loaded on first use, so this is cheap to import.
// `search` and `reverse` are in `#libs/search/gazetteer/query`.
import type * as qranks from './write/qrank.js';
import type * as updating from './write/update-index.js';
import type * as writing from './write/write-index.js';

export { countryNameOf, stateNameOf } from './data/countries.js';
export * from './files/read-places.js';
export { FORMAT_VERSION } from './format.js';
export { isOnGlobe } from './globe.js';
export { SOUGHT } from './kinds.js';
export * from './place.js';
export type { IndexFacts, IndexRef, Outcome, Task } from './pool/messages.js';
export * from './pool/query-pool.js';
export { mergeHits } from './query/hits.js';
export * from './query/index-file.js';
export * from './query/query.js';
export * from './query/structured.js';
export { describedBy } from './tags.js';
export * from './write/prepare.js';
export type { WriteOptions, WrittenIndex } from './write/steps.js';
export type { IndexChanges } from './write/update-index.js';

export const writeIndex: typeof writing.writeIndex = async (...args) =>
  (await import('./write/write-index.js')).writeIndex(...args);

export const updateIndex: typeof updating.updateIndex = async (...args) =>
  (await import('./write/update-index.js')).updateIndex(...args);

export const readQRanks: typeof qranks.readQRanks = async (...args) =>
  (await import('./write/qrank.js')).readQRanks(...args);
