// Where an input's data is. Boxes are in world units; one that crosses 180° reaches past the world's east edge.
import { latE7ToY, lonE7ToX, toLonLat, WORLD_UNITS, wrapX, type Box, type Point } from '#libs/geometry';
import { NOWHERE, type NodeGroup } from '#libs/osm';

/** What is kept of a group of nodes. */
export interface Survey {
  /** The box of those in each hemisphere that has any, so that data on both sides of 180° gets a narrow box. */
  boxes: Box[];
  /** Some of them, picked by id so that the order of the file does not matter. */
  samples: Point[];
}

/** A prime, since ids often come in even steps. */
const SAMPLE_EVERY = 1009;
const LEAST_SAMPLES = 20;
/** The share of nodes on each side that a ferry route or a long border may put far from the rest. */
const STRAY_SHARE = 0.01;

export function surveyNodes({ ids, lonsE7, latsE7 }: NodeGroup): Survey | undefined {
  // West, south, east and north of the western hemisphere, then of the eastern.
  const sides = Int32Array.of(NOWHERE, NOWHERE, -NOWHERE, -NOWHERE, NOWHERE, NOWHERE, -NOWHERE, -NOWHERE);
  const samples: Point[] = [];
  for (let i = 0; i < ids.length; i++) {
    const lon = lonsE7[i]!;
    const lat = latsE7[i]!;
    if (lon === NOWHERE) continue;
    const at = lon < 0 ? 0 : 4;
    if (lon < sides[at]!) sides[at] = lon;
    if (lat < sides[at + 1]!) sides[at + 1] = lat;
    if (lon > sides[at + 2]!) sides[at + 2] = lon;
    if (lat > sides[at + 3]!) sides[at + 3] = lat;
    if ((ids[i]! & 0x3fffffff) % SAMPLE_EVERY === 0) samples.push([lonE7ToX(lon), latE7ToY(lat)]);
  }
  const boxes = [sides.subarray(0, 4), sides.subarray(4)]
    .filter(([west]) => west !== NOWHERE)
    .map(([west, south, east, north]) => ({
      minX: lonE7ToX(west!),
      minY: latE7ToY(north!),
      maxX: lonE7ToX(east!),
      maxY: latE7ToY(south!),
    }));
  return boxes.length > 0 ? { boxes, samples } : undefined;
}

function envelopeOf(boxes: Box[]): Box {
  return boxes.reduce((a, b) => ({
    minX: Math.min(a.minX, b.minX),
    minY: Math.min(a.minY, b.minY),
    maxX: Math.max(a.maxX, b.maxX),
    maxY: Math.max(a.maxY, b.maxY),
  }));
}

const widthOf = ({ minX, maxX }: Box) => maxX - minX;

/** The box around all of them. It goes across 180° when that keeps it within half the world. */
export function unionOf(boxes: Box[]): Box {
  const plain = envelopeOf(boxes);
  const isWestern = ({ minX }: Box) => minX < WORLD_UNITS / 2;
  const moved = (box: Box) => ({ ...box, minX: box.minX + WORLD_UNITS, maxX: box.maxX + WORLD_UNITS });
  const across = envelopeOf(boxes.map((box) => (isWestern(box) ? moved(box) : box)));
  if (widthOf(across) < Math.min(widthOf(plain), WORLD_UNITS / 2)) return across;
  return widthOf(plain) < WORLD_UNITS ? plain : { ...plain, minX: 0, maxX: WORLD_UNITS };
}

/** The part of `box` that holds nearly all of the nodes in it. */
export function coreOf(surveys: Survey[], box: Box): Box {
  const inside = surveys
    .flatMap(({ samples }) => samples)
    .map(([x, y]): Point => [x < box.minX ? x + WORLD_UNITS : x, y])
    .filter(([x, y]) => x <= box.maxX && y >= box.minY && y <= box.maxY);
  if (inside.length < LEAST_SAMPLES) return box;
  const strays = Math.ceil(inside.length * STRAY_SHARE);
  const xs = Float64Array.from(inside, ([x]) => x).sort();
  const ys = Float64Array.from(inside, ([, y]) => y).sort();
  return { minX: xs[strays]!, minY: ys[strays]!, maxX: xs.at(-1 - strays)!, maxY: ys.at(-1 - strays)! };
}

/** The middle of a box, and the zoom at which it fills a screen. */
export function viewOf(
  box: Box,
  zooms: { minZoom: number; maxZoom: number },
): [lon: number, lat: number, zoom: number] {
  const tilesOnScreen = 2;
  const fitting = Math.floor(Math.log2((tilesOnScreen * WORLD_UNITS) / Math.max(widthOf(box), box.maxY - box.minY)));
  const zoom = Math.max(zooms.minZoom, Math.min(zooms.maxZoom, fitting));
  return [...toLonLat(wrapX((box.minX + box.maxX) / 2), (box.minY + box.maxY) / 2), zoom];
}
