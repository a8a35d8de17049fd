// What all snippets share.

export interface Tiles {
  /** With `{z}`, `{x}` and `{y}`. */
  url: string;
  tileJsonUrl: string;
  minzoom: number;
  maxzoom: number;
  /** As plain text. */
  attribution: string;
}

export const INK = '#12857f';

/** A JavaScript string that is safe in a script element too. */
export const quoted = (text: string) => JSON.stringify(text).replaceAll('<', '\\u003c');

/** Leaflet and OpenLayers put an attribution into the page as it is. */
export const credit = ({ attribution }: Tiles) => quoted(attribution.replaceAll('&', '&amp;').replaceAll('<', '&lt;'));
