// Makes features of a group of relations, and of what is not from OSM objects: the sea, and the profile's own data.
import { orderOf } from '../features/record.js';
import { settle as settleHeld } from '../features/settle.js';
import { guarded } from '../profile/load.js';
import { addCoastlineSea, addWaterPolygons, type SeaReport } from '../read/add-sea.js';
import { Dispatcher } from '../read/dispatcher.js';
import { tagsOf } from '../read/tagged.js';
import { Spool } from '../work/spool.js';
import { coastOf, heldOf, landPointsOf, objectTaskFilesOf } from './extras.js';
import { FeatureTask, type FeatureTaskTrailer } from './feature-task.js';
import { piecesFor } from './handover.js';
import { batchesOf, type LinkTrailer, type StoredLinks } from './link.js';
import { Members } from './members.js';
import { readSurvey } from './survey.js';
import { fileOf, roomOf, type TaskContext } from './task.js';
import { count } from '../summary.js';

export interface SeaTrailer extends FeatureTaskTrailer {
  report: SeaReport;
}

export async function relate(context: TaskContext, group: number): Promise<void> {
  const { exchange, filter, setup } = context;
  const { parts } = await readSurvey(exchange);
  const linkFile = fileOf('link', group);
  const { links, duplicates } = await exchange.trailer<LinkTrailer>(linkFile);
  const holders = parts.map((_, part) => fileOf('read', part));
  await Spool.use(exchange.folder, roomOf(setup), async (spool) => {
    const members = new Members(spool);
    for await (const [, piece] of piecesFor(exchange, holders, group)) members.add(piece);
    await FeatureTask.run(context, fileOf('relate', group), async (task) => {
      const dispatcher = new Dispatcher(filter, task.writer);
      let batch = 0;
      for await (const [, relations] of batchesOf(exchange, group)) {
        (await exchange.readJson<(StoredLinks | null)[]>(linkFile, links[batch++]!)).forEach((stored, i) => {
          if (!stored) return;
          const { tagList = relations[i]!.tagList, isAccepted } = stored;
          // JSON gave the tags a prototype.
          const parents = stored.parents.map((parent) => ({
            ...parent,
            tags: tagsOf(Object.entries(parent.tags).flat() as string[]),
          }));
          dispatcher.relation(relations[i]!, { tagList, parents, isAccepted }, members);
        });
        task.takePlacesOf(dispatcher);
      }
      count(task.writer.skipped, 'duplicate_object', duplicates);
      return { repaired: dispatcher.repaired };
    });
  });
}

export async function sea(context: TaskContext): Promise<void> {
  const { exchange, filter, setup } = context;
  const survey = await readSurvey(exchange);
  const { plan, inputAreas } = survey;
  const files = survey.parts.map((_, part) => fileOf('read', part));
  const { sea: properties } = filter.profile;
  const { waterPolygonsFile } = setup;

  await FeatureTask.run(context, fileOf('sea'), async ({ writer }): Promise<Pick<SeaTrailer, 'report'>> => {
    if (!properties && waterPolygonsFile)
      context.log(`The profile has no layer for the sea, so ${waterPolygonsFile} is not used.`);
    if (!properties || !writer.wants(properties)) return { report: {} };
    const target = { plan, sea: properties, writer, folder: exchange.folder };
    if (waterPolygonsFile) {
      await addWaterPolygons(target, waterPolygonsFile, (line) => context.log(line));
      return { report: {} };
    }
    const coast = { ways: () => coastOf(exchange, files), inputAreas, landPoints: await landPointsOf(exchange, files) };
    return { report: await addCoastlineSea(target, coast) };
  });
}

export async function external(context: TaskContext): Promise<void> {
  const { bounds } = (await readSurvey(context.exchange)).plan.tileset;
  await FeatureTask.run(context, fileOf('external'), ({ writer }) =>
    guarded('in externalFeatures', async () => {
      let number = 0;
      for await (const { geometry, ...properties } of context.filter.profile.externalFeatures?.(bounds) ?? []) {
        if (!writer.wants(properties)) continue;
        const order = orderOf('other', number++);
        for (const shape of writer.shapesOf(geometry)) writer.add(shape, properties, order);
      }
    }),
  );
}

export async function settle(context: TaskContext): Promise<void> {
  const { exchange } = context;
  const survey = await readSurvey(exchange);
  const files = [...objectTaskFilesOf(survey), fileOf('external')];
  await FeatureTask.run(context, fileOf('settle'), ({ writer }) =>
    settleHeld(survey.plan, () => heldOf(exchange, files), writer),
  );
}
