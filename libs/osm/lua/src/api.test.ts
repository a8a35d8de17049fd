import { describe, expect, it } from 'vitest';
import { elementOf, startProfile } from './testing/start.js';

async function runWay(body, tags = {}, overrides = {}, options = {}) {
  const { profile, lines } = await startProfile(`function way_function()\n${body}\nend`, options);
  const way = elementOf('way', tags, overrides);
  profile.way(way);
  return { ...way, printed: lines.join('\n') };
}

describe("tilemaker 3's functions", () => {
  it('read tags, with an empty string for one that is absent', async () => {
    const lua =
      'print(Find("a"), Find("z") == "", Holds("a"), Holds("z"), table.concat(AllKeys()), AllTags().b, Id(), OsmType())';
    expect((await runWay(lua, { b: '2', a: '1' }, { id: 12_345_678_901 })).printed).toBe(
      '1\ttrue\ttrue\tfalse\tab\t2\t12345678901\tway',
    );
  });

  it('measure the object, and give its centre as latitude then longitude', async () => {
    const lua =
      'print(IsClosed(), IsMultiPolygon(), Area(), MercatorArea(), Length(), Centroid()[1], unpack(Centroid("centroid")))';
    expect((await runWay(lua, {}, { isClosed: true })).printed).toBe('true\tfalse\t400\t900\t80\t47.5\t47\t9.5');
  });

  it('give no centre to a relation whose rings do not close', async () => {
    const broken = { type: 'relation', isClosed: true, areaM2: () => 0 };
    expect((await runWay('print(Centroid(), Centroid("centroid"))', {}, broken)).printed).toBe('nil\tnil');
  });

  it('write what is repeated once, from the lower zoom', async () => {
    const { features } = await runWay(`
      Layer("roads") Attribute("a", "1") Attribute("b", "2") MinZoom(12)
      Layer("roads") Attribute("a", "1")
      Layer("roads") Attribute("b", "2") Attribute("a", "1") MinZoom(9)
      Layer("roads", true) Attribute("a", "1")`);
    expect(features).toEqual([
      { layer: 'roads', as: 'line', attributes: { a: '1', b: '2' }, minZoom: 9 },
      { layer: 'roads', as: 'line', attributes: { a: '1' } },
      { layer: 'roads', as: 'area', attributes: { a: '1' } },
    ]);
  });

  it('give each attribute and setting to the latest layer', async () => {
    const { features } = await runWay(
      `
      Attribute("lost", "before any layer")
      Layer("roads", true) Attribute("s", 6 / 2) Attribute("empty", "") AttributeNumeric("n", "2.5", 12) MinZoom(9.7) ZOrder(-3)
      LayerAsCentroid("pois", "centroid", "label", "admin_centre") AttributeInteger("i", -2.7) AttributeBoolean("b", false) Score(4.5)
      Layer("roads") MinZoomByArea(1, { 5000, 900, 800 }) ModifyId(99)`,
      {},
      { isClosed: true },
    );
    expect(features).toEqual([
      {
        layer: 'roads',
        as: 'area',
        id: 99,
        attributes: { s: '3', n: 2.5 },
        attributeMinZooms: { n: 12 },
        minZoom: 9,
        zOrder: -3,
      },
      {
        layer: 'pois',
        as: 'centroid',
        id: 99,
        attributes: { i: -2, b: false },
        labelRoles: ['label', 'admin_centre'],
        score: 4,
      },
      { layer: 'roads', as: 'line', id: 99, attributes: {}, minZoom: 3 },
    ]);
  });

  it('go through the relations of an object, and again after a restart', async () => {
    const parents = [
      { id: 1, role: 'forward', tags: { ref: 'A' } },
      { id: 2, role: '', tags: {} },
    ];
    const lua =
      'for id, role in NextRelation do print(id, role, FindInRelation("ref")) end RestartRelations() print((NextRelation()))';
    expect((await runWay(lua, {}, { parents })).printed).toBe('1\tforward\tA\n2\t\t\n1');
  });

  it("accept relations and hand down their ancestors' tags", async () => {
    const { profile } = await startProfile(`
      function relation_scan_function() if Holds("ref") then Accept() end end
      function relation_postscan_function() while NextRelation() do SetTag("name", FindInRelation("name")) end end`);
    const offered = [{ type: 'route', ref: '1' }, { type: 'route' }, { type: 'multipolygon', ref: '1' }];
    expect(offered.map((tags) => profile.scanRelation(elementOf('relation', tags)))).toEqual([true, false, false]);
    const child = elementOf('relation', {}, { parents: [{ id: 1, role: '', tags: { name: 'Rhine route' } }] });
    expect(profile.postScanRelation(child)).toEqual({ name: 'Rhine route' });
  });

  it('share what the first thread stores with the others', async () => {
    const { another, lines } = await startProfile(
      'function init_function(name, is_first) if is_first then SetData("k", name) end print(is_first, GetData("k"), GetData("z")) end',
      { settings: { name: 'Trails' } },
    );
    await another();
    expect(lines).toEqual(['true\tTrails\t', 'false\tTrails\t']);
  });

  it('add search entries', async () => {
    const { entries } = await runWay(
      'AddSearchEntry("Mill") AddSearchEntry({ name = "Falls", lon = 1, lat = 2, qrank = 9, tags = AllTags() })',
      { alt_name: 'Foss' },
    );
    expect(entries).toMatchObject([
      { name: 'Mill' },
      { name: 'Falls', lonLat: [1, 2], qrank: 9, tags: { alt_name: 'Foss' } },
    ]);
  });

  it('pass on the key filters', async () => {
    const { profile } = await startProfile(
      'node_keys = { "shop", "waterway=waterfall" } way_keys = { "~building" } search_defaults = false',
    );
    expect(profile).toMatchObject({
      nodeKeys: ['shop', 'waterway=waterfall'],
      wayKeys: ['~building'],
      indexesDefaults: false,
    });
  });
});

