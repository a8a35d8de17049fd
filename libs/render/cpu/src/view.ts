import { Viewport } from '#libs/geo/camera';
import { TilewrightError } from '#libs/core/errors';
import type { Embedding } from '#libs/geo/embedding';
import { WORLD_METRES, worldYToLat, type TileCoord } from '#libs/geo/tile';
import type { RenderRequest } from './api.js';
import { boxOfPaths, cornersOf, move, scaleBox, type Box } from './geometry/box.js';
import { compose, depthAt, placing, RADIANS, rotate, type Matrix3, type Point } from './geometry/matrix.js';
import { wholeRows, type Clip } from './pixels/clip.js';

const MAX_PIXELS = 8192 * 8192;
const MIN_ZOOM = -8;
const MAX_ZOOM = 30;

/** The geometry of one picture. "Ground" coordinates are CSS pixels east and south of its centre. */
export class View {
  readonly viewport: Viewport;
  readonly isTile: boolean;
  readonly ratio: number;
  /** The zoom at which the style is read. */
  readonly zoom: number;
  /** In device pixels. */
  readonly width: number;
  readonly height: number;
  /** The whole picture, in CSS pixels. */
  readonly area: Box;
  /** From the ground to device pixels. */
  readonly groundMatrix: Matrix3;
  /** CSS pixels from the top left corner of the world. */
  readonly centerPx: Point;
  /** The box that holds all of the ground in the picture. */
  readonly visibleGround: Box;
  readonly wholeClip: Clip;
  /** What is below the horizon. */
  readonly groundClip: Clip;

  constructor(
    request: RenderRequest,
    /** Of a style on a grid other than Web Mercator. */
    readonly embedding?: Embedding,
  ) {
    const { camera, width, height, pixelRatio = 1, mode } = request;
    this.isTile = mode === 'tile';
    this.ratio = pixelRatio;
    this.width = Math.round(width * pixelRatio);
    this.height = Math.round(height * pixelRatio);
    this.check(request);

    this.viewport = new Viewport(camera, width, height);
    this.zoom = Math.max(this.firstZoom, camera.zoom);
    this.area = { left: 0, top: 0, right: width, bottom: height };
    this.groundMatrix = compose(placing(0, 0, pixelRatio), this.viewport.groundMatrix);
    // A tile's centre has been through degrees and back. Without that error, neighbours work with the same numbers.
    const toPx = (world: number) => {
      const px = world * this.viewport.worldPx;
      return this.isTile ? Math.round(px * 2) / 2 : px;
    };
    this.centerPx = [toPx(this.viewport.center[0]), toPx(this.viewport.center[1])];
    this.visibleGround = this.groundUnder(this.area);
    this.wholeClip = wholeRows(this.width, 0, this.height);
    this.groundClip = { ...this.wholeClip, top: Math.max(0, Math.ceil(this.viewport.horizonY * pixelRatio)) };
  }

  get isPitched(): boolean {
    return this.viewport.pitchRadians !== 0;
  }

  /** The zoom of the largest tiles, which also serve for a view from further out. */
  get firstZoom(): number {
    return this.embedding?.zoomOffset ?? 0;
  }

  get hasWorldCopies(): boolean {
    return this.embedding?.wraps ?? true;
  }

  /** The true metres, across and down, that the world's width stands for at a point from 0 to 1. */
  worldMetresAt(x: number, y: number): Point {
    if (this.embedding) return this.embedding.worldMetresAt(x, y);
    const metres = WORLD_METRES * Math.cos(worldYToLat(y) * RADIANS);
    return [metres, metres];
  }

  groundOf({ z, x, y }: TileCoord, wrap: number): Box {
    const { worldPx } = this.viewport;
    const side = worldPx / 2 ** z;
    const left = x * side + wrap * worldPx - this.centerPx[0];
    const top = y * side - this.centerPx[1];
    return { left, top, right: left + side, bottom: top + side };
  }

  /** How near the eye some ground comes. The picture's centre is at 1. */
  nearestDepthOf(ground: Box): number {
    return Math.min(...cornersOf(ground).map(([east, south]) => depthAt(this.groundMatrix, east, south)));
  }

  /** The box round the ground that shows in an area of the picture. */
  groundUnder(area: Box): Box {
    const { center, worldPx } = this.viewport;
    const corners = cornersOf(area).map((corner) => this.viewport.unprojectWorld(corner));
    return scaleBox(move(boxOfPaths(corners), -center[0], -center[1]), worldPx);
  }

  /** A `*-translate` property as a move on the ground. */
  groundShift(translate: Readonly<Point>, anchor: string): Point {
    return rotate(translate, anchor === 'viewport' ? this.viewport.bearingRadians : 0);
  }

  private check({ camera, width, height }: RenderRequest): void {
    const refuse = (message: string) => new TilewrightError('invalid', 'invalid_view', message);
    const { center, zoom, bearing = 0, pitch = 0 } = camera;
    if (![...center, bearing, pitch].every(Number.isFinite) || Math.abs(center[1]) > 90 || Math.abs(center[0]) > 1e6) {
      throw refuse('The camera needs a longitude, a latitude from -90 to 90, and numbers for its bearing and pitch.');
    }
    if (!(zoom >= MIN_ZOOM && zoom <= MAX_ZOOM)) throw refuse(`The zoom must be from ${MIN_ZOOM} to ${MAX_ZOOM}.`);
    if (!(width > 0 && height > 0 && this.width > 0 && this.height > 0 && this.width * this.height <= MAX_PIXELS)) {
      throw refuse(`A picture must have from 1 to ${MAX_PIXELS} pixels, not ${this.width} by ${this.height}.`);
    }
    if (this.isTile && (bearing !== 0 || pitch !== 0))
      throw refuse('A tile takes no bearing or pitch. Use static mode.');
  }
}
