// A file of features in any format, read as a stream, so that its size does not matter.
import { messageOf, TilewrightError } from '#libs/core/errors';
import { FeatureCheck, type CheckedFeature, type Coordinates } from '../check.js';
import { unreadable } from '../formats/bytes.js';
import type { DatasetOptions, RawTable } from './table.js';

const FORMATS = {
  geojson: () => import('./geojson.js'),
  shapefile: () => import('./shapefile.js'),
  geopackage: () => import('./geopackage.js'),
  flatgeobuf: () => import('./flatgeobuf.js'),
  csv: () => import('./csv.js'),
};

export type DatasetFormat = keyof typeof FORMATS;

export interface FeatureTable {
  /** Absent in a format that has one layer to a file. */
  name?: string;
  /** Its good features, by default in degrees, in batches, in the file's order. It can be called again. */
  read(): AsyncGenerator<CheckedFeature[]>;
}

export interface Dataset {
  tables: FeatureTable[];
  /** Other files that it is read from, or would be if they were there. */
  sidecars: string[];
  /** Complete when its tables have been read. */
  warnings: Set<string>;
  close(): void;
}

/** The readers of text say which line is wrong, but not of which file. */
function named(error: unknown, name: string): unknown {
  const lacksName = error instanceof TilewrightError && error.code !== 'geo_file_invalid';
  return lacksName ? unreadable(name, messageOf(error).replace(/^Line/, 'line')) : error;
}

export async function openDataset(
  file: string,
  format: DatasetFormat,
  options: DatasetOptions & { coordinates?: Coordinates },
): Promise<Dataset> {
  const { name, crs, table: wanted } = options;
  const raw = await FORMATS[format]()
    .then(({ open }) => open(file, options))
    .catch((error: unknown) => {
      throw named(error, name);
    });
  const close = () => raw.close?.();
  const chosen = raw.tables.filter((table) => wanted === undefined || table.name === wanted);
  if (chosen.length === 0) {
    close();
    const names = raw.tables.flatMap((table) => table.name ?? []).join(', ');
    throw unreadable(name, `it has no table "${wanted}". ${names ? `Choose from: ${names}.` : 'Leave "table" out.'}`);
  }

  const warnings = new Set<string>();
  const warn = (warning: string) => void warnings.add(warning);
  async function* read(table: RawTable): AsyncGenerator<CheckedFeature[]> {
    const check = new FeatureCheck(raw.tables.length > 1 ? `${table.name} in ${name}` : name, crs, options.coordinates);
    try {
      for await (const batch of table.read(warn)) yield check.take(batch);
    } catch (error) {
      throw named(error, name);
    }
    check.finish().forEach(warn);
  }
  const tables = chosen.map((table) => ({ name: table.name, read: () => read(table) }));
  return { tables, sidecars: raw.sidecars ?? [], warnings, close };
}

/** Whether a file whose name leaves it open is worth serving: a zip of shapefiles, or a table with coordinates. */
export async function holdsFeatures(file: string, format: 'shapefile' | 'csv'): Promise<boolean> {
  return format === 'csv'
    ? (await import('./csv.js')).hasPositions(file)
    : (await import('./zip.js')).holdsShapefile(file);
}