describe("tilemaker 2's methods", () => {
  it("use the true centroid, and leave alone a profile's own function with a name of tilemaker 3", async () => {
    const { profile } = await startProfile(`
      function Attribute(way) way:Attribute("name", way:Find("name")) end
      function way_function(way) way:LayerAsCentroid("pois", false) Attribute(way) way:AttributeNumeric("lat", way:Centroid()[1]) end`);
    const way = elementOf('way', { name: 'Mill' });
    profile.way(way);
    expect(way.features).toEqual([{ layer: 'pois', as: 'centroid', attributes: { name: 'Mill', lat: 47 } }]);
  });
});

describe('an error', () => {
  it.each([
    ['local x = nil + 1', /on way 7: .*process\.lua:2: attempt to perform arithmetic/],
    ['Layer("rods")', /on way 7: .*process\.lua:2: there is no layer "rods"/],
    ['Layer("roads") MinZoom("high")', /process\.lua:2: MinZoom needs a number, not "high"/],
    ['Layer("roads") Attribute("k", {})', /process\.lua:2: Attribute needs a string, not a table/],
    ['Intersects("roads")', /process\.lua:2: layer "roads" needs a "source" and "index": true/],
    ['AddSearchEntry({ name = "x", lon = 500, lat = 0 })', /process\.lua:2: AddSearchEntry needs both/],
    ['require("helper").fail()', /on way 7: .*helper\.lua:1: no\n {2}called from .*process\.lua:2$/],
    ['require("lfs")', /process\.lua:2: module 'lfs' not found.*written in C/s],
    ['local function f() return 1 + f() end f()', /process\.lua:2: stack overflow/],
    ['local function f() string.gsub("a", "a", f) end f()', /process\.lua:2: .*stack overflow/],
    ['os.exit(1)', /process\.lua:2: the profile called os.exit\(1\)/],
    ['if x', /while it started: .*process\.lua:3: 'then' expected/],
  ])('in %s names the file, line and object', async (lua, message) => {
    const files = { 'helper.lua': 'return { fail = function() error("no") end }' };
    await expect(runWay(lua, {}, {}, { files })).rejects.toMatchObject({
      code: 'lua_error',
      message: expect.stringMatching(message),
    });
  });
});
