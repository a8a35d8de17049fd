import zlib from 'node:zlib';
import { writeIndex, type Place, type PreparedPlace } from '#libs/search/gazetteer';
import { jsonOf } from '../work/exchange.js';
import type { PlacesTrailer } from './feature-task.js';
import type { Harvest } from './harvest.js';
import { fileOf, HARVEST, SEARCH_INDEX, type TaskContext } from './task.js';

export interface IndexTrailer {
  entries: number;
}

export async function indexPlaces({ exchange, setup: { qrankFile } }: TaskContext): Promise<void> {
  async function* places() {
    for (const file of (await exchange.trailer<Harvest>(HARVEST)).placeFiles) {
      for (const section of (await exchange.trailer<PlacesTrailer>(file)).places)
        yield* jsonOf<(Place | PreparedPlace)[]>(zlib.inflateRawSync(await exchange.read(file, section)));
    }
  }
  const { entries } = await exchange.put(SEARCH_INDEX, (draft) =>
    writeIndex(draft, places(), { qrankFile, sortFolder: exchange.folder }),
  );
  await exchange.write<IndexTrailer>(fileOf('index'), () => ({ entries }));
}
