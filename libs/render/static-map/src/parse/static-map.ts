import { MAX_PITCH, Viewport, WORLD_PX_AT_ZOOM_0 } from '#libs/geo/camera';
import { TilewrightError } from '#libs/core/errors';
import { embeddingOf, type Embedding } from '#libs/geo/embedding';
import { wrapLon, type Bounds, type Box, type TileGrid } from '#libs/geo/tile';
import { checkDrawingTime } from '../cost.js';
import { fitBox, fitOverlays, type Fitted, type Frame } from '../fit.js';
import { embedOverlays } from '../on-grid.js';
import type { Overlays, Point } from '../overlays.js';
import { parseAttribution } from './attribution.js';
import { parseGeoJsonOverlays } from './geojson.js';
import { parseMarkers } from './markers.js';
import { parsePaths, pathOptionsOf } from './paths.js';
import { parsePoint, PointBudget } from './points.js';
import { invalid, numberIn, quoted } from './values.js';

export interface StaticMapRequest {
  /** `lon,lat,zoom[@bearing[,pitch]]`, `west,south,east,north` or `auto`. */
  view: string;
  /** In CSS pixels. */
  width: number;
  height: number;
  /** Device pixels to a CSS pixel. */
  scale?: number;
  /** Whether places are in the units of the style's grid, such as metres of EPSG:3857. */
  isRaw?: boolean;
  params: URLSearchParams;
}

export interface StaticMapRules {
  /** The width of the world at the request's zoom 0. */
  worldPx: number;
  maxPoints: number;
  /** Whose habits to follow. Martin's paints GeoJSON as MapLibre does, and both take any pitch. */
  compat?: string;
  /** In place of the usual `padding`. */
  padding?: number;
  /** Overlays that would take longer to draw are refused. */
  maxDrawingSecs?: number;
  /** The style's own, in HTML. */
  attribution?: string;
  /** The style's, unless that is Web Mercator. */
  grid?: TileGrid;
}

export interface StaticMap extends Overlays {
  lon: number;
  lat: number;
  /** At zoom 0 the world is 512 px wide. */
  zoom: number;
  bearing: number;
  pitch: number;
  width: number;
  height: number;
  attribution?: string;
}

type StaticCamera = Pick<StaticMap, 'lon' | 'lat' | 'zoom' | 'bearing' | 'pitch'>;

type Request = StaticMapRequest & { embedding?: Embedding };

const MAX_MARKERS = 2000;
const MAX_ZOOM = 24;
const DEFAULT_PADDING = 0.1;

/** Fitting stays within these. The last is for a single place, which any zoom would fit. */
const FITTED_ZOOMS = { least: -4, most: 22, ofOnePlace: 15 };

function parseOverlays({ params, isRaw, embedding }: Request, { maxPoints, compat }: StaticMapRules): Overlays {
  const isLatFirst = ![null, 'false', '0'].includes(params.get('latlng'));
  const reading = { isRaw, isLatFirst, embedding, budget: new PointBudget(maxPoints) };
  const given = (name: string) => params.getAll(name).filter(Boolean);
  const options = pathOptionsOf(params);
  const documents = given('geojson').map((text) => parseGeoJsonOverlays(text, reading, compat === 'martin'));
  const shapes = [
    ...documents.flatMap((document) => document.shapes),
    ...given('path').flatMap((text) => parsePaths(text, options, reading)),
  ];
  const markers = [
    ...documents.flatMap((document) => document.markers),
    ...given('marker').flatMap((text) => parseMarkers(text, reading)),
  ];
  if (markers.length > MAX_MARKERS) {
    const message = `There are ${markers.length} markers, and the limit is ${MAX_MARKERS}. Serve so many as a source.`;
    throw new TilewrightError('too-large', 'too_many_markers', message);
  }
  return { shapes, markers };
}

function frameOf({ width, height, params }: StaticMapRequest, padding = DEFAULT_PADDING): Frame {
  return { width, height, padding: numberIn('padding', params.get('padding') || padding, 0, 100) };
}

function looking({ lon, lat, zoom }: Fitted, mostZoom?: number): StaticCamera {
  const most = mostZoom ?? (zoom === Infinity ? FITTED_ZOOMS.ofOnePlace : FITTED_ZOOMS.most);
  return { lon, lat, zoom: Math.max(FITTED_ZOOMS.least, Math.min(zoom, most)), bearing: 0, pitch: 0 };
}

function offGrid(what: string, { grid, projection }: Embedding): TilewrightError {
  const covered = projection.bounds.map((side) => Number(side.toFixed(1))).join();
  return invalid(`${what} is outside the style's tile grid ${grid.id}, which covers ${covered}.`);
}

/** Takes a camera that was fitted on an embedding's map back to degrees. */
function inDegrees(fitted: Fitted, { embedding }: Request): Fitted {
  if (!embedding) return fitted;
  const place = embedding.fromMap([fitted.lon, fitted.lat]);
  if (!place) throw offGrid('The middle of the view', embedding);
  return { ...fitted, lon: place[0], lat: place[1] };
}

