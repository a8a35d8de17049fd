// What takes another way when there is much of it must come out as it does the plain way.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { areaOf, lineLength, slice, squareBox, validRings, WORLD_UNITS } from '#libs/geo/geometry';
import { scratchFolder } from '#tools/testbed';
import { bandsOf, cellKey } from './features/cells.js';
import { LargeArea } from './features/large-area.js';
import { ExtentWriter } from './features/record.js';
import { planLayers } from './profile/layer-plans.js';
import { LongCoast } from './read/long-coast.js';
import { seasOf } from './read/sea.js';
import { Memberships, writeMemberList } from './stages/memberships.js';
import { CellPacker, unpackCell } from './state/packed-cell.js';
import { tilesOfCell } from './tiles/cell.js';
import { CROWD_FEATURES } from './tiles/crowd.js';
import { CellLoader, FeatureReader } from './tiles/load-cell.js';
import { Exchange } from './work/exchange.js';
import { Spool } from './work/spool.js';

const folder = scratchFolder();

/** Clockwise on the map, with bays. */
function raggedRing(x, y, radius, points) {
  return Array.from({ length: points }, (_, i) => {
    const angle = (2 * Math.PI * i) / points;
    const reach = radius * (1 + 0.2 * Math.sin(7 * angle) + 0.02 * Math.sin(90 * angle));
    return [Math.round(x + reach * Math.cos(angle)), Math.round(y + reach * Math.sin(angle))];
  });
}

it('cuts an area that is on disk into the squares that it would have in memory', () => {
  const rings = [raggedRing(4e6, 4e6, 3e6, 300_000).flat(), raggedRing(4e6, 4e6, 1.2e6, 5000).reverse().flat()];
  const large = new LargeArea(folder);
  for (const ring of rings) {
    large.extend(ring);
    large.endRing();
  }
  const grid = { size: 1e6, buffer: 1000, range: squareBox(0, 6) };
  const areasBy = (cut) => {
    const areas = {};
    cut((column, row, { paths }) => (areas[`${column} ${row}`] = areaOf(paths) / 1e12));
    return areas;
  };
  const expected = areasBy((visit) => slice({ kind: 'area', paths: rings }, grid, visit));
  const closeTo = Object.entries(expected).map(([square, area]) => [square, expect.closeTo(area, 5)]);
  expect(closeTo.length).toBeGreaterThan(30);
  expect(areasBy((visit) => large.slice(grid, visit))).toEqual(Object.fromEntries(closeTo));
  large.close();
});

it.each([
  ['islands', false],
  ['a coast that leaves the box', true],
])("gives a long coast's sea all of its true points: %s", (_, isCut) => {
  const middle = WORLD_UNITS / 4;
  const closed = (ring) => [...ring.reverse(), ring[0]];
  const continent = closed(raggedRing(middle, middle, 1e6, 6000));
  const lines = [
    ...Array.from({ length: 60 }, (_, i) => continent.slice(100 * i, 100 * i + 101)),
    ...[1000, 3000, 50_000].map((radius, i) => closed(raggedRing(middle - 1.5e6, middle + 2e5 * i, radius, 200))),
  ].map((points) => points.flat());
  const box = { ...squareBox(middle - 2e6, middle + 2e6), ...(isCut && { maxX: middle + 1e5 }) };
  const inputAreas = [{ box, isGuessed: false }];

  const long = new LongCoast(folder, { inputAreas, landmarks: [], isPlanet: false });
  for (const [wayId, line] of [...lines.entries()].reverse()) long.add(wayId, line);
  const rough = long.roughLines();
  expect(rough.flat().length).toBeLessThan(lines.flat().length * 0.7);
  const area = long.detailed(seasOf(rough, inputAreas, [], true)[0].rings);
  expect(validRings(area.toShape().paths)).toEqual(validRings(seasOf(lines, inputAreas, [], true)[0].rings));
  area.close();
  long.close();
});

