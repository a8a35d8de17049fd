// Overlays for a style on a grid other than Web Mercator.
import { TilewrightError } from '#libs/core/errors';
import type { Embedding } from '#libs/geo/embedding';
import { ShapeEmbedder } from '#libs/geo/embedding/shapes';
import { nearLongitude, type LonLat } from '#libs/geo/tile';
import type { Line, Overlays, Point, Shape } from './overlays.js';

/** Edges bend finely enough for this zoom of the grid at most. A degree of edge may then take forty points. */
const FINEST_ZOOM = 12;
/** A projector is true to a unit of a vector tile, which is a pixel this many zooms further in. */
const SPARE_ZOOMS = 2;
const MAX_DEGREES = 20_000;

const pointOf = ([lon, lat]: LonLat): Point => ({ lon, lat });

/** Each step goes the short way round, but for one of 360°. A ring round a pole stays as it is. */
function placesOf({ points }: Line, isOnEarth: boolean): LonLat[] {
  const given = points.map(({ lon, lat }): LonLat => [lon, lat]);
  if (!isOnEarth) return given;
  let last = given[0]?.[0] ?? 0;
  const unwrapped = given.map(([lon, lat]): LonLat => {
    last = Math.abs(lon - last) === 360 ? lon : nearLongitude(lon, last);
    return [last, lat];
  });
  const isClosed = (path: LonLat[]) => String(path[0]) === String(path.at(-1));
  return isClosed(given) && !isClosed(unwrapped) ? given : unwrapped;
}

function checkLength(shapes: Shape[], { grid }: Embedding): void {
  let degrees = 0;
  for (const { points } of shapes.flatMap(({ lines }) => lines)) {
    for (const [index, { lon, lat }] of points.entries()) {
      const from = points[index - 1] ?? { lon, lat };
      degrees += Math.hypot(lon - from.lon, lat - from.lat);
    }
  }
  if (degrees <= MAX_DEGREES) return;
  const message = `The overlays are over ${MAX_DEGREES.toLocaleString('en')} degrees long, too long to bend onto ${grid.id}. Use fewer or shorter lines.`;
  throw new TilewrightError('too-large', 'overlays_too_complex', message);
}

/** With their places on the embedding's map, for a picture at the style's `zoom`. What is off the grid is left out. */
export function embedOverlays({ shapes, markers }: Overlays, embedding: Embedding, zoom = 0): Overlays {
  const isOnEarth = embedding.projection.crs !== undefined;
  if (isOnEarth) checkLength(shapes, embedding);
  const detail = Math.max(0, Math.min(FINEST_ZOOM, Math.ceil(zoom) - embedding.zoomOffset - SPARE_ZOOMS));
  const embedder = new ShapeEmbedder(embedding, detail);
  const moved = <T extends Point>(point: T): T[] => {
    const place = embedding.toMap([point.lon, point.lat]);
    return place ? [{ ...point, ...pointOf(place) }] : [];
  };
  const partsOf = (shape: Shape): Shape[] => {
    if (shape.radius !== undefined) {
      return [{ ...shape, lines: [{ points: shape.lines.flatMap(({ points }) => points.flatMap(moved)) }] }];
    }
    const paths = shape.lines.map((line) => placesOf(line, isOnEarth));
    const linesOf = (kind: 'line' | 'area') =>
      embedder.paths(kind, paths).map((path) => ({ points: path.map(pointOf) }));
    // An area is closed along the edge of the grid, and its outline is not.
    const area = shape.fill ? [{ ...shape, width: 0, borderWidth: 0, lines: linesOf('area') }] : [];
    return [...area, { ...shape, fill: undefined, lines: linesOf('line') }];
  };
  const isDrawn = ({ lines }: Shape) => lines.some(({ points }) => points.length > 0);
  return { shapes: shapes.flatMap(partsOf).filter(isDrawn), markers: markers.flatMap(moved) };
}
