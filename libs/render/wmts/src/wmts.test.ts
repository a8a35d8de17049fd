import fc from 'fast-check';
import sax from 'sax';
import { expect, it } from 'vitest';
import { builtInGrid } from '#libs/geo/tile-grid';
import { capabilitiesXml, parseKeyValue } from './index.js';

const LAYER = { tileSizePx: 256, maxZoom: 22, formats: [{ mediaType: 'image/png' }] };
const tileOf = (query, layer?) => parseKeyValue(new URLSearchParams(query)).tileOf({ ...LAYER, ...layer });
const TILE =
  'service=WMTS&Request=GetTile&layer=a&format=image/png&TileMatrixSet=GoogleMapsCompatible_256&tilematrix=3&tilerow=1&tilecol=7';

/** The text of each element with this name, by a strict parser. */
function textsOf(xml, name) {
  const parser = sax.parser(true);
  const texts = [];
  let open;
  parser.onopentag = (tag) => (open = tag.name);
  parser.onclosetag = () => (open = undefined);
  parser.ontext = (text) => open === name && texts.push(text);
  parser.onerror = (error) => expect.fail(error.message);
  parser.write(xml).close();
  return texts;
}

function capabilities(layer, url = 'http://a/wmts.xml?key=1&lang=de') {
  const formats = [{ mediaType: 'image/png', urlTemplate: `${url}/{z}/{x}/{y}.png` }];
  const layers = [{ id: 'a', title: 'A', bounds: [0, 0, 1, 1], tileSizePx: 256, maxZoom: 18, formats, ...layer }];
  return capabilitiesXml({ title: 'T', url, layers });
}

it('has the scales of the well-known set GoogleMapsCompatible, and half of them for 512 px', () => {
  // Annex E.4 of the standard.
  const scales = textsOf(capabilities({}), 'ScaleDenominator').map(Number);
  expect([scales[0], scales[18]]).toEqual([expect.closeTo(559082264.0287178, 5), expect.closeTo(2132.729583849784, 8)]);
  expect(Number(textsOf(capabilities({ tileSizePx: 512 }), 'ScaleDenominator')[0])).toBeCloseTo(279541132.0143589, 5);
});

it('keeps any text as text', () => {
  const text = fc.string({ unit: fc.constantFrom(...'<>&"\'é]😀a'), minLength: 1 });
  const property = fc.property(text, (abstract) => {
    expect(textsOf(capabilities({ abstract }, `http://a/?key=${abstract}`), 'ows:Abstract')).toEqual([abstract]);
  });
  fc.assert(property, { seed: 4, numRuns: 50 });
  expect(textsOf(capabilities({ abstract: 'a\0b' }), 'ows:Abstract')).toEqual(['a\ufffdb']);
});

it('widens a box across 180° to the world', () => {
  expect(textsOf(capabilities({ bounds: [170, -20, -170, -10] }), 'ows:LowerCorner')).toEqual(['-180 -20']);
});

it('reads GetTile with its names in any case', () => {
  expect(parseKeyValue(new URLSearchParams(TILE))).toMatchObject({ operation: 'GetTile', layer: 'a', tileSizePx: 256 });
  expect(tileOf(TILE)).toEqual({ coord: { z: 3, x: 7, y: 1 }, mediaType: 'image/png' });
});

it('takes the scale set that it advertises in place of the matrix set', () => {
  const [urn] = textsOf(capabilities({}), 'WellKnownScaleSet');
  expect(tileOf(`${TILE}&TileMatrixSet=${urn}`).coord).toEqual({ z: 3, x: 7, y: 1 });
  expect(() => tileOf(`${TILE}&TileMatrixSet=${urn}`, { grid: builtInGrid('WorldCRS84Quad') })).toThrow('one of');
});

// From annex D of the OGC's Two Dimensional Tile Matrix Set standard.
it.each([
  ['EuropeanETRS89_LAEAQuad', 'EPSG::3035', '5500000 2000000', 62779017.857, '1'],
  ['WorldCRS84Quad', 'OGC:1.3:CRS84', '-180 90', 279541132.014, '2'],
  ['WGS1984Quad', 'EPSG::4326', '90 -180', 279541132.014, '2'],
])('gives %s in the order of its axes', (name, crs, corner, scale, width) => {
  const xml = capabilities({ grid: builtInGrid(name), bounds: [9, 47, 10, 48] });
  const first = (tag) => textsOf(xml, tag)[0];
  expect(['ows:SupportedCRS', 'TopLeftCorner', 'MatrixWidth'].map(first)).toEqual([
    `urn:ogc:def:crs:${crs}`,
    corner,
    width,
  ]);
  expect(Number(first('ScaleDenominator'))).toBeCloseTo(scale, 2);
});

it('has the second tile of a two-tile grid, and no second row', () => {
  const [query, layer] = [`${TILE}&TileMatrixSet=WorldCRS84Quad&TileMatrix=0`, { grid: builtInGrid('WorldCRS84Quad') }];
  expect(tileOf(`${query}&TileCol=1&TileRow=0`, layer).coord).toEqual({ z: 0, x: 1, y: 0 });
  expect(() => tileOf(`${query}&TileCol=1&TileRow=1`, layer)).toThrow('TILEROW goes from 0 to 0');
});

it.each([
  [`${TILE}&LAYER=`, 'MissingParameterValue', 'LAYER', 400],
  [`${TILE}&FORMAT=image/tiff`, 'InvalidParameterValue', 'FORMAT', 400],
  [`${TILE}&TILEMATRIX=23`, 'InvalidParameterValue', 'TILEMATRIX', 400],
  [`${TILE}&TILECOL=8`, 'TileOutOfRange', 'TILECOL', 400],
  [`${TILE}&TILEROW=1.5`, 'InvalidParameterValue', 'TILEROW', 400],
  ['SERVICE=WMS', 'InvalidParameterValue', 'SERVICE', 400],
  ['REQUEST=GetFeatureInfo', 'OperationNotSupported', 'GetFeatureInfo', 501],
  ['AcceptVersions=2.0.0', 'VersionNegotiationFailed', 'ACCEPTVERSIONS', 400],
])('refuses %s as the standard says', (query, code, locator, httpStatus) => {
  expect(() => tileOf(query)).toThrow(expect.objectContaining({ code, locator, httpStatus }));
});
