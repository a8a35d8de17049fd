import path from 'node:path';
import type { Browser } from 'playwright-core';
import { tileCamera } from '#libs/camera';
import { PACKAGE_ROOT } from '#libs/install';
import type { TileCoord } from '#libs/tile';

/** Draws one tile and encodes it. */
export type DrawTile = (coord: TileCoord) => Promise<void>;

const DIST = path.join(PACKAGE_ROOT, 'node_modules/maplibre-gl/dist');

const PAGE = `<body style="margin:0"><div id="map" style="width:512px;height:512px"></div>
<script type="module">
  import * as maplibre from './maplibre-gl.mjs';
  const style = new URLSearchParams(location.search).get('style');
  const map = new maplibre.Map({
    container: 'map', style, interactive: false, attributionControl: false, fadeDuration: 0, maxTileCacheSize: 500,
    localIdeographFontFamily: false, canvasContextAttributes: { preserveDrawingBuffer: true },
  });
  await map.once('load');
  window.draw = async (camera) => {
    const idle = map.once('idle');
    map.jumpTo(camera);
    await idle;
    const png = await new Promise((resolve) => map.getCanvas().toBlob(resolve, 'image/png'));
    if (!png?.size) throw new Error('The map gave no picture.');
  };
</script>`;

/** A page with one warm MapLibre GL JS map. It is given the server's origin, and its own files come from disk. */
export async function openMapPage(browser: Browser, serverUrl: string, styleId: string): Promise<DrawTile> {
  const context = await browser.newContext({ viewport: { width: 512, height: 512 } });
  await context.route('**/peer/*', (route) => {
    const name = path.basename(new URL(route.request().url()).pathname);
    if (name === 'page.html') return route.fulfill({ contentType: 'text/html', body: PAGE });
    return route.fulfill({ contentType: 'text/javascript', path: path.join(DIST, name) });
  });
  const page = await context.newPage();
  await page.goto(`${serverUrl}/peer/page.html?style=${serverUrl}/styles/${styleId}/style.json`);
  await page.waitForFunction('window.draw !== undefined', undefined, { timeout: 120_000 });
  return async (coord) => void (await page.evaluate(`draw(${JSON.stringify(tileCamera(coord))})`));
}
