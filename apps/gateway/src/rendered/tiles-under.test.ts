import { expect, it } from 'vitest';
import { tilesUnderMap, tilesUnderTile } from './tiles-under.js';

it('takes the neighbours of a raster tile, one zoom up for 256 px, and across 180°', () => {
  const around = [{ z: 5, minX: 9, minY: 19, maxX: 11, maxY: 21 }];
  expect(tilesUnderTile({ z: 5, x: 10, y: 20, sizePx: 512 })).toEqual(around);
  expect(tilesUnderTile({ z: 6, x: 21, y: 40, sizePx: 256 })).toEqual(around);
  expect(tilesUnderTile({ z: 0, x: 0, y: 0, sizePx: 256 })).toEqual([{ z: 0, minX: 0, minY: 0, maxX: 0, maxY: 0 }]);
  expect(tilesUnderTile({ z: 3, x: 0, y: 0, sizePx: 512 })).toEqual([
    { z: 3, minX: 7, minY: 0, maxX: 7, maxY: 1 },
    { z: 3, minX: 0, minY: 0, maxX: 1, maxY: 1 },
  ]);
});

it('takes what lies within 512 px of a static map, and coarser zooms for a pitched one', () => {
  const view = { center: [0, 0], zoom: 4, width: 1000, height: 100 };
  expect(tilesUnderMap(view)).toEqual([{ z: 4, minX: 6, minY: 6, maxX: 9, maxY: 9 }]);
  expect(tilesUnderMap({ ...view, width: 2000, bearing: 90 })).toEqual([{ z: 4, minX: 6, minY: 5, maxX: 9, maxY: 10 }]);
  expect(new Set(tilesUnderMap({ ...view, pitch: 80 }).map(({ z }) => z))).toEqual(new Set([0, 1, 2, 3, 4, 5]));
});