function autoCamera(request: Request, overlays: Overlays, zoomOffset: number): StaticCamera {
  const { embedding } = request;
  const fitted = fitOverlays(embedding ? embedOverlays(overlays, embedding) : overlays, frameOf(request));
  if (!fitted && embedding && overlays.shapes.length + overlays.markers.length > 0)
    throw offGrid('Every overlay', embedding);
  if (!fitted) throw invalid('"auto" has nothing to fit. Add a path, a marker or GeoJSON.');
  const maxzoom = request.params.get('maxzoom');
  return looking(
    inDegrees(fitted, request),
    maxzoom ? numberIn('maxzoom', maxzoom, 0, MAX_ZOOM) + zoomOffset : undefined,
  );
}

/** The corners of a box, on the map of the embedding if there is one. */
function cornersOf(request: Request, sides: string[]): [southWest: Point, northEast: Point] {
  const { embedding, isRaw } = request;
  const southWest = parsePoint(sides.slice(0, 2).join(), request);
  const northEast = parsePoint(sides.slice(2).join(), request);
  const isInUnits = embedding && (isRaw || !embedding.projection.crs);
  const box = (isInUnits ? sides.map(Number) : [southWest.lon, southWest.lat, northEast.lon, northEast.lat]) as Box;
  if (box[1] > box[3] || (isInUnits && box[0] > box[2])) {
    const fault = box[1] > box[3] ? 'its south above its north' : 'its west beyond its east';
    throw invalid(`The box ${quoted(request.view)} has ${fault}. Give west,south,east,north.`);
  }
  if (!embedding) return [southWest, northEast];
  const wrapped: Bounds = [wrapLon(box[0]), box[1], wrapLon(box[2]), box[3]];
  const onMap = isInUnits ? embedding.mapOfBox(box) : embedding.mapOfBounds(wrapped);
  if (!onMap) throw offGrid(`The box ${quoted(request.view)}`, embedding);
  // Where the grid's sides meet, a box may cross them.
  const [west, east] =
    embedding.wraps && !isInUnits ? [wrapped[0], wrapped[2]].map((lon) => embedding.toMap([lon, 0])?.[0]) : [];
  return [
    { lon: west ?? onMap[0], lat: onMap[1] },
    { lon: east ?? onMap[2], lat: onMap[3] },
  ];
}

function boxCamera(request: Request, sides: string[], padding?: number): StaticCamera {
  return looking(inDegrees(fitBox(...cornersOf(request, sides), frameOf(request, padding)), request));
}

function cameraOf(request: Request, overlays: Overlays, rules: StaticMapRules): StaticCamera {
  const zoomOffset = Math.log2(rules.worldPx / WORLD_PX_AT_ZOOM_0);
  const takesAnyPitch = (rules.compat ?? 'default') !== 'default';
  if (request.view === 'auto') return autoCamera(request, overlays, zoomOffset);
  const [place = [], angles, ...rest] = request.view.split('@').map((part) => part.split(','));
  if (place.length === 4 && !angles) return boxCamera(request, place, rules.padding);
  const [bearing = 0, pitch = 0, ...more] = angles ?? [];
  if (place.length !== 3 || rest.length + more.length > 0) {
    const forms = 'lon,lat,zoom or lon,lat,zoom@bearing,pitch or west,south,east,north or auto';
    throw invalid(`${quoted(request.view)} is not a view. Give ${forms}.`);
  }
  const centre = parsePoint(`${place[0]},${place[1]}`, request);
  const { embedding } = request;
  const lon = embedding && !embedding.projection.crs ? centre.lon : wrapLon(centre.lon);
  if (embedding && !embedding.toMap([lon, centre.lat])) throw offGrid(quoted(request.view), embedding);
  return {
    lon,
    lat: centre.lat,
    zoom: numberIn('zoom', place[2], -2, MAX_ZOOM) + zoomOffset,
    bearing: numberIn('bearing', bearing, -720, 720),
    pitch: Math.min(MAX_PITCH, numberIn('pitch', pitch, 0, takesAnyPitch ? 360 : MAX_PITCH)),
  };
}

/** Reads a request for a static map, and settles its camera. It throws for anything malformed or over a limit. */
export function parseStaticMap(given: StaticMapRequest, rules: StaticMapRules): StaticMap {
  const embedding = embeddingOf(rules.grid);
  const request = { ...given, embedding };
  const { width, height, params } = request;
  const overlays = parseOverlays(request, rules);
  const camera = cameraOf(request, overlays, rules);
  if (rules.maxDrawingSecs) {
    const center = embedding?.toMap([camera.lon, camera.lat]) ?? ([camera.lon, camera.lat] as const);
    const drawn = embedding ? embedOverlays(overlays, embedding, camera.zoom) : overlays;
    checkDrawingTime(
      drawn,
      new Viewport({ ...camera, center }, width, height),
      request.scale ?? 1,
      rules.maxDrawingSecs,
    );
  }
  return { ...camera, width, height, ...overlays, attribution: parseAttribution(params, rules.attribution) };
}
