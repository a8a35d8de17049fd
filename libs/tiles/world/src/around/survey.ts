// Learns from an extract's own tiles what the world must know of it, so that any OpenMapTiles tileset will do.
import { areaOf, clip, cornersOf, difference, WORLD_UNITS, type Box, type Path } from '#libs/geo/geometry';
import { decodeMvt } from '#libs/geo/vector-tile';
import { inWorld, propertiesOf, worldSeaIn } from '../asset/cells.js';
import { area, boxOfTile, EXTENT } from '../cut.js';
import type { Extract, OwnTile } from './extract.js';
import { Footprint } from './footprint.js';
import { effectOf, labelOf } from './labels.js';
import { patchesOf } from './patches.js';
import { splitLayers } from './raw-layers.js';

export interface SurveyTask {
  box: Box;
  /** The zoom of `tiles`. Undefined if the extract has too many at every zoom, and is taken to fill its box. */
  zoom: number | undefined;
  tiles: OwnTile[];
  /** Its sea is known to be right in all of its box. */
  hasWholeSea: boolean;
}

const SQUARES_PER_TILE = 16;
const SURVEYED = new Set(['water', 'transportation', 'landuse', 'place', 'water_name', 'boundary']);
/** About 10 km. In a smaller extract with no sea, it is likelier that the world's coast strays into it. */
const MIN_WIDTH_TO_LACK_SEA = 2 ** 18;
const MAX_SEA_SHARE_INLAND = 0.02;

/** As in a tileset that was made without water polygons. */
function lacksSea(footprint: Path[], box: Box, worldSea: Path[]): boolean {
  if (Math.max(box.maxX - box.minX, box.maxY - box.minY) < MIN_WIDTH_TO_LACK_SEA) return false;
  return areaOf(difference(footprint, worldSea)) < (1 - MAX_SEA_SHARE_INLAND) * areaOf(footprint);
}

export function survey({ box, zoom, tiles, hasWholeSea }: SurveyTask): Extract {
  const whole = [cornersOf(box).flat()];
  const patches = { wet: [], dry: [] };
  const extract: Extract = { box, footprint: whole, seaMask: whole, patches, borders: { 2: [], 4: [] }, labels: [] };
  if (zoom === undefined) return extract;

  const tileSide = WORLD_UNITS / 2 ** zoom;
  const footprint = new Footprint(box, tileSide / SQUARES_PER_TILE);
  const sea: Path[] = [];
  for (const { coord, bytes } of tiles) {
    for (const { name, extent, features } of decodeMvt(splitLayers(bytes, SURVEYED).picked)) {
      for (const feature of features) {
        const shape = inWorld(feature.shape, coord, extent);
        const properties = propertiesOf(feature.attributes);
        if (name === 'boundary') {
          if (shape.kind === 'line' && !properties.maritime)
            extract.borders[Number(properties.admin_level)]?.push(...shape.paths);
        } else if (name === 'place' || name === 'water_name') {
          extract.labels.push(labelOf(shape, properties));
        } else if (properties.class !== 'ferry') {
          footprint.add(shape);
          if (properties.class === 'ocean') for (const ring of clip(shape, boxOfTile(coord)).paths) sea.push(ring);
        }
      }
    }
  }

  extract.effectOfLabels = effectOf(extract.labels, box);
  extract.footprint = footprint.rings();
  const world = worldSeaIn(box);
  if (sea.length === 0 && lacksSea(extract.footprint, box, world)) return { ...extract, seaMask: [] };
  if (!hasWholeSea) extract.seaMask = extract.footprint;
  const own = clip(area(sea), box).paths;
  return { ...extract, patches: patchesOf(extract.seaMask, { own, world }, Math.ceil(tileSide / EXTENT)) };
}
