import { GEOJSONVT_CLIP_END, GEOJSONVT_CLIP_START } from '@maplibre/geojson-vt';
import type { Frame } from '../frame.js';
import { clamp, modulo, smoothstep } from '../geometry/matrix.js';
import { distance, lengthOf, type Path } from '../geometry/path.js';
import { fade, levelOf, pack, type Packed } from '../pixels/color.js';
import type { Shader } from '../pixels/shade.js';
import type { Pen } from '../pixels/stroke.js';
import type { Feature } from '../sources/feature.js';
import type { Values } from '../style/values.js';

const NOTHING: Shader = () => 0;

/** Patterns, gradients and dashes for the lines of one layer in one tile. Lengths are device pixels on the ground. */
export class LineShaders {
  /** Dashes and patterns are sized at the whole zoom, and grow with the map until the next. */
  private readonly atWholeZoom: Values;
  private readonly growth: number;
  private readonly isPlain: boolean;

  constructor(
    private readonly frame: Frame,
    private readonly values: Values,
  ) {
    const { layer } = values;
    this.atWholeZoom = values.at(Math.floor(frame.view.zoom));
    this.growth = 2 ** (frame.view.viewport.zoom - Math.floor(frame.view.zoom));
    this.isPlain = !layer.has('line-pattern') && !layer.has('line-gradient') && !layer.has('line-dasharray');
  }

  /** Undefined for a line of one colour. */
  shaderFor(feature: Feature, pen: Pen, path: Path): Shader | undefined {
    if (this.isPlain) return undefined;
    const { values } = this;
    const opacity = values.share('line-opacity', feature);
    const width = this.atWholeZoom.number('line-width', feature) * this.frame.view.ratio * this.growth;

    const patternName = values.imageName('line-pattern', feature);
    if (patternName) return this.pattern(patternName, width, pen.outer, opacity);
    const gradient = values.layer.has('line-gradient') ? this.gradient(feature, path, opacity) : undefined;
    const lengths = values.get<number[] | undefined>('line-dasharray', feature) ?? [];
    const dashes = dashesOf(lengths, width, pen.cap === 'round');
    if (!dashes) return gradient;

    const { color, outer } = pen;
    const capRadius = pen.cap === 'round' ? width / 2 : 0;
    return (along, across) => {
      const inside = depthInDash(dashes, along);
      const capped = capRadius === 0 ? inside : capRadius - distance(Math.min(0, inside), (across / outer) * capRadius);
      const share = capRadius > 0 && inside > 0 ? 1 : smoothstep(-this.growth, this.growth, capped);
      return share === 0 ? 0 : fade(gradient ? gradient(along, across) : color, levelOf(share));
    };
  }

  /** The image is as tall as the line is wide, with a pixel of its own repeat on each side. */
  private pattern(name: string, width: number, outer: number, opacity: number): Shader {
    const bitmap = this.frame.sprites.find(name, this.frame.omissions)?.bitmap;
    if (!bitmap || width <= 0) return NOTHING;
    const period = (width * bitmap.width) / bitmap.height;
    const level = levelOf(opacity);
    return (along, across) => {
      const x = modulo(along / period, 1) * (bitmap.width + 2) - 1;
      const y = (0.5 - across / outer / 2) * (bitmap.height + 2) - 1;
      return fade(bitmap.sample(x, y, 'repeat'), level);
    };
  }

  /** A tile holds a part of the line, and `lineMetrics` says which. Without it, the part counts as the whole. */
  private gradient({ properties }: Feature, path: Path, opacity: number): Shader {
    const start = Number(properties[GEOJSONVT_CLIP_START] ?? properties.mapbox_clip_start ?? 0);
    const end = Number(properties[GEOJSONVT_CLIP_END] ?? properties.mapbox_clip_end ?? 1);
    const length = lengthOf(path);
    const colorsByPixel = new Map<number, Packed>();
    return (along) => {
      const pixel = Math.floor(along);
      let color = colorsByPixel.get(pixel);
      if (color === undefined) {
        const lineProgress = start + (end - start) * clamp((pixel + 0.5) / length, 0, 1);
        color = pack(this.values.ramp('line-gradient', { lineProgress }), opacity);
        colorsByPixel.set(pixel, color);
      }
      return color;
    };
  }
}

interface Dashes {
  period: number;
  /** The start and end of each dash, over three periods from the one before 0. Dashes that touch are one. */
  edges: number[];
}

/** Undefined if the lengths add up to nothing. With an odd count, the last dash runs on into the first. */
function dashesOf(lengths: number[], width: number, keepsDots: boolean): Dashes | undefined {
  const period = lengths.reduce((sum, length) => sum + length, 0) * width;
  if (!(period > 0)) return undefined;
  const edges: number[] = [];
  let position = -period;
  for (let step = 0; step < lengths.length * 3; step++) {
    const index = step % lengths.length;
    const end = position + lengths[index]! * width;
    if (index % 2 === 0 && (keepsDots || end > position)) {
      if (edges.at(-1) === position) edges[edges.length - 1] = end;
      else edges.push(position, end);
    }
    position = end;
  }
  return { period, edges };
}

/** How far inside the nearest dash a point is; negative in a gap. */
function depthInDash({ period, edges }: Dashes, along: number): number {
  const position = modulo(along, period);
  let deepest = -Infinity;
  for (let at = 0; at < edges.length; at += 2) {
    deepest = Math.max(deepest, Math.min(position - edges[at]!, edges[at + 1]! - position));
  }
  return deepest;
}
