import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { Database } from '#libs/core/sqlite';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '#tools/testbed';
import { IndexFile, preparePlace, writeIndex } from '../index.js';
import { indexOf, writeScratchIndex } from '../testing/indexes.js';
import { shop, TOWNS } from '../testing/town.js';
import { Outline } from './outline.js';

const osm = { type: 'N', id: 1 } as const;
const ring = (west, south, east, north) => [west, south, east, south, east, north, west, north, west, south];

function area(name, adminLevel, bounds, rest = {}) {
  const boundary = { adminLevel, rings: [ring(...bounds)] };
  return {
    name,
    osm,
    category: 'boundary:administrative',
    lon: bounds[0] + 1e-4,
    lat: bounds[1] + 1e-4,
    bounds,
    boundary,
    ...rest,
  };
}

function segment(name, west, east, rest = {}) {
  const bounds = [west, 0.5, east, 0.5];
  return { name, category: 'highway:residential', isSegment: true, lon: (west + east) / 2, lat: 0.5, bounds, ...rest };
}

describe('towns', () => {
  it('gives a place the areas around it, in the wanted language, and finds it by them', async () => {
    const { hits } = await indexOf([
      { name: 'Hofgarten', lon: 0.2, lat: 0.2 },
      area('Deutschland', 2, [-5, -5, 5, 5], { address: { countrycode: 'DE' } }),
      area('Bayern', 4, [-2, -2, 2, 2]),
      area('München', 8, [0, 0, 1, 1], { names: { en: 'Munich' } }),
      area('Altstadt', 9, [0.1, 0.1, 0.3, 0.3]),
      area('Dachau', 8, [1, 0, 2, 1]),
    ]);
    const address = {
      district: 'Altstadt',
      city: 'München',
      state: 'Bayern',
      country: 'Deutschland',
      countrycode: 'DE',
    };
    expect(hits('hofgarten munich')[0].address).toEqual(address);
    expect(hits('hofgarten', { languages: ['en'] })[0].address.city).toBe('Munich');
    expect(hits('bayern')).toMatchObject([{ layer: 'state', address: { country: 'Deutschland' } }]);
  });

  it("makes one entry of a town's node and its boundary, even where that is a state's", async () => {
    const { hits } = await indexOf([
      area('Wien', 4, [0, 0, 1, 1]),
      { name: 'Wien', osm, category: 'place:city', lon: 0.01, lat: 0.5 },
      { name: 'Prater', lon: 0.9, lat: 0.9 },
      { name: 'Outside', lon: -0.01, lat: 0.5 },
    ]);
    expect(hits('wien')).toMatchObject([{ category: 'place:city', lon: 0.01, bounds: [0, 0, 1, 1] }]);
    expect(hits('prater')[0].address.city).toBe('Wien');
    expect(hits('outside')[0].address.city).toBeUndefined();
  });

  it('takes the nearest town where there are no boundaries, a city reaching farther than a village', async () => {
    const { hits } = await indexOf([
      { name: 'Big', osm, category: 'place:city', lon: 0, lat: 0 },
      { name: 'Small', osm, category: 'place:village', lon: 0.1, lat: 0 },
      ...[0.07, 0.095, 3].map((lon) => ({ name: 'Mill', lon, lat: 0 })),
    ]);
    expect(hits('mill').map(({ address }) => address.city)).toEqual(['Big', 'Small', undefined]);
  });

  it('tells inside from outside for a ring with a hole', () => {
    const circle = (radius) =>
      Array.from({ length: 721 }, (_, at) =>
        [Math.cos, Math.sin].map((wave) => radius * wave(((at % 720) * Math.PI) / 360)),
      ).flat();
    const outline = new Outline([circle(10), circle(4)]);
    const coordinate = fc.integer({ min: -1200, max: 1200 }).map((value) => value / 100);
    const property = fc.property(coordinate, coordinate, (x, y) => {
      const radius = Math.hypot(x, y);
      fc.pre(Math.abs(radius - 10) > 0.01 && Math.abs(radius - 4) > 0.01);
      return outline.contains(x, y) === (radius > 4 && radius < 10);
    });
    fc.assert(property, { seed: 6, numRuns: 1000 });
  });
});

describe('streets', () => {
  it('makes one entry for each street and town, with the box and the names of all its ways', async () => {
    const { hits } = await indexOf([
      area('West', 8, [0, 0, 1, 1]),
      area('East', 8, [1, 0, 2, 1]),
      segment('High Street', 0.125, 0.25, { names: { cy: 'Stryd Fawr' } }),
      segment('High Street', 0.25, 0.5),
      segment('High street', 0.5, 0.75, { category: 'highway:primary' }),
      segment('High Street', 1.25, 1.5),
    ]);
    expect(hits('high street', { keepDuplicates: true })).toMatchObject([
      { address: { city: 'West' }, bounds: [0.125, 0.5, 0.75, 0.5], lon: 0.375, category: 'highway:primary' },
      { address: { city: 'East' }, bounds: [1.25, 0.5, 1.5, 0.5] },
    ]);
    expect(hits('stryd fawr')).toHaveLength(1);
  });

  it('joins ways outside any town only where they are near each other', async () => {
    const ways = [
      segment('Ridge Way', 0, 0.1),
      segment('Ridge Way', 0.2, 0.3),
      segment('Ridge Way', 0.1, 0.2),
      segment('Ridge Way', 5, 5.1),
    ];
    const { hits } = await indexOf(ways);
    expect(hits('ridge').map(({ bounds }) => [bounds[0], bounds[2]])).toEqual([
      [0, 0.3],
      [5, 5.1],
    ]);
  });
});

