// What the tasks that make features share.
import zlib from 'node:zlib';
import { preparePlace } from '#libs/search/gazetteer';
import { FeatureFile, type FeatureTrailer } from '../features/feature-file.js';
import type { FeatureWriter } from '../features/feature-writer.js';
import type { Dispatcher } from '../read/dispatcher.js';
import type { Counts, RepairReason } from '../summary.js';
import type { Section, WorkWriter } from '../work/exchange.js';
import { readSurvey } from './survey.js';
import { extrasFileOf, placesFileOf, type TaskContext } from './task.js';

export interface FeatureTaskTrailer extends FeatureTrailer {
  hasPlaces: boolean;
  repaired?: Counts<RepairReason>;
}

export interface PlacesTrailer {
  /** Lists of prepared places, as deflated JSON. */
  places: Section[];
}

/** What the sea and the settling are made from. A state keeps it, to make them again. */
export interface Extras {
  /** Lists of `HeldPoint`, as JSON. */
  held: Section[];
  /** Located ways, one after another. */
  coast: Section[];
  /** A list of `LandPoint`, as JSON. */
  landPoints?: Section;
}

export class FeatureTask {
  readonly writer: FeatureWriter;
  readonly extras: Omit<Extras, 'held'> = { coast: [] };

  private readonly places: Uint8Array[] = [];

  private constructor(
    features: FeatureFile,
    readonly file: WorkWriter,
    readonly extrasFile: WorkWriter,
  ) {
    this.writer = features.writer;
  }

  /** What `work` returns joins the trailer. */
  static async run(
    context: TaskContext,
    name: string,
    work: (task: FeatureTask) => Promise<object | void>,
  ): Promise<void> {
    const { exchange, setup } = context;
    const { plan } = await readSurvey(exchange);
    await exchange.write(name, async (file) => {
      let trailer!: FeatureTaskTrailer;
      await exchange.write<Extras>(extrasFileOf(name), async (extrasFile) => {
        const features = new FeatureFile(plan, setup.runBytes, file, extrasFile);
        const task = new FeatureTask(features, file, extrasFile);
        const own = await work(task);
        const hasPlaces = task.places.length > 0;
        if (hasPlaces)
          await exchange.write<PlacesTrailer>(placesFileOf(name), (to) => ({
            places: task.places.map((bytes) => to.append(bytes)),
          }));
        trailer = { ...features.finish(), hasPlaces, ...own };
        return { ...task.extras, held: trailer.held };
      });
      return trailer;
    });
  }

  takePlacesOf(dispatcher: Dispatcher): void {
    const places = dispatcher.takePlaces();
    if (places.length > 0)
      this.places.push(zlib.deflateRawSync(JSON.stringify(places.map(preparePlace)), { level: 1 }));
  }
}
