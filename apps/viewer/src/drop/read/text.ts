// GeoJSON, CSV and WKT, by the readers that the server has.
import { readCsv } from '#libs/core/text';
import { parseGeoJson, parseWktList, readCsvFeatures, type RawBatch } from '#libs/geo/gis-files/formats';
import { chunksOf, textOf } from './bytes.js';
import type { FeatureSet } from './feature-set.js';
import { projectionOf } from './projection.js';

const NAME = 'this file';

const decoding = (found: FeatureSet) => ({ onGuess: (encoding: string) => found.noteGuess(encoding) });

async function addAll(batches: Iterable<RawBatch> | AsyncIterable<RawBatch>, found: FeatureSet): Promise<void> {
  for await (const { system, features } of batches) {
    const crs = await projectionOf(system, found);
    for (const { number, line, problem, ...feature } of features) {
      const where = number === undefined ? `Line ${line}` : `Feature ${number}`;
      if (problem) found.skip(where, problem);
      else found.add(where, feature, crs);
    }
  }
}

export async function readGeoJson(file: Blob, found: FeatureSet): Promise<void> {
  await addAll(parseGeoJson(await textOf(file, decoding(found)), NAME), found);
}

export async function readCsvTable(file: Blob, found: FeatureSet): Promise<void> {
  await addAll(readCsvFeatures(readCsv(chunksOf(file), decoding(found)), NAME), found);
}

export async function readWkt(file: Blob, found: FeatureSet): Promise<void> {
  await addAll(parseWktList(await textOf(file)), found);
}
