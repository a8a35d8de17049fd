import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { needing, scratchFolder } from '#tools/testbed';
import { FeatureSet } from './feature-set.js';
import { readZippedShapefiles } from './shapefile.js';
import { readCsvTable, readGeoJson, readWkt } from './text.js';

async function read(reader, content) {
  const found = new FeatureSet();
  await reader(new Blob([content]), found);
  return found.finish();
}

const point = (coordinates, properties = {}) => ({
  type: 'Feature',
  geometry: { type: 'Point', coordinates },
  properties,
});
const collection = (features, more = {}) => JSON.stringify({ type: 'FeatureCollection', features, ...more });

describe('WKT', () => {
  const LINE = {
    type: 'LineString',
    coordinates: [
      [1, 2],
      [3, 4],
    ],
  };

  it('may have several geometries, on one line or many, and names the line of a bad one', async () => {
    const { features, notes } = await read(
      readWkt,
      '\ufefflinestring (1 2,\r\n 3 4);\r\n\r\nPOINT (x)\r\nMULTIPOINT ((5 6))\r\n',
    );
    expect(features.map(({ geometry }) => geometry)).toEqual([LINE, { type: 'MultiPoint', coordinates: [[5, 6]] }]);
    expect(notes[0]).toContain('Line 4: its geometry is not valid');
  });

  it('is moved from the system that its SRID names', async () => {
    const [{ geometry }] = (await read(readWkt, 'SRID=3857;POINT(1113194.9079 0)')).features;
    expect(geometry.coordinates[0]).toBeCloseTo(10, 6);
  });

  it('may have another system in each row of a table, and no headings', async () => {
    const { features } = await read(readCsvTable, 'a,"SRID=3857;POINT(1113194.9079 0)"\nb,"SRID=4326;POINT(10 0)"\n');
    expect(features.map(({ geometry }) => geometry.coordinates[0])).toEqual([expect.closeTo(10, 6), 10]);
    expect(features[1].properties).toEqual({ 'column 1': 'b' });
  });

  it('may be any column of a table under a title', async () => {
    const { features } = await read(readCsvTable, 'Roads;\nname;the shape\nA1;LINESTRING (1 2, 3 4)\n');
    expect(features).toEqual([{ type: 'Feature', geometry: LINE, properties: { name: 'A1' } }]);
  });
});

