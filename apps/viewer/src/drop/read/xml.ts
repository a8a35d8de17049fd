import { gpx, kml } from '@tmcw/togeojson';
import type { FeatureCollection, Geometry } from 'geojson';
import { requireSize, textOf } from './bytes.js';

/** The page waits while XML is parsed. */
const MAX_MEGABYTES = 50;

/** A KMZ is a zip whose first KML file is the document. */
async function unpackKmz(file: Blob): Promise<Blob> {
  const { unzip } = await import('./zip.js');
  const [first] = Object.values(await unzip(file, /\.kml$/i, MAX_MEGABYTES));
  if (!first) throw new Error('It holds no .kml file. Export it again.');
  return new Blob([first]);
}

async function parseXml(file: Blob): Promise<Document> {
  requireSize(file.size, MAX_MEGABYTES);
  // Editors save in another encoding and leave "UTF-8" in the declaration, so only other names are believed.
  const encoding = /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(await file.slice(0, 200).text())?.[1];
  const document = new DOMParser().parseFromString((await textOf(file, { encoding })).trim(), 'text/xml');
  const fault = document.querySelector('parsererror');
  if (!fault) return document;
  const reason = (fault.querySelector('div') ?? fault).textContent.trim();
  throw new Error(`It is not well-formed XML: ${reason}. It may be cut short, or need correcting.`);
}

export async function readXml(format: 'KML' | 'GPX', file: File): Promise<FeatureCollection<Geometry | null>> {
  const document = await parseXml(/\.kmz$/i.test(file.name) ? await unpackKmz(file) : file);
  const collection = format === 'KML' ? kml(document) : gpx(document);
  // A time or a heart rate for each point of a track would be repeated in every tile.
  for (const { properties } of collection.features) delete properties?.coordinateProperties;
  return collection;
}
