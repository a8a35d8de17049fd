import type { Bounds, TileGrid } from '#libs/geo/tile';
import type { MatrixSet } from './matrix-set.js';

/** Which tiles there are. */
export interface TileExtent {
  grid?: TileGrid;
  bounds?: Readonly<Bounds>;
  minZoom: number;
  maxZoom: number;
}

export interface WmtsLayer extends MatrixSet {
  id: string;
  title: string;
  /** Plain text, such as an attribution. */
  abstract?: string;
  bounds: Readonly<Bounds>;
  /** For a layer that has no tiles below this zoom, nor beyond its bounds. */
  minZoom?: number;
  /** The first is the one that clients take by default. `urlTemplate` has `{z}`, `{x}` and `{y}`. */
  formats: { mediaType: string; urlTemplate: string }[];
}
