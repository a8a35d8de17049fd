// The dialog that tells how to use a style or a source elsewhere.
import { useState } from 'preact/hooks';
import type { TileGrid } from '#libs/geo/tile-grid';
import { callApi, segment } from '../server/client.js';
import { cameraOfStyle, cameraOfTiles, loadOpeningView, WORLD_VIEW } from '../server/opening-view.js';
import { isRendered, isVector, kindOf, publicUrlOf, styleEntryOf } from '../server/overview.js';
import type { Overview, SourceEntry, StyleEntry, TileJson } from '../server/overview.js';
import { staticImagePath, type Camera } from '../server/static-image.js';
import { Choice } from '../ui/choice.js';
import { Copyable } from '../ui/copy.js';
import { Facts } from '../ui/facts.js';
import { plainText } from '../ui/markup.js';
import { SourceFacts } from '../ui/source-facts.js';
import { useLoaded } from '../ui/use-loaded.js';
import {
  CLIENTS,
  FORMS,
  gridSnippets,
  rasterSnippets,
  styleSnippets,
  vectorSnippets,
  written,
} from './snippets/index.js';
import type { Client, Form, GridView, Snippets } from './snippets/index.js';

const MAX_RENDERED_ZOOM = 20;
const EXAMPLE_IMAGE = { widthPx: 800, heightPx: 600, scale: 1, format: 'png' };

interface Opening {
  view: Camera;
  /** For tiles that are not on Web Mercator. */
  onGrid?: GridView;
}

async function openingOn(grid: TileGrid | undefined, view: Camera): Promise<Opening> {
  return { view, onGrid: grid && (await (await import('./grid-view.js')).gridViewOf(grid, view)) };
}

/** Undefined until it is known which clients can show it. */
function useStyleOpening(overview: Overview, style: StyleEntry): Opening | undefined {
  async function load(signal: AbortSignal): Promise<Opening> {
    const { id, serve_data } = style;
    if (!serve_data) {
      const tilejson = await callApi('GET /styles/{style}.json', { style: id }, signal);
      return openingOn(tilejson.tileGrid, await cameraOfTiles(tilejson));
    }
    const document = await callApi('GET /styles/{style}/style.json', { style: id }, signal);
    const { gridOfStyle } = await import('#libs/geo/embedding');
    return openingOn(gridOfStyle(document), cameraOfStyle(document));
  }
  const { value, error } = useLoaded(load, [style.id]);
  const isOnMercator = overview.sources.some(({ id, tilejson }) => style.sources.includes(id) && !tilejson?.tileGrid);
  return value ?? (error || isOnMercator ? { view: WORLD_VIEW } : undefined);
}

function useSourceOpening(style: StyleEntry, tilejson: TileJson): Opening {
  async function load(signal: AbortSignal): Promise<Opening> {
    return openingOn(tilejson.tileGrid, await loadOpeningView(style, signal).catch(() => cameraOfTiles(tilejson)));
  }
  return useLoaded(load, [style.id]).value ?? { view: WORLD_VIEW };
}

function UrlsAndCode({ urls, snippets }: { urls: Record<string, string>; snippets: Snippets }) {
  const [chosen, setClient] = useState<Client>();
  const clients = CLIENTS.filter((one) => snippets[one]);
  const client = chosen ?? clients[0];
  const [form, setForm] = useState<Form>(FORMS[0]);
  const snippet = (client && snippets[client]) ?? '';
  const isProgram = typeof snippet !== 'string';
  return (
    <>
      <div class="urls">
        <Facts
          facts={Object.entries(urls).map(([name, url]) => [name, <Copyable label={`${name} URL`} text={url} />])}
        />
      </div>
      {client && <Choice label="Client" options={clients} value={client} onChange={setClient} />}
      {isProgram && <Choice label="Form" options={FORMS} value={form} onChange={setForm} />}
      {client && (
        <Copyable label={`the code for ${client}`} text={isProgram ? written(snippet, form) : snippet} layout="code" />
      )}
    </>
  );
}

