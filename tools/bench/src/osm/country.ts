import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { replaceFile } from '#libs/core/files';
import type { Bounds } from '#libs/geo/tile';
import { Land, type CountryOptions } from './land.js';
import { GROUND, HOUSES, POINTS } from './local-themes.js';
import { BlockWriter, headerBlob } from './pbf-writer.js';
import { Pen, type Sink } from './pen.js';
import { AREAS, REGIONAL, ROADS } from './wide-themes.js';

export interface Country {
  bounds: Bounds;
  nodes: number;
  ways: number;
  relations: number;
}

export const THEMES = [...HOUSES, ...POINTS, ...GROUND, ...ROADS, ...REGIONAL, ...AREAS];

const [FIRST_EDIT_S, LAST_EDIT_S] = [Date.UTC(2010, 0) / 1000, Date.UTC(2024, 0) / 1000];
const BLOBS_IN_FLIGHT = 8;
const skip = () => {};

/** Writes a made-up country as a sorted .osm.pbf. The same options give the same objects. */
export async function writeCountry(file: string, options: CountryOptions): Promise<Country> {
  const land = new Land(options);
  const country = { bounds: land.bounds, nodes: 0, ways: 0, relations: 0 };
  const writer = new BlockWriter();

  async function* blobs(): AsyncGenerator<Buffer> {
    yield await headerBlob(land.bounds);
    // The country is drawn once for each type of object, so nothing of it is kept.
    for (const type of ['node', 'way', 'relation'] as const) {
      const sink: Sink = { node: skip, way: skip, relation: skip, [type]: writer[type].bind(writer) };
      const pen = new Pen(land, THEMES, sink);
      const themes = THEMES.filter(({ most }) => most[type]);
      writer.count = 0;
      for (let turn = 0; turn < pen.turns; turn++) {
        for (const theme of themes) {
          writer.timestampS = Math.floor(FIRST_EDIT_S + (LAST_EDIT_S - FIRST_EDIT_S) * pen.next());
          pen.drawTurn(theme, turn);
        }
        while (writer.blobs.length > BLOBS_IN_FLIGHT) yield await writer.blobs.shift()!;
      }
      writer.flush();
      country[`${type}s`] = writer.count;
    }
    for (const blob of writer.blobs) yield await blob;
  }

  await replaceFile(file, (draft) => pipeline(blobs, fs.createWriteStream(draft)));
  return country;
}
