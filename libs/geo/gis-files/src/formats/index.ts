// The formats themselves, from text and bytes. This part also runs in the browser, so it uses nothing from Node.
export { bytesInMemory } from './bytes.js';
export { readCsvFeatures } from './csv.js';
export { encodingOfCodePage, rowsStartOf } from './dbase.js';
export { parseGeoJson } from './geojson.js';
export { positionsOf, unproject } from './positions.js';
export type { RawBatch } from './raw-feature.js';
export { Shapefile } from './shapefile.js';
export { parseWkb } from './wkb.js';
export { parseWktList } from './wkt.js';
