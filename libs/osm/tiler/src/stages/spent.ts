// Which work files a build has no more use for, so that the disk or the store holds only what is still to be read.
import type { Exchange } from '../work/exchange.js';
import { objectTaskFilesOf } from './extras.js';
import { readOutline } from './split.js';
import { readSurvey } from './survey.js';
import { fileOf, objectsFileOf, type Stage } from './task.js';

/** The start of a stage, or the time when all tiles are made. */
export type Moment = Stage | 'tiled';

/** Those that were last read just before. Some may never have been written. */
export async function spentFilesAt(exchange: Exchange, moment: Moment): Promise<string[]> {
  if (moment !== 'relate' && moment !== 'settle' && moment !== 'tiled') return [];
  const survey = await readSurvey(exchange);
  const [parts, groups] = [[...survey.parts.keys()], [...survey.groups.keys()]];
  if (moment === 'tiled') return objectTaskFilesOf(survey);
  if (moment === 'settle')
    return [...parts.map((part) => fileOf('scan', part)), ...groups.map((group) => fileOf('link', group))];
  const outline = await readOutline(exchange);
  return [
    ...new Set(outline.parts.flatMap(({ copy }) => copy?.[0] ?? [])),
    ...parts.map((part) => fileOf('locate', part)),
    ...(outline.keepsState ? [] : parts.map(objectsFileOf)),
  ];
}
