import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { needing, runToEnd, scratchFolder, sharedData } from '#tools/testbed';
import { readChanges } from './changes.js';
import { OsmXmlReader } from './xml.js';

const SAMPLE = `<?xml version="1.0" encoding="UTF-8"?>
<osmChange version="0.6">
  <modify>
    <node id="5000000001" version="3" timestamp="2024-05-01T10:00:00Z" lat="35.9" lon="14.5"><tag k="name" v="Ħal &amp; Co"/></node>
    <way id="7" version="2"><nd ref="1"/><nd ref="-2"/><tag k="highway" v="path"/></way>
    <node id="8" version="4" visible="false"/>
  </modify>
  <delete if-unused="true"><way id="7" version="3"><nd ref="1"/></way></delete>
  <create><relation id="-1"><member type="way" ref="9" role="outer"/></relation></create>
</osmChange>`;

async function changesIn(file) {
  const changes = [];
  await readChanges(file, (change) => changes.push(change));
  return changes;
}

function saved(content) {
  const file = path.join(scratchFolder(), 'day.osc');
  fs.writeFileSync(file, content);
  return file;
}

describe('a change file', () => {
  it.each([
    ['plain', SAMPLE],
    ['gzipped', zlib.gzipSync(SAMPLE)],
    ['in UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ])('is read in its order: %s', async (_form, content) => {
    const node = { lonE7: 145_000_000, latE7: 359_000_000, tagList: ['name', 'Ħal & Co'] };
    expect(await changesIn(saved(content))).toMatchObject([
      { type: 'node', id: 5_000_000_001, version: 3, timestamp: '2024-05-01T10:00:00Z', object: node },
      { type: 'way', id: 7, version: 2, object: { nodeIds: [1, -2], tagList: ['highway', 'path'] } },
      { type: 'node', id: 8, version: 4, object: undefined },
      { type: 'way', id: 7, version: 3, object: undefined },
      { type: 'relation', id: -1, version: undefined, object: { members: [{ type: 'way', id: 9, role: 'outer' }] } },
    ]);
  });

  it('may hold no change', async () => {
    expect(await changesIn(saved('<osmChange version="0.6"/>'))).toEqual([]);
  });

  it('is refused wherever it is cut', async () => {
    for (const whole of [Buffer.from(SAMPLE), zlib.gzipSync(SAMPLE)]) {
      for (let length = whole.length - 1; length >= 0; length -= 7) {
        await expect(changesIn(saved(whole.subarray(0, length)))).rejects.toThrow(/day\.osc is (truncated|not an Osm)/);
      }
    }
  });

  it.each([
    ['', /it is empty/],
    ['<osm><node id="1" lat="1" lon="1"/></osm>', /it holds data/],
    ['<osm version="0.6"/>', /it holds data/],
    ['\0\0\0\x0d\x0a\x09OSMHeader\x18\x01', /it is a PBF file/],
    ['<osm><note/><meta/><action type="create"><node id="1"/></action></osm>', /augmented diffs/],
    ['<!DOCTYPE html>\n<html lang=en><body>429<br></body></html>', /web page|not well-formed/],
    ['<html><head><title>502</title></head></html>', /web page/],
    ['sequenceNumber=4333', /neither PBF nor XML/],
    ['<osmChange>\n<node id="1"/></osmChange>', /line 2: a <node> is not directly within/],
    ['<osmChange><modify><way id="w1"/></modify></osmChange>', /"w1" is not an id/],
  ])('is not %j', async (content, message) => {
    await expect(changesIn(saved(content))).rejects.toThrow(message);
  });

  it.each([SAMPLE, '<osm><action type="create"><node id="1"/></action></osm>'])('is no input for a build', (text) => {
    expect(() => new OsmXmlReader('day.osc', () => {}).write(text)).toThrow(/day\.osc is a change file/);
  });
});

const [OLDER, NEWER] = [sharedData('osm/older/monaco-2023.osm.pbf'), sharedData('osm/monaco.osm.pbf')];

describe(...needing(['osmium', OLDER, NEWER], 'real edits'), () => {
  it('are those that osmium reads from the file', async () => {
    const file = path.join(scratchFolder(), 'monaco.osc.gz');
    await runToEnd('osmium', ['derive-changes', OLDER, NEWER, '-o', file]);
    const { stdout } = await runToEnd('osmium', ['cat', file, '-f', 'opl']);
    const theirs = stdout.trim().split('\n');
    const ours = await changesIn(file);
    expect(theirs.length).toBeGreaterThan(1000);
    expect(
      ours.map(({ type, id, version = 0, object }) => `${type[0]}${id} v${version} d${object ? 'V' : 'D'}`),
    ).toEqual(theirs.map((line) => line.split(' ', 3).join(' ')));
    expect(ours.map(({ object }) => object?.nodeIds?.map((id) => `n${id}`).join() ?? '')).toEqual(
      theirs.map((line) => / N(\S*)/.exec(line)?.[1] ?? ''),
    );
  });
});
