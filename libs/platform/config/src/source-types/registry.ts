// Every type of source. A new one is an entry here, and a folder of the same name in libs/tiles/sources/src whose
// `source.ts` exports `open`.
import { rasterKeys } from './raster-keys.js';
import type { KeyBuilders, SourceTypeFacts } from './source-type.js';

const DOWNLOADED = 'The file, or its URL. A remote file is downloaded to `data_dir`.';

const layerName = ({ text }: KeyBuilders) => ({
  layer_name: text().optional().describe('Name of the layer. By default, the id.'),
});

const columns = ({ text }: KeyBuilders) => ({
  geometry_column: text().optional().describe('By default, it is detected.'),
  id_column: text().optional().describe('A column of whole numbers to use as the ids of features.'),
});

const featureLimits = ({ count, zoom }: KeyBuilders) => ({
  minzoom: zoom().default(0).describe('Lowest zoom.'),
  maxzoom: zoom().default(14).describe('Highest zoom.'),
  max_features: count().optional().describe('The most features in one tile. 50,000 by default.'),
});

const crs = ({ text }: KeyBuilders) => ({
  crs: text().optional().describe("`EPSG:N`, a PROJ string or WKT, in place of the file's own."),
});

const table = ({ text }: KeyBuilders, description: string) => ({ table: text().optional().describe(description) });

const featureFile = (key: KeyBuilders) => ({
  path: key.pathOrUrl().describe(DOWNLOADED),
  ...layerName(key),
  ...featureLimits(key),
  ...crs(key),
});

const FEATURE_FILE = { holdsFeatures: true, makesTiles: true, runsOnThread: true };

