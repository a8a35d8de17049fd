import type { FeatureProperties } from '#libs/osm/profile';
import type { StyleRecord } from './record.js';

/** Neighbours in a file are mostly of a few kinds, such as the houses of a street. */
const RECENT_PER_LAYER = 6;

interface Recent {
  /** All that the text is made of, in turn. */
  parts: unknown[];
  text: string;
}

/** Makes the JSON of styles. That and its hash are the dearest part of a small feature, so a recent one is used again. */
export class StyleTexts {
  private readonly recentByLayer: Recent[][] = [];
  private readonly parts: unknown[] = [];

  /** A hot loop. */
  of(
    layer: number,
    minZoom: number,
    maxZoom: number,
    { attributes = {}, attributeMinZooms, group }: FeatureProperties,
  ): string {
    const { parts } = this;
    let count = 0;
    let isPlain = true;
    parts[count++] = minZoom;
    parts[count++] = maxZoom;
    parts[count++] = group;
    for (const key in attributes) {
      const value = attributes[key];
      if (value === undefined) continue;
      isPlain &&= typeof value !== 'object';
      parts[count++] = key;
      parts[count++] = value;
      parts[count++] = attributeMinZooms?.[key];
    }
    const recent = (this.recentByLayer[layer] ??= []);
    for (const known of isPlain ? recent : []) {
      let same = known.parts.length === count ? count : -1;
      while (same > 0 && known.parts[same - 1] === parts[same - 1]) same--;
      if (same === 0) return known.text;
    }

    let laterZooms: Record<string, number> | undefined;
    for (let at = 3; at < count; at += 3)
      if ((parts[at + 2] as number) > minZoom) (laterZooms ??= {})[parts[at] as string] = parts[at + 2] as number;
    const style: StyleRecord = [layer, minZoom, maxZoom, attributes];
    if (laterZooms || group !== undefined) style.push(laterZooms);
    if (group !== undefined) style.push(group);
    const text = JSON.stringify(style);
    if (recent.unshift({ parts: parts.slice(0, count), text }) > RECENT_PER_LAYER) recent.pop();
    return text;
  }
}
