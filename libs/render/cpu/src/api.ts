import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import type { Camera } from '#libs/geo/camera';

/** `source` is a TileJSON document, and `image` the picture of an image source. */
export type ResourceKind = 'source' | 'tile' | 'geojson' | 'image' | 'glyphs' | 'font' | 'sprite-json' | 'sprite-image';

export interface ResourceRequest {
  /** As the style gives it, with its placeholders filled. A font stack is percent-encoded. */
  url: string;
  kind: ResourceKind;
}

/** Gives the bytes (gzipped or not): none for a blank tile, undefined if there is no such thing. Rejects on failure. */
export type ResourceLoader = (request: ResourceRequest) => Promise<Uint8Array | undefined>;

export interface PainterOptions {
  style: StyleSpecification;
  load: ResourceLoader;
  /** How long a loaded resource is trusted. By default, for as long as the painter lives. */
  maxAgeMs?: number;
}

export interface RenderRequest {
  /** For a style on another grid, its centre is a place on the map of that grid's `Embedding`. */
  camera: Camera;
  /** In CSS pixels. */
  width: number;
  height: number;
  pixelRatio?: number;
  /**
   * `tile` places labels without regard to the picture's edges, so that neighbours agree; it takes no bearing or
   * pitch. `static` places them for this picture alone, as MapLibre does.
   */
  mode: 'tile' | 'static';
  /** Labels that show a name show `name:<lang>` where the feature has it. */
  lang?: string;
}

export interface Picture {
  /** RGBA rows from the top, not premultiplied. The caller owns them. */
  data: Uint8Array;
  /** In device pixels: the request's size times its ratio, rounded. */
  width: number;
  height: number;
  /** Whether every alpha is 255. */
  opaque: boolean;
  /** What the style names but does not exist: a sprite, an icon, a glyph range. An absent tile is not listed. */
  missing: string[];
  /** What could not be loaded or decoded. The picture lacks it, so it must not be cached. */
  failed: string[];
}

export interface Painter {
  /**
   * Draws all that can be had. It logs each thing that is missing or failed once. Calls may overlap. `spare` is memory
   * that the caller is done with, such as an earlier picture's: it is drawn in if it has just the right size.
   */
  render(request: RenderRequest, spare?: ArrayBufferLike): Promise<Picture>;
  /** Frees what this painter holds in the process's cache. */
  close(): void;
}
