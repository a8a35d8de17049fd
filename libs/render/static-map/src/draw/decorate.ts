import { createCanvas, ImageData } from '@napi-rs/canvas';
import { Viewport, type Camera } from '#libs/geo/camera';
import type { Embedding } from '#libs/geo/embedding';
import { embedOverlays } from '../on-grid.js';
import type { Decorations } from '../overlays.js';
import { drawAttribution, drawWatermark } from './captions.js';
import { drawMarkers } from './markers.js';
import { drawShape } from './shapes.js';

export interface Raster {
  /** RGBA rows from the top, not premultiplied. */
  data: Uint8Array;
  /** In device pixels. */
  width: number;
  height: number;
}

export interface Sight {
  camera: Camera;
  /** In CSS pixels. */
  width: number;
  height: number;
  /** With it, the camera is on its map. Overlays are in degrees still. */
  embedding?: Embedding;
}

export async function decorate(
  { data, width, height }: Raster,
  view: Sight,
  { shapes = [], markers = [], icons = new Map(), watermark, attribution }: Decorations,
): Promise<Uint8Array> {
  const context = createCanvas(width, height).getContext('2d');
  context.putImageData(
    new ImageData(new Uint8ClampedArray(data.buffer, data.byteOffset, data.length), width, height),
    0,
    0,
  );
  context.scale(width / view.width, height / view.height);

  const viewport = new Viewport(view.camera, view.width, view.height);
  const { embedding, camera } = view;
  const overlays = embedding ? embedOverlays({ shapes, markers }, embedding, camera.zoom) : { shapes, markers };
  for (const shape of overlays.shapes) drawShape(context, viewport, shape);
  await drawMarkers(context, viewport, overlays.markers, icons);
  const attributionBox = attribution ? drawAttribution(context, viewport, attribution) : undefined;
  if (watermark) drawWatermark(context, viewport, watermark, attributionBox);

  const drawn = context.getImageData(0, 0, width, height).data;
  return new Uint8Array(drawn.buffer, drawn.byteOffset, drawn.length);
}