export const SOURCE_TYPES = {
  pmtiles: {
    title: 'PMTiles',
    extensions: ['.pmtiles'],
    signature: /^PMTiles/,
    isArchive: true,
    isSelfContained: true,
    isUploadable: true,
    config: {
      description: 'A PMTiles archive.',
      keys: ({ pathOrUrl }) => ({ path: pathOrUrl().describe('The file, or its `http(s)://` or `s3://` URL.') }),
    },
  },

  mbtiles: {
    title: 'MBTiles',
    extensions: ['.mbtiles'],
    ambiguousExtensions: ['.sqlite', '.db'],
    // A GeoPackage is an SQLite database too.
    signature: /^SQLite format 3(?!.{53}GP(KG|1\d))/s,
    isArchive: true,
    isSelfContained: true,
    isUploadable: true,
    config: {
      description: 'An MBTiles archive.',
      keys: ({ pathOrUrl }) => ({
        path: pathOrUrl().describe(
          'The file, or its `http(s)://` or `s3://` URL. A remote file is downloaded to `data_dir`.',
        ),
      }),
    },
  },

  geoparquet: {
    title: 'GeoParquet',
    extensions: ['.parquet', '.geoparquet'],
    signature: /^PAR1/,
    makesTiles: true,
    runsOnThread: true,
    isSelfContained: true,
    config: {
      description: 'Vector tiles made on request from GeoParquet.',
      keys: (key) => ({
        path: key.pathOrUrl().describe(`${DOWNLOADED} Or a local folder of parts, or a pattern with \`*\`.`),
        ...layerName(key),
        ...columns(key),
        ...crs(key),
        properties: key.z.array(key.text()).optional().describe('The columns to put in tiles. By default, all.'),
        ...featureLimits(key),
      }),
    },
  },

  duckdb: {
    title: 'DuckDB',
    extensions: ['.duckdb'],
    makesTiles: true,
    runsOnThread: true,
    needs: 'a query',
    config: {
      description: 'Vector tiles made on request by a DuckDB query.',
      keys: (key) => ({
        path: key.localPath().optional().describe('The database file. With none, or `""`, the database is in memory.'),
        query: key
          .text()
          .describe('SQL, in which `{z}`, `{x}`, `{y}`, `{bbox}` and `{bbox_xmin}` to `{bbox_ymax}` are filled in.'),
        ...layerName(key),
        ...columns(key),
        ...featureLimits(key),
      }),
    },
  },

  geojson: {
    title: 'GeoJSON',
    extensions: ['.geojson', '.geojsonl', '.geojsons', '.geojson.gz', '.geojsonl.gz', '.geojsons.gz'],
    ambiguousExtensions: ['.json', '.ndjson', '.jsonl', '.json.gz', '.ndjson.gz', '.jsonl.gz'],
    signature: /"type"\s*:\s*"Feature(Collection)?"|"coordinates"\s*:\s*\[/,
    ...FEATURE_FILE,
    isSelfContained: true,
    config: { description: 'Vector tiles made on request from GeoJSON.', keys: featureFile },
  },

  geopackage: {
    title: 'GeoPackage',
    extensions: ['.gpkg'],
    signature: /^SQLite format 3.{53}GP(KG|1\d)/s,
    ...FEATURE_FILE,
    isSelfContained: true,
    config: {
      description:
        "Vector tiles made on request from a GeoPackage's feature tables, or one of its tables of image tiles.",
      keys: (key) => ({
        ...featureFile(key),
        minzoom: key.zoom().optional().describe('Lowest zoom. 0 by default.'),
        maxzoom: key.zoom().optional().describe('Highest zoom. By default 14, or that of its tiles.'),
        ...table(key, 'The one table to serve. By default all feature tables or, with none, the first of tiles.'),
        format: rasterKeys(key).format,
        resampling: rasterKeys(key).resampling,
      }),
    },
  },

  shapefile: {
    title: 'shapefile',
    extensions: ['.shp', '.shp.zip', '.shz'],
    ambiguousExtensions: ['.zip'],
    ...FEATURE_FILE,
    config: {
      description:
        'Vector tiles made on request from a shapefile, or from all those in a zip. Only a zip can be remote.',
      keys: (key) => ({ ...featureFile(key), ...table(key, 'The one shapefile of a zip to serve, without `.shp`.') }),
    },
  },

  flatgeobuf: {
    title: 'FlatGeobuf',
    extensions: ['.fgb'],
    signature: /^fgb.fgb/s,
    ...FEATURE_FILE,
    isSelfContained: true,
    config: { description: 'Vector tiles made on request from FlatGeobuf.', keys: featureFile },
  },

  csv: {
    title: 'CSV',
    extensions: ['.csv', '.tsv', '.csv.gz', '.tsv.gz'],
    ...FEATURE_FILE,
    isSelfContained: true,
    config: { description: 'Vector tiles made on request from a table with coordinates or WKT.', keys: featureFile },
  },

  cog: {
    title: 'GeoTIFF',
    extensions: ['.tif', '.tiff', '.cog'],
    signature: /^(II[*+]\0|MM\0[*+])/,
    makesTiles: true,
    runsOnThread: true,
    isSelfContained: true,
    isUploadable: true,
    config: {
      description: 'Raster tiles made on request from a GeoTIFF, cloud-optimized or plain.',
      keys: (key) => ({ path: key.pathOrUrl().describe('The file, or its URL.'), ...rasterKeys(key), ...crs(key) }),
    },
  },

  image: {
    makesTiles: true,
    runsOnThread: true,
    config: {
      description:
        'Raster tiles made on request from a PNG, JPEG, WebP or GIF with a world file. It is held in memory.',
      keys: (key) => {
        const { minzoom, maxzoom, format, resampling } = rasterKeys(key);
        return { path: key.localPath().describe('The image.'), minzoom, maxzoom, format, resampling, ...crs(key) };
      },
    },
  },

  folder: {
    config: {
      description: 'Tiles stored one to a file, as `{z}/{x}/{y}.ext`.',
      keys: ({ z, pathOrUrl }) => ({
        path: pathOrUrl().describe('The folder, or an `s3://` prefix.'),
        scheme: z
          .enum(['xyz', 'tms'])
          .optional()
          .describe('`tms` if rows count from the south. By default, it is detected.'),
        cache_ttl_secs: z
          .int()
          .min(0)
          .optional()
          .describe('How long a tile may be cached. 60 by default; 0 for never.'),
      }),
    },
  },

  upstream: {
    // A tile URL template, or the address of a TileJSON.
    url: /^https?:(.*\{(z|quadkey|bbox|bbox-epsg-3857)\}|[^?#]*\.json([?#]|$))/i,
    config: {
      description: 'Tiles from another server.',
      keys: ({ z, secret, url, zoom }) => ({
        path: url('http', 'https').describe(
          'A TileJSON URL, a template with `{z}`, `{x}` and `{y}`, or that of a WMS with `{bbox}`.',
        ),
        format: z.enum(['pbf', 'mlt', 'png', 'jpg', 'webp', 'avif']).optional().describe('By default, it is detected.'),
        scheme: z
          .enum(['xyz', 'tms'])
          .optional()
          .describe("`tms` if rows count from the south. By default, the TileJSON's."),
        minzoom: zoom().optional().describe("Lowest zoom. By default the TileJSON's, or 0."),
        maxzoom: zoom().optional().describe("Highest zoom. By default the TileJSON's, or 22."),
        headers: z.record(z.string(), secret()).optional().describe('Headers to send to the host of `path`.'),
        cache_ttl_secs: z
          .int()
          .min(0)
          .optional()
          .describe('How long a tile may be cached. 300 by default; 0 for never.'),
      }),
    },
  },

  gdal: {
    makesTiles: true,
    config: {
      description: "Any raster that GDAL's programs read. All its tiles are cut each time that it is opened.",
      keys: ({ count, localPath, zoom }) => ({
        path: localPath().describe('A georeferenced raster, such as a GeoPDF.'),
        maxzoom: zoom().optional().describe("The deepest zoom to cut. By default, that of the raster's resolution."),
        dpi: count().optional().describe("The resolution at which a PDF is drawn. By default, GDAL's choice."),
      }),
    },
  },

  plugin: {
    config: {
      description: 'A source of a type that one of `plugins` adds.',
      keys: ({ z, pathOrUrl, text }) => ({
        plugin_type: text().optional().describe('The `name` of the type. By default, the type that recognises `path`.'),
        path: pathOrUrl().optional().describe('What it opens.'),
        options: z.record(z.string(), z.unknown()).optional().describe("The type's own settings."),
      }),
      needsOneOf: ['plugin_type', 'path'],
    },
  },

  demo: { config: { description: 'The world map that comes with Tilewright.', keys: () => ({}) } },

  // A config lists its tables under `[postgres]`.
  postgis: { url: /^postgres(ql)?:\/\//i },
} satisfies Record<string, SourceTypeFacts>;
