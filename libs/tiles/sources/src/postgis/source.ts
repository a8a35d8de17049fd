import { Database, identityOfUrl, qualifiedName, settingsOfUrl, takesParams } from '#libs/tiles/postgis';
import type { Publication, Probe } from '#libs/tiles/postgis';
import { boundsWithArea, parseTileFormat, sniffImageFormat, type TileMetadata } from '#libs/geo/tile';
import { settingsOfGrid } from '#libs/geo/tile-grid/settings';
import { patchMetadata } from '../archive/merge-patch.js';
import { isRecord, parseJsonOrNothing } from '../archive/metadata.js';
import { vectorLayersIn } from '../archive/vector-layers.js';
import { sourceChanged } from '../failures.js';
import type { OpenSource, TileSource } from '../source.js';
import { versionOf } from '../version.js';
import { gridOfSpec } from '../tile-grid.js';

/** Raise it when the same rows come to give other tiles. */
const QUERY_VERSION = 1;

/** How often a watched database is scanned while its sources are in use. */
const WATCH_MS = 5000;

const BAD_COMMENT = 'Its SQL comment starts like JSON but is not a JSON object, so it does not patch the TileJSON.';

function ownMetadata(publication: Publication, { bounds, sample }: Probe): TileMetadata {
  const { id: name, minzoom, maxzoom, tileGrid } = publication;
  const general = { format: 'pbf', name, minzoom, maxzoom, ...(tileGrid && { tileGrid }) } as const;
  if (publication.kind === 'function') {
    const comment = parseJsonOrNothing(publication.comment);
    const stated = isRecord(comment) && typeof comment.content_type === 'string' ? comment.content_type : '';
    const format = parseTileFormat(stated) ?? (sample && sniffImageFormat(sample)) ?? 'pbf';
    const layers = sample && format === 'pbf' && { vector_layers: vectorLayersIn([sample]) };
    return { ...general, format, description: qualifiedName(publication), ...layers };
  }
  const fields = Object.fromEntries(publication.properties.map((column) => [column.name, column.type]));
  return {
    ...general,
    description: `${qualifiedName(publication)}.${publication.geometry.name}`,
    ...(bounds && { bounds: boundsWithArea(bounds) }),
    vector_layers: [{ id: publication.layer, fields }],
  };
}

/** A table or function of a database that stays open, and is its owner's to close. */
export function sourceInDatabase(database: Database, publication: Publication): TileSource {
  const { settings, prober } = database;
  const probe = prober.known(publication);
  const comment = parseJsonOrNothing(publication.comment);
  const hasBadComment = !isRecord(comment) && publication.comment?.trimStart().startsWith('{');
  const commented = patchMetadata(ownMetadata(publication, probe), isRecord(comment) ? comment : {});
  const metadata = patchMetadata(commented, publication.stated);
  const read = database.reader(publication);
  const isPublished = () => database.find(publication.id) === publication;
  // An index changes no tile.
  const content = JSON.stringify(publication, (key, value: unknown) =>
    /^(warnings|isIndexed)$/.test(key) ? undefined : value,
  );

  return {
    metadata,
    version: versionOf(QUERY_VERSION, identityOfUrl(settings.connection_string), content),
    warnings: [
      ...publication.warnings,
      ...(probe.warning ? [probe.warning] : []),
      ...(hasBadComment ? [BAD_COMMENT] : []),
    ],
    takesParams: takesParams(publication),
    cacheTtlSecs: settings.cache?.ttl_seconds,
    openFiles: 0,
    async getTile(coord, { signal, params, paramsJson = JSON.stringify(params) } = {}) {
      if (coord.z < metadata.minzoom || coord.z > metadata.maxzoom) return undefined;
      try {
        return await read(coord, { signal, paramsJson });
      } catch (error) {
        throw isPublished() ? error : sourceChanged(qualifiedName(publication));
      }
    },
    async isCurrent() {
      if (settings.watch) void database.scan(WATCH_MS);
      if (isPublished()) void prober.refresh(publication);
      return isPublished() && prober.known(publication) === probe;
    },
    close: async () => undefined,
  };
}

/** Opens a URL such as `postgres://host/db?table=roads`, with connections of its own. */
export const open: OpenSource = async (spec) => {
  const grid = gridOfSpec(spec);
  const { settings, id } = settingsOfUrl(spec.path, grid && settingsOfGrid(grid));
  const database = new Database(settings);
  try {
    await database.scan();
    const publication = database.require(id)!;
    await database.prober.refresh(publication);
    return { ...sourceInDatabase(database, publication), close: () => database.close() };
  } catch (error) {
    await database.close();
    throw error;
  }
};
