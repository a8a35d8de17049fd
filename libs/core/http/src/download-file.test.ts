import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '#tools/testbed';
import { bytesOf, downloadToFolder, guardedDownload } from './index.js';

const md5Of = (bytes) => createHash('md5').update(bytes).digest('hex');
const [MONDAY, TUESDAY] = [randomBytes(300_000), randomBytes(300_000)];

/** Serves files as nginx does. `cuts` are the lengths after which the next bodies break off; 'stall' holds one open. */
async function mirror(files, { cuts = [], onCut = () => {}, heedsIfRange = true } = {}) {
  const asked = [];
  const server = http.createServer(({ url, headers }, response) => {
    const file = files[url];
    if (typeof file === 'number' || !file) return response.writeHead(file ?? 404).end();
    if (file.location) return response.writeHead(302, file).end();
    if (url.endsWith('.md5')) return response.end(file);
    const etag = `"${md5Of(file).slice(0, 8)}"`;
    const isRange = headers.range && (headers['if-range'] === etag || !heedsIfRange);
    const from = isRange ? Number(/\d+/.exec(headers.range)[0]) : 0;
    asked.push(from);
    const range = isRange ? { 'content-range': `bytes ${from}-${file.length - 1}/${file.length}` } : {};
    response.writeHead(isRange ? 206 : 200, {
      etag,
      'accept-ranges': 'bytes',
      'content-length': file.length - from,
      ...range,
    });
    const cut = cuts.shift();
    if (cut === undefined) return response.end(file.subarray(from));
    if (cut === 'stall') return response.write(file.subarray(from, from + 100_000));
    response.write(file.subarray(from, from + cut), () => setTimeout(() => (onCut(), response.destroy()), 100));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const [folder, lines] = [scratchFolder(), []];
  const url = new URL(`http://127.0.0.1:${server.address().port}/a.pbf`);
  const fetched = async (options) =>
    md5Of(fs.readFileSync(await downloadToFolder(url, folder, { onLog: (line) => lines.push(line), ...options })));
  async function interrupted() {
    const stop = new AbortController();
    const onProgress = (fraction) => fraction >= 1 / 3 && setTimeout(() => stop.abort(), 50);
    await expect(fetched({ signal: stop.signal, onProgress })).rejects.toThrow(/abort/);
  }
  return { url, asked, lines, fetched, interrupted };
}

describe('a download to a folder', () => {
  it('goes on after a cut and after an interrupt, is checked, and is not fetched twice', async () => {
    const files = { '/a.pbf': MONDAY, '/a.pbf.md5': `${md5Of(MONDAY)}  a.pbf\n` };
    const { asked, lines, fetched, interrupted } = await mirror(files, { cuts: ['stall', 5000] });
    await interrupted();
    expect([await fetched(), await fetched()]).toEqual([md5Of(MONDAY), md5Of(MONDAY)]);
    expect(asked).toEqual([0, 100_000, 105_000, 299_999]);
    expect(lines.join('\n')).toMatch(/goes on after .*\n.*matches its \.md5.*\n.*is up to date/);
  });

  it.each([true, false])(
    'starts again if the file changed between runs (If-Range is heeded: %s)',
    async (heedsIfRange) => {
      const files = { '/a.pbf': MONDAY };
      const { fetched, interrupted } = await mirror(files, { cuts: ['stall'], heedsIfRange });
      await interrupted();
      files['/a.pbf'] = TUESDAY;
      expect(await fetched()).toBe(md5Of(TUESDAY));
      files['/a.pbf'] = MONDAY;
      expect(await fetched()).toBe(md5Of(MONDAY));
    },
  );

  it('never joins two versions of a file', async () => {
    const files = { '/a.pbf': MONDAY };
    const { fetched } = await mirror(files, { cuts: [5000], onCut: () => (files['/a.pbf'] = TUESDAY) });
    await expect(fetched()).rejects.toThrow(/no longer gives the rest/);
    expect(await fetched()).toBe(md5Of(TUESDAY));
  });

  it('stays with the file that a redirect led to, and takes the sum beside that', async () => {
    const files = { '/a.pbf': { location: '/mon.pbf' }, '/mon.pbf': MONDAY, '/tue.pbf': TUESDAY };
    Object.assign(files, { '/mon.pbf.md5': md5Of(MONDAY), '/a.pbf.md5': md5Of(TUESDAY) });
    const { fetched } = await mirror(files, { cuts: [5000], onCut: () => (files['/a.pbf'].location = '/tue.pbf') });
    expect([await fetched(), await fetched()]).toEqual([md5Of(MONDAY), md5Of(TUESDAY)]);
  });

  it.each([
    `${md5Of(TUESDAY)} *a.pbf\r\n`,
    `\ufeff${md5Of(TUESDAY).toUpperCase()}`,
    `MD5 (a.pbf) = ${md5Of(TUESDAY)}\n`,
  ])('is refused and thrown away when its sum is not %j', async (sum) => {
    const { url, asked, fetched } = await mirror({ '/a.pbf': MONDAY, '/a.pbf.md5': sum });
    for (let i = 0; i < 2; i++) await expect(fetched()).rejects.toMatchObject({ code: 'download_checksum' });
    expect(asked).toEqual([0, 0]);
    const guarded = await guardedDownload(url, { hosts: ['127.0.0.1'], setting: 'hosts', checksMd5: true });
    await expect(bytesOf(guarded)).rejects.toThrow(`its .md5 says ${md5Of(TUESDAY)}`);
  });

  it.each([
    [404, /there is no \.md5/],
    ['<html>Welcome</html>', /there is no \.md5/],
    [TUESDAY, /there is no \.md5/],
    [503, /answered 503/],
  ])('says that it was not checked where there is no sum (%#)', async (sum, line) => {
    const { lines, fetched } = await mirror({ '/a.pbf': MONDAY, '/a.pbf.md5': sum });
    expect([await fetched(), lines]).toEqual([md5Of(MONDAY), [expect.stringMatching(line)]]);
  });
});