describe('GeoJSON', () => {
  const ZURICH = point([8.54, 47.37], { name: 'Zürich' });

  it.each([
    ['a lone feature', JSON.stringify(ZURICH)],
    ['a list of features', JSON.stringify([ZURICH])],
    ['a byte-order mark', `\ufeff${collection([ZURICH])}`],
    ['UTF-16', Buffer.from(`\ufeff${collection([ZURICH])}`, 'utf16le')],
    ['a legacy code page', Buffer.from(collection([ZURICH]), 'latin1')],
    ['a record separator', `\x1e${JSON.stringify(ZURICH)}\r\n`],
  ])('is the same with %s', async (_, content) => {
    expect((await read(readGeoJson, content)).features).toEqual([ZURICH]);
  });

  it('may have a feature on each line', async () => {
    const lines = `${JSON.stringify(ZURICH)}\r\n${JSON.stringify(point([0, 1]))}\r\n\r\n`;
    expect((await read(readGeoJson, lines)).extent).toEqual([0, 1, 8.54, 47.37]);
  });

  it('is converted from the projection that it names', async () => {
    const crs = { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::3857' } };
    // A quarter of the equator's 40,075,016.686 m.
    const { extent } = await read(readGeoJson, collection([point([10_018_754.171, 0])], { crs }));
    expect(extent).toEqual([90, 0, 90, 0].map((degrees) => expect.closeTo(degrees, 6)));
  });

  it('keeps the good features, and says which were left out', async () => {
    const bad = [{ type: 'Feature', geometry: null }, point(['8', '47']), point([2_683_000, 1_248_000]), null];
    const { features, notes } = await read(readGeoJson, collection([ZURICH, ...bad]));
    expect(features).toEqual([ZURICH]);
    expect(notes[0]).toMatch(
      /^Left out 4 features\.\nFeature 2: it has no geometry.*\nFeature 4: 2683000, 1248000 is not/s,
    );
  });

  it.each([
    [collection([point([2_683_000, 1_248_000])]), /name its projection/],
    [collection([]), /no features/],
    ['{"type": "Topology"}', /TopoJSON/],
    ['{"version": 8}', /not GeoJSON/],
    [
      collection([ZURICH], { crs: { properties: { name: 'EPSG:999999' } } }),
      /EPSG:999999, cannot be used: no system has that code/,
    ],
  ])('refuses %s with the cause', async (content, cause) => {
    await expect(read(readGeoJson, content)).rejects.toThrow(cause);
  });

  it('has an extent that crosses the antimeridian when its data does', async () => {
    const fiji = collection([point([178, -18]), point([-179, -16])]);
    expect((await read(readGeoJson, fiji)).extent).toEqual([178, -18, 181, -16]);
  });

  it('is drawn or refused in words, whatever stands for a geometry', async () => {
    const type = fc.constantFrom('Point', 'LineString', 'MultiPolygon', 'GeometryCollection', 'constructor');
    const geometry = fc.record({ type, coordinates: fc.jsonValue(), geometries: fc.jsonValue() });
    await fc.assert(
      fc.asyncProperty(fc.oneof(geometry, fc.jsonValue()), async (given) => {
        const { features, notes } = await read(readGeoJson, collection([ZURICH, { type: 'Feature', geometry: given }]));
        expect(features.length + notes.length).toBe(2);
      }),
    );
  });
});

it('names the lines of a CSV that have no position, and the code page that it guessed', async () => {
  const { features, notes } = await read(readCsvTable, Buffer.from('Ort;lat;lon\nKöln;50,94;6,96\nBonn;;7', 'latin1'));
  expect(features).toEqual([point([6.96, 50.94], { Ort: 'Köln' })]);
  expect(notes).toEqual([
    expect.stringContaining('windows-1252'),
    expect.stringContaining('Line 3: it has no latitude'),
  ]);
});

describe(...needing(['ogr2ogr'], 'a zipped shapefile'), () => {
  function shapefileOf(feature, ...options) {
    const cwd = scratchFolder({ 'a.geojson': collection([feature]) });
    execFileSync('ogr2ogr', [...options, 'a.shp.zip', 'a.geojson'], { cwd });
    return unzipSync(fs.readFileSync(`${cwd}/a.shp.zip`));
  }
  const readFiles = (files) => read(readZippedShapefiles, zipSync(files));

  it.each([
    ['UTM', 32756, 151.21, -33.87],
    ['Web Mercator', 3857, 24.94, 60.17],
    ['the British grid', 27700, -0.1246, 51.5007],
    ['the Swiss grid', 2056, 7.44, 46.95],
    ['the Dutch grid', 28992, 4.9, 52.37],
    ['Gauss-Krüger', 31467, 8.68, 50.11],
    ['the old Japanese grid', 30169, 139.7, 35.68],
    ['the Hungarian grid', 23700, 19.04, 47.5],
    ['Lambert-93', 2154, 2.35, 48.86],
    ['a State Plane in feet', 2263, -73.98, 40.75],
  ])('in %s lands within 10 m of where GDAL took it from', async (_, epsg, lon, lat) => {
    const { extent } = await readFiles(shapefileOf(point([lon, lat]), '-t_srs', `EPSG:${epsg}`));
    const offsetM = 111_320 * Math.hypot((extent[0] - lon) * Math.cos((lat * Math.PI) / 180), extent[1] - lat);
    expect(offsetM).toBeLessThan(10);
  });

  it('warns of a datum whose shift is unknown', async () => {
    const { notes } = await readFiles(shapefileOf(point([112, 34]), '-t_srs', 'EPSG:4610'));
    expect(notes).toEqual([expect.stringMatching(/its datum, Xian_1980, has no known shift/)]);
  });

  it('has the same cells in any code page, named or not, in a folder and with upper-case names', async () => {
    const properties = { name: 'Москва', since: '2001-02-03', size: 1.5 };
    const files = shapefileOf(point([37.6, 55.7], { ...properties, none: null }), '-lco', 'ENCODING=CP1251');
    const { 'a.cpg': cpg, ...unnamed } = files;
    expect(cpg).toBeDefined();
    const moved = Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`x/${name.toUpperCase()}`, bytes]));
    for (const variant of [files, unnamed, { ...moved, '__MACOSX/x/._A.SHP': new Uint8Array(9) }]) {
      expect((await readFiles(variant)).features[0].properties).toEqual(properties);
    }
  });

  it('is refused with the cause when a part is missing or cut short', async () => {
    const { 'a.prj': prj, ...files } = shapefileOf(point([9, 48], { a: 1 }), '-t_srs', 'EPSG:32632');
    await expect(readFiles(files)).rejects.toThrow(/in a \.prj/);
    await expect(readFiles({ 'a.prj': prj })).rejects.toThrow(/no \.shp file/);
    await expect(readFiles({ ...files, 'a.shp': files['a.shp'].slice(0, 110) })).rejects.toThrow(/cut short/);
    await expect(read(readZippedShapefiles, 'not a zip')).rejects.toThrow(/cannot be unzipped/);
  });
});
