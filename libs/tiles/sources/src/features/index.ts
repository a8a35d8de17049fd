// For one who tiles files of features ahead of time.
import { tablesOfGeoPackage, type DatasetFormat } from '#libs/geo/gis-files';
import { sourceTypeNamed } from '#libs/platform/config/source-types';
import { tileTableOf } from '../geopackage/tables.js';
import { isRemote, localPathOf } from '../location.js';
import { sourceTypeOf } from '../registry.js';
import type { SourceSpec } from '../source.js';

export { FeatureExtent } from './extent.js';
export { Fields, openFeatureFile, type FeatureFile } from './feature-file.js';
export { BUFFER, describeLayers, scatter, TOLERANCE } from './layer.js';

/** Undefined unless it is a file of features. What a remote GeoPackage holds is not known until it is opened. */
export function featureFormatOf(spec: SourceSpec): DatasetFormat | undefined {
  const type = sourceTypeOf(spec);
  if (!sourceTypeNamed(type)?.holdsFeatures) return undefined;
  if (type !== 'geopackage') return type as DatasetFormat;
  return isRemote(spec.path) || tileTableOf(tablesOfGeoPackage(localPathOf(spec.path)), spec) ? undefined : type;
}
