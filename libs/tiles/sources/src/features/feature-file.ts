// A file of features as layers of a tileset, whether they are then served from memory or tiled ahead of time.
import fs from 'node:fs';
import path from 'node:path';
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { openDataset, type DatasetFormat, type FeatureTable, type GeoFeature } from '#libs/geo/gis-files';
import { isOnEarth } from '#libs/geo/tile-grid';
import type { MvtValue } from '#libs/geo/vector-tile';
import { nameOfLocation } from '../location.js';
import { FileStamp } from '../ranges/file-stamp.js';
import type { OpenOptions, SourceSpec } from '../source.js';
import { settingsOf, versionOf } from '../version.js';
import { FeatureLayer } from './layer.js';
import { withLocalFile } from './local-file.js';
import { gridOfSpec } from '../tile-grid.js';

export interface FeatureFile {
  name: string;
  layers: { layer: FeatureLayer; read: FeatureTable['read'] }[];
  /** Complete when its layers have been read. */
  warnings: Set<string>;
  version: string;
  isCurrent(): Promise<boolean>;
  /** Frees what reading needs. */
  finishReading(): void;
  close(): Promise<void>;
}

interface Settings {
  crs?: string;
  table?: string;
  layer_name?: string;
}

const FIELD_TYPES: Record<string, string> = { number: 'Number', boolean: 'Boolean' };

/** The attributes of a layer with their types, for TileJSON. */
export class Fields {
  private readonly types = new Map<string, string>();

  /** A tile has no null, and no lists or objects: those become JSON text. An id that it cannot hold is an attribute. */
  take({ id, properties }: GeoFeature): { id?: number; attributes: MvtValue[] } {
    const isWhole = id !== undefined && /^(0|[1-9]\d*)$/.test(String(id)) && Number.isSafeInteger(Number(id));
    const all = isWhole || id === undefined ? properties : { id, ...properties };
    const attributes: MvtValue[] = [];
    for (const key in all) {
      const value = all[key];
      if (value === null || value === undefined || Number.isNaN(value)) continue;
      attributes.push(key, typeof value === 'object' ? JSON.stringify(value) : (value as MvtValue));
      const type = FIELD_TYPES[typeof value] ?? 'String';
      const known = this.types.get(key);
      if (known !== type) this.types.set(key, known ? 'Mixed' : type);
    }
    return { id: isWhole ? Number(id) : undefined, attributes };
  }

  describe(): Record<string, string> {
    return Object.fromEntries(this.types);
  }
}

export function openFeatureFile(spec: SourceSpec, format: DatasetFormat, options: OpenOptions): Promise<FeatureFile> {
  const { crs, table, layer_name: layerName } = spec as Settings;
  const name = nameOfLocation(spec.path);
  const grid = gridOfSpec(spec);
  const coordinates = grid ? (isOnEarth(grid) ? 'own' : 'plane') : 'degrees';
  return withLocalFile(spec.path, options, async (local) => {
    function failed(cause: unknown): never {
      local.stamp.assertCurrent();
      const reason = messageOf(cause).replaceAll(path.dirname(local.file) + path.sep, '');
      const message = hasCode(cause, 'geo_file_invalid') ? reason : `Cannot read ${name}: ${reason}. Check the file.`;
      throw new TilewrightError('internal', 'source_damaged', message, { cause });
    }
    const dataset = await openDataset(local.file, format, { name, crs, table, coordinates }).catch(failed);
    const sidecarVersion = () =>
      dataset.sidecars
        .map((file) => fs.statSync(file, { throwIfNoEntry: false })?.size && new FileStamp(file).version)
        .join();
    const sidecarTimes = () =>
      dataset.sidecars.map((file) => fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs).join();
    const timesAtFirst = sidecarTimes();

    async function* read(one: FeatureTable): ReturnType<FeatureTable['read']> {
      try {
        yield* one.read();
      } catch (cause) {
        failed(cause);
      }
      local.stamp.assertCurrent();
    }
    const layerOf = (one: FeatureTable) =>
      new FeatureLayer({ ...spec, layer_name: dataset.tables.length > 1 ? one.name : (layerName ?? one.name) });
    return {
      name,
      layers: dataset.tables.map((one) => ({ layer: layerOf(one), read: () => read(one) })),
      warnings: dataset.warnings,
      version: versionOf(local.version, sidecarVersion(), settingsOf(spec), VERSION),
      isCurrent: async () => sidecarTimes() === timesAtFirst && local.isCurrent(),
      finishReading: () => dataset.close(),
      close() {
        dataset.close();
        return local.release();
      },
    };
  });
}
