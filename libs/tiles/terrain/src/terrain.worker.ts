import { serveTasks } from '#libs/core/workers';
import { gzip } from '#libs/geo/tile';
import { traceContours } from './contours.js';
import { gridOf } from './grid.js';
import { drawHillshade } from './hillshade.js';
import type { Task } from './sources.js';

serveTasks(async ({ images, coord, work }: Task) => {
  const grid = await gridOf(images);
  if (work.kind === 'hillshade')
    return {
      data: await drawHillshade(grid, work.encoding, coord, work.settings, work.tileGrid),
      compression: 'identity',
    };
  const data = traceContours(grid, work.encoding, work.interval, work.settings);
  return data.length > 0 ? gzip(data) : undefined;
});
