import { segment } from './client.js';
import type { Overview } from './overview.js';

export interface Camera {
  center: [lon: number, lat: number];
  /** As MapLibre counts it: at 0, the world is 512 px wide. */
  zoom: number;
  bearing?: number;
  pitch?: number;
}

export interface ImageOptions {
  widthPx: number;
  heightPx: number;
  scale: number;
  format: string;
}

const rounded = (value: number, digits: number) => Number(value.toFixed(digits));

/** Five decimals are about a metre. */
export function lonLatText({ center }: Camera): string {
  return center.map((degrees) => rounded(degrees, 5)).join(',');
}

export function staticImagePath({ compat }: Overview, style: string, camera: Camera, image: ImageOptions): string {
  // For tileserver-gl, the world is 256 px wide at zoom 0.
  const zoom = rounded(Math.max(0, camera.zoom + (compat === 'tileserver-gl' ? 1 : 0)), 2);
  const bearing = rounded(((camera.bearing ?? 0) + 360) % 360, 1);
  const pitch = rounded(camera.pitch ?? 0, 1);
  const angles = bearing || pitch ? `@${bearing},${pitch}` : '';
  const file = `${image.widthPx}x${image.heightPx}${image.scale > 1 ? `@${image.scale}x` : ''}.${image.format}`;
  return `styles/${segment(style)}/static/${lonLatText(camera)},${zoom}${angles}/${file}`;
}
