import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { needing, runToEnd, scratchFolder } from '#tools/testbed';
import { Block, forEachBlock, listInput, NOWHERE } from './index.js';

const XML = `<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
  <bounds minlat="-1" minlon="2" maxlat="3" maxlon="4.5"/>
  <node id="-7" lat="-0.1234567" lon="179.9999999"><tag k="name" v="Café &amp; &#34;Bar&#34;"/></node>
  <node id="9000000001" lat="2" lon="-3"/>
  <way id="5000000000"><nd ref="9000000001"/><nd ref="-7"/><tag k="highway" v="path"/><tag k="note" v=""/></way>
  <relation id="3"><member type="way" ref="5000000000" role="outer"/><member type="node" ref="-7" role=""/><tag k="type" v="route"/></relation>
</osm>`;

const OBJECTS = [
  ['node', -7, 1799999999, -1234567, ['name', 'Café & "Bar"']],
  ['node', 9000000001, -30000000, 20000000, []],
  ['way', 5000000000, [9000000001, -7], ['highway', 'path', 'note', '']],
  [
    'relation',
    3,
    [
      { type: 'way', id: 5000000000, role: 'outer' },
      { type: 'node', id: -7, role: '' },
    ],
    ['type', 'route'],
  ],
];

const fileOf = (content, name = 'data') => path.join(scratchFolder({ [name]: content }), name);

async function read(file) {
  const blocks = [];
  let hasBlobs = false;
  const { boxes } = await listInput(file, {
    blob: () => (hasBlobs = true),
    block: (bytes) => blocks.push(new Block(bytes)),
  });
  if (hasBlobs)
    await forEachBlock({ name: file, position: 0, input: 0, bytes: fs.readFileSync(file) }, (block) =>
      blocks.push(block),
    );
  const objects = [];
  const onWays = [];
  for (const block of blocks) {
    for (const { ids, lonsE7, latsE7, nextTags } of block.nodeGroups()) {
      ids.forEach((id, i) => objects.push(['node', id, lonsE7[i], latsE7[i], nextTags()]));
    }
    for (const way of block.ways) objects.push(['way', way.id, block.nodeIdsOf(way), block.tagsOf(way)]);
    for (const { id, members, tagList } of block.relations()) objects.push(['relation', id, members, tagList]);
    onWays.push(...block.nodesOnWays().lonsE7);
  }
  return { boxes, objects, onWays };
}

describe('OSM XML', () => {
  it.each([
    ['as it is', XML],
    ['in gzip', zlib.gzipSync(XML)],
    ['with a byte-order mark and CRLF', `\uFEFF${XML.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${XML}`, 'utf16le')],
    ['in the Latin-1 that it declares', Buffer.from(XML.replace('UTF-8', 'ISO-8859-1'), 'latin1')],
    [
      'with what an editor deleted',
      XML.replace('</osm>', `<node id="1" action='delete' lat="0" lon="0"/><way id="1" visible="false"/></osm>`),
    ],
  ])('is read %s', async (_, content) => {
    expect(await read(fileOf(content))).toMatchObject({ boxes: [[2, -1, 4.5, 3]], objects: OBJECTS });
  });

  it('marks nodes that are nowhere on Earth', async () => {
    const { objects } = await read(
      fileOf('<osm><node id="1"/><node id="2" lat="91" lon="0"/><node id="3" lat="" lon=""/></osm>'),
    );
    expect(objects.map(([, , lonE7]) => lonE7)).toEqual([NOWHERE, NOWHERE, NOWHERE]);
  });

  it("takes the places that Overpass puts on a way's nodes", async () => {
    const { onWays } = await read(
      fileOf('<osm><way id="1"><nd ref="1" lat="0" lon="1"/><nd ref="2" lat="0" lon="2"/></way></osm>'),
    );
    expect(onWays).toEqual([1e7, 2e7]);
  });
});

it.each([
  ['an empty file', '', 'osm_not_osm', /it is empty/],
  ['a web page', '<!DOCTYPE html><html><body>404</body></html>', 'osm_not_osm', /starts with <html>/],
  ['GeoJSON', '{"type":"FeatureCollection"}', 'osm_not_osm', /neither PBF nor XML/],
  ['XML that is cut short', XML.slice(0, -60), 'osm_truncated', /before <\/osm>/],
  ['gzip that is cut short', zlib.gzipSync(XML).subarray(0, -20), 'osm_truncated', /gzip/],
  ['broken XML', XML.replace('</way>', '</wya>'), 'osm_damaged', /line 6/],
  ['an id that is no number', XML.replace('id="3"', 'id="three"'), 'osm_damaged', /line 7: "three" is not an id/],
  ['undeclared Latin-1', Buffer.from(XML, 'latin1'), 'osm_unsupported', /save it as UTF-8/],
  ['a change file', '<osmChange/>', 'osm_unsupported', /apply-changes/],
  ['bzip2', 'BZh91AY', 'osm_unsupported', /bunzip2/],
])('refuses %s, and says why', async (_, content, code, message) => {
  await expect(read(fileOf(content))).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

describe(...needing(['osmium'], 'a PBF that osmium wrote'), () => {
  async function convert(format, command = ['cat']) {
    const source = fileOf(XML, 'data.osm');
    const { status } = await runToEnd('osmium', [...command, source, '-o', `${source}.out`, '-f', format]);
    expect(status).toBe(0);
    return `${source}.out`;
  }

  it.each([
    'pbf',
    'pbf,pbf_dense_nodes=false',
    'pbf,pbf_compression=none,add_metadata=false',
    'pbf,pbf_compression=lz4',
  ])('is read as %s', async (format) => {
    expect(await read(await convert(format))).toMatchObject({ boxes: [[2, -1, 4.5, 3]], objects: OBJECTS });
  });

  it('may have locations on its ways', async () => {
    expect((await read(await convert('pbf', ['add-locations-to-ways']))).onWays).toEqual([-30000000, 1799999999]);
  });

  it('is refused when it is cut short, damaged, or a history', async () => {
    const bytes = fs.readFileSync(await convert('pbf'));
    for (const length of [20, 40, bytes.length - 1]) {
      await expect(read(fileOf(bytes.subarray(0, length)))).rejects.toMatchObject({ code: 'osm_truncated' });
    }
    await expect(read(fileOf(bytes.fill(0, bytes.length - 12)))).rejects.toMatchObject({ code: 'osm_damaged' });
    await expect(read(await convert('osh.pbf'))).rejects.toThrow(/history file/);
  });
});
