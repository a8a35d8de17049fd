import type { Box } from '../geometry/box.js';
import type { Point } from '../geometry/matrix.js';
import type { SpriteImage, Stretch } from '../resources/sprites.js';
import { alignmentOf } from './alignment.js';
import type { Rules } from './rules.js';

/** A column or row of an image's pixels, and where it lands from the label's point, at an `icon-size` of 1. */
export interface Cut {
  source: number;
  at: number;
}

/** An icon as a grid of pieces, each scaled evenly. One that is not stretched has a single piece. */
export interface IconShape {
  image: SpriteImage;
  columns: Cut[];
  rows: Cut[];
  /** What it takes up, at an `icon-size` of 1. */
  box: Box;
}

/** Each image's last shape. Most labels that show an image place it alike, and so share one. */
const lastShapes = new WeakMap<SpriteImage, IconShape>();

export function anchoredIcon(image: SpriteImage, anchor: string, [x, y]: Readonly<Point>): IconShape {
  const [width, height] = [image.width / image.pixelRatio, image.height / image.pixelRatio];
  const [alignX, alignY] = alignmentOf(anchor);
  const [left, top] = [x - width * alignX, y - height * alignY];
  const last = lastShapes.get(image);
  if (last?.box.left === left && last.box.top === top) return last;
  const box = { left, top, right: left + width, bottom: top + height };
  const shape = {
    image,
    columns: cutsOf({ size: image.width, from: box.left, to: box.right }, image.pixelRatio),
    rows: cutsOf({ size: image.height, from: box.top, to: box.bottom }, image.pixelRatio),
    box,
  };
  lastShapes.set(image, shape);
  return shape;
}

/** Stretches an icon so that its content area holds `text`. Along an axis that is not fitted, it is centred. */
export function fittedIcon(image: SpriteImage, fit: Rules['iconFit'], text: Box, padded: Box): IconShape {
  const { width, height, pixelRatio, content } = image;
  const centred = (from: number, to: number, size: number) =>
    [(from + to - size / pixelRatio) / 2, (from + to + size / pixelRatio) / 2] as const;
  const [left, right] = fit === 'height' ? centred(text.left, text.right, width) : [padded.left, padded.right];
  const [top, bottom] = fit === 'width' ? centred(text.top, text.bottom, height) : [padded.top, padded.bottom];
  const inner = keepingProportions(image, { left, top, right, bottom });
  const [contentLeft, contentTop, contentRight, contentBottom] = content ?? [0, 0, width, height];
  return {
    image,
    columns: cutsOf(
      {
        size: width,
        from: inner.left,
        to: inner.right,
        stretches: image.stretchX,
        content: [contentLeft, contentRight],
      },
      pixelRatio,
    ),
    rows: cutsOf(
      {
        size: height,
        from: inner.top,
        to: inner.bottom,
        stretches: image.stretchY,
        content: [contentTop, contentBottom],
      },
      pixelRatio,
    ),
    box: {
      left: inner.left - contentLeft / pixelRatio,
      top: inner.top - contentTop / pixelRatio,
      right: inner.right + (width - contentRight) / pixelRatio,
      bottom: inner.bottom + (height - contentBottom) / pixelRatio,
    },
  };
}

/** Applies a sprite's `textFitWidth` and `textFitHeight`. */
function keepingProportions({ content, textFitWidth, textFitHeight }: SpriteImage, box: Box): Box {
  if (!content) return box;
  const aspect = (content[2] - content[0]) / (content[3] - content[1]);
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  const isTooNarrow = width / height < aspect;
  if (
    textFitHeight === 'proportional' &&
    (textFitWidth === 'proportional' || (textFitWidth === 'stretchOnly' && isTooNarrow))
  ) {
    const scale = Math.ceil(height * aspect) / width;
    return { ...box, left: box.left * scale, right: box.right * scale };
  }
  if (textFitWidth === 'proportional' && textFitHeight === 'stretchOnly' && !isTooNarrow) {
    const scale = Math.ceil(width / aspect) / height;
    return { ...box, top: box.top * scale, bottom: box.bottom * scale };
  }
  return box;
}

/** One axis of an image, of `size` pixels, whose `content` is to span `from` to `to`. */
interface Axis {
  size: number;
  from: number;
  to: number;
  stretches?: Stretch[] | undefined;
  content?: Stretch;
}

/** The first and last cuts are a pixel outside the image, where its edge has faded out. */
function cutsOf({ size, from, to, stretches, content = [0, size] }: Axis, pixelRatio: number): Cut[] {
  const zones = stretches ?? [[-1, size + 1]];
  const stretchyBefore = (source: number) =>
    zones.reduce((sum, [start, end]) => sum + Math.max(0, Math.min(source, end) - start), 0);
  const stretchy = (source: number) => stretchyBefore(source) - stretchyBefore(content[0]);
  const rigid = (source: number) => (source - content[0] - stretchy(source)) / pixelRatio;

  // The rigid parts keep their size, so they set the least that the content area can be.
  const growth = Math.max(1, rigid(content[1]) / (to - from || 1));
  const perStretchyPixel = ((to - from) * growth - rigid(content[1])) / (stretchy(content[1]) || 1);
  const sources = [-1, ...(stretches?.flat() ?? []), size + 1];
  return sources.map((source) => ({ source, at: from * growth + rigid(source) + stretchy(source) * perStretchyPixel }));
}
