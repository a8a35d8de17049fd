// From tilemaker's config, whose sizes are in degrees, to the engine's layers, whose sizes are in tile units.
import type { Layer, TilesetSettings } from '#libs/osm/profile';
import type { LayerConfig, Settings, TilemakerConfig } from './config.js';

const TILE_UNITS = 4096;
const UNITS_PER_PX = TILE_UNITS / 256;
const METRES_PER_DEGREE = (6_371_000 * Math.PI) / 180;
const MAX_ZLIB_LEVEL = 9;

const unitsPerDegree = (zoom: number): number => (TILE_UNITS * 2 ** zoom) / 360;
const degreesOf = (metres: number, latitude: number): number =>
  metres / METRES_PER_DEGREE / Math.cos((latitude * Math.PI) / 180);

export function tilesetOf(settings: Settings): TilesetSettings {
  const { attribution, ...metadata } = settings.metadata;
  return {
    minZoom: settings.minzoom,
    maxZoom: settings.maxzoom,
    name: settings.name,
    description: settings.description,
    version: settings.version,
    attribution: typeof attribution === 'string' ? attribution : undefined,
    bounds: settings.bounding_box,
    center: settings.default_view,
    includeIds: settings.include_ids,
    compression: settings.compress === 'none' ? 'identity' : settings.compress,
    compressionLevel: settings.compression_level && Math.min(settings.compression_level, MAX_ZLIB_LEVEL),
    highResolution: settings.high_resolution,
    metadata,
    folderMetadata: settings.filemetadata,
  };
}

/** tilemaker 3 merges points unless told not to; tilemaker 2 never did. */
export function layersOf({ layers, settings }: TilemakerConfig, apiVersion: 2 | 3): Layer[] {
  const outputOf = (name: string): string => {
    const target = layers[name]!.write_to;
    return target ? outputOf(target) : name;
  };
  return Object.entries(layers).map(([name, layer]) => ({
    name,
    minZoom: layer.minzoom,
    maxZoom: layer.maxzoom,
    writeTo: layer.write_to ? outputOf(name) : undefined,
    simplify: (zoom, latitude) => toleranceOf(layer, zoom, latitude),
    simplifyAlgorithm: layer.simplify_algorithm === 'visvalingam' ? 'visvalingam' : 'douglas-peucker',
    minArea: (zoom, latitude) => minAreaOf(layer, zoom, latitude),
    featureLimit: (zoom) => (zoom < layer.feature_limit_below ? layer.feature_limit : 0),
    mergeLines: (zoom) => zoom < (layer.combine_lines_below ?? settings.combine_below),
    mergePolygons: (zoom) => zoom < layer.combine_polygons_below,
    mergePoints: layer.combine_points ?? apiVersion === 3,
    // A limit is meant to keep the greatest.
    zOrderDescending: !(layer.z_order_ascending ?? layer.feature_limit === 0),
    declutter: declutterOf(layer),
    touchingOnly: true,
  }));
}

function toleranceOf(layer: LayerConfig, zoom: number, latitude: number): number {
  if (zoom >= layer.simplify_below) return 0;
  // tilemaker's manual says kilometres, but it reads metres, and configs are tuned to what it does.
  const degrees = layer.simplify_length > 0 ? degreesOf(layer.simplify_length, latitude) : layer.simplify_level;
  return degrees * layer.simplify_ratio ** (layer.simplify_below - 1 - zoom) * unitsPerDegree(zoom);
}

function minAreaOf(layer: LayerConfig, zoom: number, latitude: number): number {
  if (zoom >= layer.filter_below) return 0;
  // tilemaker scales the area as if it were a length.
  const squareDegrees = degreesOf(layer.filter_area, latitude) * 2 ** (layer.filter_below - 1 - zoom);
  return squareDegrees * unitsPerDegree(zoom) ** 2;
}

function declutterOf(layer: LayerConfig): Layer['declutter'] {
  if (layer.declutter_below === 0) return undefined;
  return {
    belowZoom: layer.declutter_below,
    distance: layer.declutter_distance * UNITS_PER_PX,
    threshold: layer.declutter_threshold,
  };
}