it("merges a crowded cell's lines beforehand, and loses none, in whatever order they come", async () => {
  const layers = planLayers([{ name: 'roads', minZoom: 0, maxZoom: 2, mergeLines: true }], {
    minZoom: 0,
    maxZoom: 2,
    latitude: 0,
  });
  const plan = { tileset: { minZoom: 0, maxZoom: 2 }, box: squareBox(0, WORLD_UNITS), layers };
  // Each row is one road of 100 pieces, which are 40 units long at zoom 0.
  const rows = CROWD_FEATURES / 100 + 10;
  const extents = Array.from({ length: 4 }, () => new ExtentWriter());
  for (let order = 0; order < 100 * rows; order++) {
    const [x, y] = [160 * (order % 100), 16 * Math.floor(order / 100) + 8];
    const head = { style: JSON.stringify([0, 0, 2, { kind: y % 32 }]), order, zOrder: 0, wasHeld: false };
    extents[(order * 7) % 4].add(head, { kind: 'line', paths: [[x, y, x + 160, y]] }, 0, 0);
  }
  const bytes = extents.map((extent) => extent.finish());
  const cellOf = (inOrder) =>
    Spool.use(folder, 0, (spool) => {
      const loader = new CellLoader(plan, cellKey(0, 0, 0), spool);
      for (const extent of inOrder) new FeatureReader().forEach(extent, loader.add);
      return loader.finish();
    });
  const cells = [await cellOf(bytes), await cellOf(bytes.toReversed())];
  expect(cells[0].featuresByLayer[0].length).toBeLessThan(CROWD_FEATURES / 5);
  const [first, second] = cells.map((cell) => tilesOfCell(plan, cell).next().value[1][0].features);
  expect(first.flatMap(({ shape }) => shape.paths.map(lineLength))).toEqual(Array(rows).fill(4000));
  expect(JSON.stringify(second)).toBe(JSON.stringify(first));
});

it('writes a large cell of a state as it comes, and gives every feature back', async () => {
  const tileset = { minZoom: 0, maxZoom: 2 };
  const layers = planLayers([{ name: 'roads', ...tileset, mergeLines: true }], { ...tileset, latitude: 0 });
  const plan = { tileset, layers };
  const extent = new ExtentWriter();
  const count = 8000;
  for (let order = 0; order < count; order++) {
    const path = Array.from({ length: 400 }, (_, i) => (i % 2 ? (order * 13) % 16_000 : order + 2 * i));
    extent.add({ style: '[0,0,2,{}]', order, zOrder: 0, wasHeld: false }, { kind: 'line', paths: [path] }, 0, 0);
  }
  const exchange = new Exchange({ folder });
  let packed;
  await exchange.write('cell', (file) => {
    const packer = new CellPacker(plan, bandsOf(plan)[0], file);
    new FeatureReader().forEach(extent.finish(), (feature) => packer.add(feature));
    expect(fs.statSync(exchange.pathOf('cell.draft')).size).toBeGreaterThan(2 ** 20);
    packed = packer.finish(new Map());
    return {};
  });
  const layer = unpackCell(packed, (section) => exchange.readSync('cell', section)).get(0);
  const features = new FeatureReader().read(
    [...layer.rest, ...[...layer.squares.values()].flat()].map((read) => read()),
  );
  expect([layer.count, features.map(({ order }) => order).sort((a, b) => a - b)]).toEqual([
    count,
    [...Array(count).keys()],
  ]);
});

it("gives a way's parents and the groups that need it, when they wait on disk", async () => {
  const parentOf = (id) => ({ id, tags: JSON.stringify(['name', `Straße ${id}`]) });
  const rowsOf = (group) => [
    { id: -4, parent: parentOf(9 - group), role: `rôle ${group}`, isNeeded: group === 2 },
    { id: 2 ** 40 + group, role: '', isNeeded: true },
  ];
  await Spool.use(folder, 0, (spool) => {
    const memberships = new Memberships(spool);
    for (const group of [0, 2, 5]) memberships.add(group, writeMemberList({ node: [], way: rowsOf(group) }));
    expect(memberships.parentsOf('way', -4).map(({ id, role, tags }) => [id, role, tags.name])).toEqual([
      [4, 'rôle 5', 'Straße 4'],
      [7, 'rôle 2', 'Straße 7'],
      [9, 'rôle 0', 'Straße 9'],
    ]);
    expect([memberships.parentsOf('way', 2 ** 40), memberships.parentsOf('node', -4)]).toEqual([[], []]);
    const needing = [-4, 2 ** 40 + 5, 1].map((id) => memberships.groupsNeeding(id));
    expect(needing).toEqual([new Set([2]), new Set([5]), undefined]);
  });
});
