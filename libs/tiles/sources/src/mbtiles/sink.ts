import { deflateSync } from 'node:zlib';
import type { Database } from '#libs/core/sqlite';
import { flipRow, MAX_ZOOM, mediaTypeOf, type TileGrid } from '#libs/geo/tile';
import { squareZoomOf } from '#libs/geo/tile-grid';
import type { CreateSink } from '../sink.js';
import { ArchiveSink, type ArchiveDraft, type ArchiveFormat } from '../writing/archive-sink.js';
import { createScratchDatabase, type SortKey, type Spool } from '../writing/spool.js';
import { toMetadataRows } from './metadata-table.js';
import { open } from './source.js';

/** The application id spells "MPBX". The tables are Planetiler's: Martin's tools take integer ids only under these names. */
const SCHEMA = `
  PRAGMA application_id = 0x4d504258;
  CREATE TABLE metadata (name TEXT, value TEXT);
  CREATE UNIQUE INDEX name ON metadata (name);
  CREATE TABLE tiles_data (tile_data_id INTEGER PRIMARY KEY, tile_data BLOB);
  CREATE TABLE tiles_shallow (
    zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data_id INTEGER,
    PRIMARY KEY (zoom_level, tile_column, tile_row)
  ) WITHOUT ROWID;
  CREATE VIEW tiles AS
    SELECT zoom_level, tile_column, tile_row, tile_data FROM tiles_shallow JOIN tiles_data USING (tile_data_id);`;

const GRID_SCHEMA = `
  CREATE TABLE grids (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, grid BLOB);
  CREATE UNIQUE INDEX grid_index ON grids (zoom_level, tile_column, tile_row);
  CREATE TABLE grid_data (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, key_name TEXT, key_json TEXT);
  CREATE UNIQUE INDEX grid_data_index ON grid_data (zoom_level, tile_column, tile_row, key_name);`;

/** Small pages take longer to write, but leave a tenth less unused in the archive of a city or a small country. */
const SMALL_ARCHIVE = { bytes: 64 * 2 ** 20, pageBytes: 4096 };

function placeOf([zoomAndColumn, tmsRow]: SortKey, tileGrid?: TileGrid): [z: number, x: number, tmsRow: number] {
  const z = 31 - Math.clz32(zoomAndColumn);
  return [z - squareZoomOf(tileGrid), zoomAndColumn - 2 ** z, tmsRow];
}

/** The format's text says gzip, but its readers expect zlib. */
function writeGrids(database: Database, spool: Spool, tileGrid?: TileGrid): void {
  const [first] = spool.grids();
  if (!first) return;
  database.exec(GRID_SCHEMA);
  const addGrid = database.prepare('INSERT INTO grids VALUES (?, ?, ?, ?)');
  const addData = database.prepare('INSERT INTO grid_data VALUES (?, ?, ?, ?, ?)');
  for (const { key, grid } of spool.grids()) {
    const { data = {}, ...cells } = grid;
    addGrid.run(...placeOf(key, tileGrid), deflateSync(JSON.stringify(cells)));
    for (const [name, value] of Object.entries(data))
      addData.run(...placeOf(key, tileGrid), name, JSON.stringify(value));
  }
}

async function write({ file, spool, metadata }: ArchiveDraft): Promise<void> {
  const database = createScratchDatabase(
    file,
    SCHEMA,
    spool.contentBytes < SMALL_ARCHIVE.bytes ? SMALL_ARCHIVE.pageBytes : undefined,
  );
  try {
    // The format has short names for four formats, and asks for the media type of any other.
    const hasShortName = ['pbf', 'png', 'jpg', 'webp'].includes(metadata.format);
    const addMetadata = database.prepare('INSERT INTO metadata VALUES (?, ?)');
    for (const [name, value] of toMetadataRows(metadata)) {
      addMetadata.run(name, name === 'format' && !hasShortName ? mediaTypeOf(metadata.format) : value);
    }
    const addImage = database.prepare('INSERT INTO tiles_data (tile_data) VALUES (?)');
    const addTile = database.prepare('INSERT INTO tiles_shallow VALUES (?, ?, ?, ?)');
    await spool.drain(
      (data) => Number(addImage.run(data).lastInsertRowid),
      ({ key, position }) => addTile.run(...placeOf(key, metadata.tileGrid), position),
    );
    writeGrids(database, spool, metadata.tileGrid);
    database.exec('COMMIT');
  } finally {
    database.close();
  }
}

function formatOn(tileGrid?: TileGrid): ArchiveFormat {
  const offset = squareZoomOf(tileGrid);
  return {
    maxzoom: MAX_ZOOM - offset,
    sidecars: ['-wal', '-shm', '-journal'],
    // The order of the table's own key. The highest bit of the first number gives the zoom.
    sortKey: ({ z, x, y }) => [2 ** (z + offset) + x, flipRow(z, y, tileGrid)],
    holdsGrids: true,
    open,
    write,
  };
}

export const create: CreateSink = async (location, options) =>
  ArchiveSink.create(location, formatOn(options.tileGrid), options);
