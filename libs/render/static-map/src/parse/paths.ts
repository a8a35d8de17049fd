import type { Point, Shape } from '../overlays.js';
import { splitCalls } from './calls.js';
import { parsePoints, type Reading } from './points.js';
import { decodePolyline } from './polyline.js';
import { colorOf, invalid, numberIn, oneOf, quoted } from './values.js';

export const MAX_WIDTH_PX = 500;

const OPTION_NAMES = ['fill', 'stroke', 'width', 'linecap', 'linejoin', 'border', 'borderwidth'] as const;

/** As they are written. */
export type PathOptions = Partial<Record<(typeof OPTION_NAMES)[number], string>>;

/** Both are tileserver-gl's. The fill is for a `fill` with no value. */
const DEFAULT_STROKE = 'rgba(0,64,255,0.7)';
const DEFAULT_FILL = 'rgba(255,255,255,0.4)';

const CALL_EXAMPLE = 'path-5+f00(7.42,43.73|7.43,43.74)';
const CALL_HEAD = /^path(?:-([^+]+))?(?:\+([^+-]+)(?:-([^+]+))?)?(?:\+([^+-]+)(?:-([^+]+))?)?$/;
const HEX_COLOR = /^#?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i;
const BARE_POLYLINE = /^[?-~]+$/;
const CALL_DEFAULTS: PathOptions = { width: '3', linecap: 'round', linejoin: 'round' };

/** The options of a query, which hold for each path that does not give its own. */
export function pathOptionsOf(params: URLSearchParams): PathOptions {
  return Object.fromEntries(OPTION_NAMES.filter((name) => params.has(name)).map((name) => [name, params.get(name)]));
}

function shapeOf(points: Point[], options: PathOptions): Shape {
  const { fill, stroke = DEFAULT_STROKE, linecap = 'butt', linejoin = 'miter', border } = options;
  const width = numberIn('path width', options.width ?? 1, 0, MAX_WIDTH_PX);
  return {
    lines: [{ points }],
    fill: fill === undefined ? undefined : colorOf('fill', fill || DEFAULT_FILL),
    stroke: colorOf('stroke', stroke),
    width,
    cap: oneOf('linecap', linecap, ['butt', 'round', 'square']),
    join: oneOf('linejoin', linejoin, ['miter', 'round', 'bevel']),
    border: border === undefined ? undefined : colorOf('border', border),
    borderWidth: numberIn('borderwidth', options.borderwidth ?? width / 10, 0, MAX_WIDTH_PX),
  };
}

/** Reads `lon,lat|lon,lat|…` or a polyline, with or without `enc:`. */
function parseLine(text: string, reading: Reading): Point[] {
  let points: Point[];
  if (text.startsWith('enc:') || BARE_POLYLINE.test(text)) {
    points = decodePolyline(text.replace(/^enc:/, ''), reading.budget);
  } else {
    points = parsePoints(text.split('|').filter(Boolean), reading);
  }
  if (points.length < 2)
    throw invalid(`The path ${quoted(text)} needs two places or more, such as 7.42,43.73|7.43,43.74.`);
  return points;
}

/** tileserver-gl's `stroke:red|width:2|lon,lat|lon,lat`. */
function parseListed(text: string, shared: PathOptions, reading: Reading): Shape {
  const option = /(?!enc:)([a-z]+):([^|]*)\|/y;
  const own: Record<string, string> = {};
  let lineStart = 0;
  for (let match; (match = option.exec(text)); lineStart = option.lastIndex) {
    const name = oneOf('path option', match[1], [...OPTION_NAMES]);
    if (name in own) throw invalid(`The path ${quoted(text)} has ${name} twice. Remove one.`);
    own[name] = match[2]!;
  }
  return shapeOf(parseLine(text.slice(lineStart), reading), { ...shared, ...own });
}

/** tileserver-rs's `path-WIDTH+STROKE-FILL(lon,lat|lon,lat)`, and Mapbox's `-OPACITY+FILL-OPACITY` after the stroke. */
function parseCalls(text: string, shared: PathOptions, reading: Reading): Shape[] {
  return Array.from(splitCalls(text, CALL_EXAMPLE), ({ head, body }) => {
    const match = CALL_HEAD.exec(head);
    if (!match) throw invalid(`${quoted(head)} cannot be read. Write it like ${CALL_EXAMPLE}.`);
    // tileserver-rs has a fill where Mapbox has an opacity.
    const isFill = !match[4] && HEX_COLOR.test(match[3] ?? '');
    const [, width, stroke, strokeOpacity = 1, fill, fillOpacity = 1] = isFill
      ? [...match.slice(0, 3), undefined, match[3]]
      : match;
    const options = { ...CALL_DEFAULTS, ...shared };
    if (width) options.width = width;
    if (stroke) options.stroke = colorOf('stroke', stroke, numberIn('opacity', strokeOpacity, 0, 1));
    if (fill) options.fill = colorOf('fill', fill, numberIn('opacity', fillOpacity, 0, 1));
    return shapeOf(parseLine(body, reading), options);
  });
}

/** Reads one `path` parameter, in either syntax. */
export function parsePaths(given: string, shared: PathOptions, reading: Reading): Shape[] {
  const text = given.trim();
  return text.startsWith('path') && !BARE_POLYLINE.test(text)
    ? parseCalls(text, shared, reading)
    : [parseListed(text, shared, reading)];
}
