// GeoJSON, styled by the properties of simplestyle 1.1.0 or by MapLibre's.
import { messageOf } from '#libs/core/errors';
import { exceededJsonLimit } from '#libs/core/text';
import type { Line, Marker, Overlays, Point, Shape } from '../overlays.js';
import { PIN_SCALES, pinAt } from './markers.js';
import { MAX_WIDTH_PX } from './paths.js';
import { checkedPoint, fromMetres, type Reading } from './points.js';
import { colorOf, invalid, jsonOf, numberIn, oneOf, quoted } from './values.js';
import { PAINT_NAME, paintedShapes } from './paint.js';

type Members = Record<string, unknown>;

const MAX_NESTING = 16;
const MAX_JSON_DEPTH = 128;

/** Those of simplestyle. */
const DEFAULTS: Members = {
  'marker-size': 'medium',
  'marker-color': '7e7e7e',
  'marker-symbol': '',
  stroke: '555555',
  'stroke-opacity': 1,
  'stroke-width': 2,
  fill: '555555',
  'fill-opacity': 0.6,
};

function membersOf(value: unknown): Members {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Members;
  throw invalid(`The GeoJSON has ${quoted(value)} where an object must be.`);
}

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw invalid(`The GeoJSON has ${quoted(value)} where an array must be.`);
}

/** Exports of tables have null or an empty string for a feature that lacks a property. */
function styleOf(properties: unknown, prefersPaint: boolean): Members {
  const given = membersOf(properties ?? {});
  const names = Object.keys(given).filter((name) => given[name] != null && given[name] !== '');
  const hasPaint = names.some((name) => PAINT_NAME.test(name));
  const hasSimplestyle = names.some((name) => name !== 'fill-opacity' && Object.hasOwn(DEFAULTS, name));
  if (hasPaint === hasSimplestyle ? prefersPaint : hasPaint)
    return { paint: Object.fromEntries(names.map((name) => [name, given[name]])) };
  const valueOf = (name: string) => (given[name] === '' ? undefined : given[name]) ?? DEFAULTS[name];
  return Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, valueOf(name)]));
}

function paintOf(style: Members, part: 'stroke' | 'fill'): string {
  return colorOf(part, style[part], numberIn(`${part}-opacity`, style[`${part}-opacity`], 0, 1));
}

function shapeOf(lines: Line[], style: Members, fill?: string): Shape {
  const width = numberIn('stroke-width', style['stroke-width'], 0, MAX_WIDTH_PX);
  return { lines, fill, stroke: paintOf(style, 'stroke'), width, cap: 'round', join: 'round', borderWidth: 0 };
}

function markerOf(point: Point, style: Members): Marker {
  const size = oneOf('marker-size', style['marker-size'], Object.keys(PIN_SCALES)) as keyof typeof PIN_SCALES;
  const symbol = style['marker-symbol'];
  const label = typeof symbol === 'string' || typeof symbol === 'number' ? String(symbol) : '';
  return pinAt(point, { color: colorOf('marker-color', style['marker-color']), label, scale: PIN_SCALES[size] });
}

/** Files from before RFC 7946, and from GDAL, may name their coordinate system. */
function isInMetres({ crs }: Members): boolean {
  const name = crs ? jsonOf(crs) : 'CRS84';
  if (/CRS84|:4326\b/.test(name)) return false;
  if (/:(3857|900913)\b/.test(name)) return true;
  throw invalid(`The GeoJSON's crs ${quoted(crs)} is not supported. Convert it to WGS84 (EPSG:4326).`);
}

class GeoJsonReader {
  readonly overlays: Overlays = { shapes: [], markers: [] };

  constructor(
    private readonly reading: Reading,
    private readonly isRaw: boolean,
    private readonly prefersPaint: boolean,
  ) {}

  read(object: Members, style: Members, depth: number): void {
    if (depth > MAX_NESTING) throw invalid(`The GeoJSON nests more than ${MAX_NESTING} deep. Flatten it.`);
    const { type, geometry, coordinates } = object;
    if (type === 'FeatureCollection' || type === 'GeometryCollection') {
      const members = listOf(type === 'FeatureCollection' ? object.features : object.geometries);
      for (const member of members) this.read(membersOf(member), style, depth + 1);
    } else if (type === 'Feature') {
      if (geometry != null) this.read(membersOf(geometry), styleOf(object.properties, this.prefersPaint), depth + 1);
    } else if (type === 'Point' || type === 'LineString' || type === 'Polygon') {
      this.readPart(type, listOf(coordinates), style);
    } else if (type === 'MultiPoint' || type === 'MultiLineString' || type === 'MultiPolygon') {
      for (const part of listOf(coordinates)) this.readPart(type.slice('Multi'.length), listOf(part), style);
    } else {
      throw invalid(`${quoted(type)} is not a type of GeoJSON. Send a FeatureCollection, a Feature or a geometry.`);
    }
  }

  private readPart(type: string, coordinates: unknown[], style: Members): void {
    const { shapes, markers } = this.overlays;
    if (coordinates.length === 0) return;
    if (style.paint) {
      const lines =
        type === 'Polygon'
          ? coordinates.map((ring) => this.ring(ring))
          : [this.line(type === 'Point' ? [coordinates] : coordinates)];
      shapes.push(...paintedShapes(type, lines, style.paint as Members));
    } else if (type === 'Point') markers.push(markerOf(this.point(coordinates), style));
    else if (type === 'LineString') shapes.push(shapeOf([this.line(coordinates)], style));
    else
      shapes.push(
        shapeOf(
          coordinates.map((ring) => this.ring(ring)),
          style,
          paintOf(style, 'fill'),
        ),
      );
  }

  private ring(positions: unknown): Line {
    const { points } = this.line(positions);
    const [first, last] = [points[0]!, points.at(-1)!];
    return { points: first.lon === last.lon && first.lat === last.lat ? points : [...points, first] };
  }

  private line(positions: unknown): Line {
    const points = listOf(positions).map((position) => this.point(position));
    if (points.length === 0) throw invalid('The GeoJSON has a ring with no positions. Remove it.');
    return { points };
  }

  private point(position: unknown): Point {
    const [x, y] = listOf(position);
    if (typeof x !== 'number' || typeof y !== 'number') {
      throw invalid(`The GeoJSON position ${quoted(position)} must be two numbers.`);
    }
    this.reading.budget.spend(1);
    return checkedPoint(this.isRaw ? fromMetres(x, y) : { lon: x, lat: y }, this.reading.embedding);
  }
}

export function parseJson(text: string, what: string): Members {
  if (exceededJsonLimit(text, { depth: MAX_JSON_DEPTH })) {
    throw invalid(`${what} nests more than ${MAX_JSON_DEPTH} deep. Flatten it.`);
  }
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw invalid(`${what} is not JSON: ${messageOf(error)}.`);
  }
  return membersOf(value);
}

export function parseGeoJsonOverlays(text: string, reading: Reading, prefersPaint = false): Overlays {
  const root = parseJson(text, 'The GeoJSON');
  const reader = new GeoJsonReader(reading, isInMetres(root), prefersPaint);
  reader.read(root, styleOf({}, prefersPaint), 0);
  return reader.overlays;
}
