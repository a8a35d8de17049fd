import { describe, expect, it } from 'vitest';
import { ChangeLog, joinHistories, readUpTo, Stamps, TileTable } from './index.js';

function randomOf(seed) {
  return (below) => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) >>> 8) % below;
}

const nameOf = ({ z, x, y }) => `${z}/${x}/${y}`;
const someTile = (random) => ({ z: 3 + random(2), x: random(8), y: random(8) });
function someRange(random) {
  const [minX, minY] = [random(8), random(8)];
  return { z: 3 + random(2), minX, minY, maxX: minX + random(3), maxY: minY + random(3) };
}
const isIn = (range, { z, x, y }) =>
  z === range.z && x >= range.minX && x <= range.maxX && y >= range.minY && y <= range.maxY;

describe('a table of tiles', () => {
  it('holds what a Map does, through merges and storing', () => {
    const random = randomOf(1);
    const map = new Map();
    let table = TileTable.of(2);
    for (let round = 0; round < 40; round++) {
      const rows = Array.from({ length: random(9) }, () => [someTile(random), round, 2 ** 40 + random(99)]);
      for (const row of rows) map.set(nameOf(row[0]), row);
      table = TileTable.decode(table.with(TileTable.of(2, rows)).encode(), 'it').table;
      const range = someRange(random);
      const found = [];
      table.forEachIn(range, (row) => found.push([table.coord(row), table.value(row, 0), table.value(row, 1)]));
      expect(new Set(found)).toEqual(new Set([...map.values()].filter(([coord]) => isIn(range, coord))));
      expect(table.size).toBe(map.size);
    }
  });

  it('takes a column past 2^z, as other grids have, and finds no tile in a neighbouring row', () => {
    const table = TileTable.of(1, [[{ z: 0, x: 1, y: 0 }, 7]]);
    expect([table.find(0, 1, 0), table.find(0, 0, 2 ** 24), table.find(30, 2 ** 29, 0)]).toEqual([0, -1, -1]);
  });

  it('refuses a newer format and a cut file by name', () => {
    const newer = new Uint8Array(Float64Array.of(2, 1, 0).buffer);
    expect(() => TileTable.decode(newer, 'x.log')).toThrow(/x\.log has format 2/);
    const whole = TileTable.of(1, [[{ z: 0, x: 0, y: 0 }, 7]]).encode();
    for (const length of [0, 11, 32]) expect(() => TileTable.decode(whole.subarray(0, length), 'x')).toThrow(/damaged/);
  });
});

describe('a change log', () => {
  it.each([1000, 12])('never gives two contents one stamp, over rollbacks, when it holds %i tiles', (maxTiles) => {
    const random = randomOf(maxTiles);
    const versions = [{ log: ChangeLog.begin(), tiles: new Map() }];
    for (let update = 1; update < 60; update++) {
      const parent = versions[random(4) === 0 ? random(versions.length) : versions.length - 1];
      const changed = Array.from({ length: random(6) }, () => someTile(random));
      const log = ChangeLog.decode(parent.log.after(changed, maxTiles).encode(), 'it');
      versions.push({
        log,
        tiles: new Map([...parent.tiles, ...changed.map((coord) => [nameOf(coord), [coord, update]])]),
      });
    }
    for (let trial = 0; trial < 100; trial++) {
      const range = someRange(random);
      const seen = new Map();
      for (const { log, tiles } of versions) {
        const content = [...tiles].flatMap(([name, [coord, update]]) =>
          isIn(range, coord) ? `${name}=${update}` : [],
        );
        const stamp = log.stampIn(range);
        expect(seen.get(stamp) ?? content.sort()).toEqual(content.sort());
        seen.set(stamp, content);
      }
    }
  });

  it('keeps the stamp of every tile that an update leaves alone', () => {
    const first = ChangeLog.begin().after([{ z: 3, x: 1, y: 1 }]);
    const second = first.after([{ z: 3, x: 2, y: 1 }]);
    const kept = [0, 1, 2].map((x) => first.stampOf(3, x, 1) === second.stampOf(3, x, 1));
    expect(kept).toEqual([true, true, false]);
  });
});

describe('stamps', () => {
  const history = { base: 'b', logs: [{ source: 'a@1', sha256: '', maxzoom: 4 }], surroundings: [] };
  const before = ChangeLog.begin();
  const after = before.after([
    { z: 4, x: 5, y: 6 },
    { z: 2, x: 0, y: 0 },
  ]);
  const differs = (given, coord) =>
    new Stamps(given, [before]).ofTile(coord) !== new Stamps(given, [after]).ofTile(coord);

  it('of a magnified tile are those of its ancestor', () => {
    expect([19, 20, 23, 24].map((x) => differs(history, { z: 6, x, y: 24 }))).toEqual([false, true, true, false]);
    const shallow = readUpTo(history, 2);
    expect([differs(shallow, { z: 4, x: 3, y: 3 }), differs(shallow, { z: 4, x: 5, y: 6 })]).toEqual([true, false]);
  });

  it('of a composite hold the version of a member that takes no updates', () => {
    const baseWith = (version) => joinHistories([{ version: 'v', history }, { version }], String).base;
    expect([baseWith('one'), baseWith('two')]).toEqual(['b,one', 'b,two']);
    expect(joinHistories([{ version: 'one' }], String)).toBeUndefined();
  });

  it('hold the surroundings everywhere but inside', () => {
    // The square 8..10 × 8..9 of zoom 4, without its last corner.
    const inside = { z: 4, minX: 8, minY: 8, maxX: 10, maxY: 9, bits: Buffer.of(0b011111).toString('base64') };
    const stamps = new Stamps(
      { base: 'b', logs: [], surroundings: [{ version: 'w', inside, minzoom: 3, maxzoom: 9 }] },
      [],
    );
    const of = (z, x, y) => stamps.ofTile({ z, x, y });
    expect([of(4, 10, 8), of(6, 39, 39), of(3, 4, 4)]).toEqual(['b.', 'b.', 'b.']);
    expect([of(4, 10, 9), of(4, 7, 8), of(3, 5, 4), of(2, 2, 2)]).toEqual(['b.w', 'b.w', 'b.w', 'b.w']);
  });
});