it('makes one entry of an address that is mapped twice, the one with a shape, and two of namesakes far apart', async () => {
  const address = { street: 'Mill Lane', housenumber: '4' };
  const house = (id, lon, rest = {}) => ({ osm: { type: 'N', id }, address, lon, lat: 0.5, ...rest });
  const building = house(2, 0.501, { shape: { isArea: true, paths: [ring(0.5, 0.499, 0.502, 0.501)] } });
  // The last is just too far from the one before, which its rounded position would not be.
  const kept = [building, house(4, 0), house(5, 0.02000001)];
  const all = await indexOf([house(1, 0.5), house(3, 0.502), ...kept]);
  const found = all.hits('mill lane 4', { keepDuplicates: true });
  expect(found.map((hit) => hit.osm.id).sort()).toEqual([2, 4, 5]);
  expect(all.index.version).toBe((await indexOf(kept)).index.version);
});

it('writes the same index from places that were prepared on another thread', async () => {
  const places = [...TOWNS, shop(-99.05, 39.05, 'shop:kiosk', { name: 'Kiosk', wikidata: 'Q7' })];
  const prepared = JSON.parse(JSON.stringify(places.map(preparePlace)));
  expect(prepared.some(Array.isArray)).toBe(true);
  const folder = scratchFolder({ 'qrank.csv': 'Entity,QRank\nQ7,40000000\n' });
  const [plain, fromPrepared] = ['a', 'b'].map((name) => path.join(folder, name));
  await writeIndex(plain, places, { qrankFile: path.join(folder, 'qrank.csv') });
  await writeIndex(fromPrepared, prepared, { qrankFile: path.join(folder, 'qrank.csv') });
  expect(fs.readFileSync(fromPrepared).equals(fs.readFileSync(plain))).toBe(true);
});

it('puts a relation of relations where its members are, and drops one that has none here', async () => {
  const group = (name, id, memberRelationIds) => ({ name, osm: { type: 'R', id }, memberRelationIds });
  const { hits } = await indexOf([
    group('Line Network', 1, [2, 9]),
    group('Line 6', 2, [3, 4]),
    group('Line Abroad', 5, [9, 5]),
    segment('Outward', 1, 2, { osm: { type: 'R', id: 3 } }),
    segment('Homeward', 2, 4, { osm: { type: 'R', id: 4 } }),
  ]);
  const where = { lon: 1.5, bounds: [1, 0.5, 4, 0.5] };
  expect(hits('line')).toMatchObject([
    { name: 'Line 6', ...where },
    { name: 'Line Network', ...where },
  ]);
});

describe('rank', () => {
  const places = [
    { name: 'Spring Shop', category: 'shop:bakery', wikidata: 'Q7' },
    { name: 'Spring Pond', category: 'natural:water', sizeM: 20 },
    { name: 'Spring Lake', category: 'natural:water', sizeM: 5000 },
    { name: 'Spring Dale', category: 'place:town', population: 9000 },
    { name: 'Spring Hill', category: 'place:town', population: 90_000 },
  ];

  it('follows class, population and size', async () => {
    const { names } = await indexOf(places);
    expect(names('spr')).toEqual(['Spring Hill', 'Spring Dale', 'Spring Lake', 'Spring Pond', 'Spring Shop']);
  });

  it('follows QRank where a place has one', async () => {
    const folder = scratchFolder({ 'qrank.csv.gz': zlib.gzipSync('Entity,QRank\nQ70,5\nQ7,40000000\n') });
    const { hits } = await indexOf(places, { qrankFile: path.join(folder, 'qrank.csv.gz') });
    expect(hits('spr')[0]).toMatchObject({ name: 'Spring Shop', qrank: 40_000_000 });
  });

  it('refuses a QRank file that has no ranks', async () => {
    const qrankFile = path.join(scratchFolder({ 'other.csv': 'name,lon\na,1\n' }), 'other.csv');
    await expect(indexOf(places, { qrankFile })).rejects.toMatchObject({ code: 'qrank_invalid' });
  });
});

describe('the file', () => {
  it('has a version that follows its content', async () => {
    const [a, same, other] = await Promise.all(['A', 'A', 'B'].map((name) => indexOf([{ name }])));
    expect(same.index.version).toBe(a.index.version);
    expect(other.index.version).not.toBe(a.index.version);
  });

  it('may have no entries', async () => {
    expect((await indexOf([])).names('anything')).toEqual([]);
  });

  it('stays as it was when writing fails, with nothing left beside it', async () => {
    const folder = scratchFolder({ 'a.search': 'before' });
    function* failing() {
      yield { name: 'A', lon: 0, lat: 0 };
      throw new Error('cut short');
    }
    await expect(writeIndex(path.join(folder, 'a.search'), failing())).rejects.toThrow('cut short');
    expect(fs.readdirSync(folder)).toEqual(['a.search']);
    expect(fs.readFileSync(path.join(folder, 'a.search'), 'utf8')).toBe('before');
  });

  it('is refused when it has a newer format, or is something else', async () => {
    const file = await writeScratchIndex([{ name: 'A' }]);
    new Database(file).exec('PRAGMA user_version = 3').close();
    await expect(IndexFile.open(file)).rejects.toMatchObject({ code: 'search_index_too_new' });
    fs.writeFileSync(file, 'name,lon,lat\n');
    await expect(IndexFile.open(file)).rejects.toMatchObject({ code: 'search_index_invalid' });
  });
});