export function StyleUsage({ overview, style }: { overview: Overview; style: StyleEntry }) {
  const opening = useStyleOpening(overview, style);
  const { view = WORLD_VIEW, onGrid } = opening ?? {};
  const base = `styles/${segment(style.id)}`;
  const urlTo = (path: string) => publicUrlOf(overview, path);
  const styleUrl = urlTo(`${base}/style.json`);
  const credits = overview.sources.filter(({ id }) => style.sources.includes(id));
  const tiles = {
    url: urlTo(`${base}/256/{z}/{x}/{y}.png`),
    tileJsonUrl: urlTo(`${base}.json`),
    minzoom: 0,
    maxzoom: MAX_RENDERED_ZOOM,
    attribution: credits.map(({ tilejson }) => plainText(tilejson?.attribution)).join(' '),
  };
  const isSourceToo = overview.sources.some(({ id }) => id === style.id);
  const pictures = isRendered(overview, style) ? rasterSnippets(tiles, view) : undefined;
  const urls = {
    ...(style.serve_data && { Style: styleUrl }),
    ...(pictures && {
      'Raster tiles': tiles.url,
      TileJSON: tiles.tileJsonUrl,
      WMTS: urlTo(`${base}/wmts.xml`),
      ...(overview.has_ogc && { 'OGC API': urlTo(`ogc/collections/${segment(style.id)}${isSourceToo ? '@map' : ''}`) }),
      'Static image': urlTo(staticImagePath(overview, style.id, view, EXAMPLE_IMAGE)),
    }),
  };
  if (!opening || onGrid) {
    const maxzoom = Math.max(0, MAX_RENDERED_ZOOM - (onGrid?.zoomOffset ?? 0));
    const onlyPictures =
      onGrid && pictures && gridSnippets({ ...tiles, maxzoom }, onGrid, { tileSize: 256, wmtsUrl: urls.WMTS });
    return <UrlsAndCode urls={urls} snippets={onlyPictures ?? {}} />;
  }
  // A client that cannot draw a style, or needs a plugin to, gets pictures.
  const drawn = style.serve_data && styleSnippets(styleUrl, view, overview.has_search ? urlTo('search') : undefined);
  const snippets = { ...pictures, ...drawn, ...(pictures && { QGIS: pictures.QGIS }) };
  return <UrlsAndCode urls={urls} snippets={snippets} />;
}

export function SourceUsage(props: { overview: Overview; source: SourceEntry; tilejson: TileJson }) {
  const { overview, source, tilejson } = props;
  const { view, onGrid } = useSourceOpening(styleEntryOf(overview, source.id), tilejson);
  const tiles = {
    ...tilejson,
    url: tilejson.tiles[0] ?? '',
    tileJsonUrl: publicUrlOf(overview, `data/${segment(source.id)}.json`),
    attribution: plainText(tilejson.attribution),
  };
  const wmtsUrl = isVector(tilejson) ? undefined : publicUrlOf(overview, `data/${segment(source.id)}/wmts.xml`);
  const tileSize = isVector(tilejson) ? undefined : (tilejson.tileSize ?? 256);
  const onMercator = isVector(tilejson)
    ? vectorSnippets(tiles, view, tilejson.vector_layers?.map(({ id }) => id) ?? [source.id])
    : rasterSnippets(tiles, view, kindOf(tilejson) === 'Elevation');
  const snippets = tilejson.tileGrid ? (onGrid ? gridSnippets(tiles, onGrid, { tileSize, wmtsUrl }) : {}) : onMercator;
  const urls = {
    TileJSON: tiles.tileJsonUrl,
    Tiles: tiles.url,
    Style: publicUrlOf(overview, `styles/${segment(source.id)}/style.json`),
    ...(wmtsUrl && { WMTS: wmtsUrl }),
    ...(overview.has_ogc && { 'OGC API': publicUrlOf(overview, `ogc/collections/${segment(source.id)}`) }),
  };
  return (
    <>
      <SourceFacts tilejson={tilejson} />
      <UrlsAndCode urls={urls} snippets={snippets} />
    </>
  );
}
