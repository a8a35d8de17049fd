import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import type { Camera } from '#libs/geo/camera';
import type { Picture } from '#libs/render/cpu';
import type { View } from '../job.js';

export type EngineName = 'maplibre' | 'cpu';

export interface MapOptions {
  style: StyleSpecification;
  /** Gives uncompressed bytes, or undefined if there is no such thing. It rejects on a failure. */
  load: (url: string) => Promise<Uint8Array | undefined>;
  /** How long a loaded resource is trusted. By default, for as long as the map lives. */
  maxAgeMs?: number;
}

export interface DrawnPicture extends Picture {
  /** The camera that was used, where the engine could not take the one that was asked for. */
  camera?: Camera;
}

/** One style, warm. It draws one view at a time. */
export interface StyledMap {
  /** Draws all that can be had, and logs each thing that is missing or failed once. It may draw in `spare`. */
  render(view: View, spare?: ArrayBufferLike): Promise<DrawnPicture>;
  close(): void;
}

export interface Engine {
  open(options: MapOptions): Promise<StyledMap>;
}
