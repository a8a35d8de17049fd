// The dialog that tells how to use a style or a source elsewhere.
import { useState } from 'preact/hooks';
import { segment } from '../server/client.js';
import { loadOpeningView, WORLD_VIEW } from '../server/opening-view.js';
import { isRendered, isVector, kindOf, publicUrlOf, styleEntryOf } from '../server/overview.js';
import type { Overview, SourceEntry, StyleEntry, TileJson } from '../server/overview.js';
import { staticImagePath, type Camera } from '../server/static-image.js';
import { Choice } from '../ui/choice.js';
import { Copyable } from '../ui/copy.js';
import { Facts } from '../ui/facts.js';
import { plainText } from '../ui/markup.js';
import { SourceFacts } from '../ui/source-facts.js';
import { useLoaded } from '../ui/use-loaded.js';
import { CLIENTS, rasterSnippets, styleSnippets, vectorSnippets, type Snippets } from './snippets.js';

const MAX_RENDERED_ZOOM = 20;
const EXAMPLE_IMAGE = { widthPx: 800, heightPx: 600, scale: 1, format: 'png' };

function useOpeningView(style: StyleEntry): Camera {
  return useLoaded((signal) => loadOpeningView(style, signal), [style.id]).value ?? WORLD_VIEW;
}

function UrlsAndCode({ urls, snippets }: { urls: Record<string, string>; snippets: Snippets }) {
  const [client, setClient] = useState<(typeof CLIENTS)[number]>(CLIENTS[0]);
  return (
    <>
      <div class="urls">
        <Facts
          facts={Object.entries(urls).map(([name, url]) => [name, <Copyable label={`${name} URL`} text={url} />])}
        />
      </div>
      <Choice label="Client" options={CLIENTS} value={client} onChange={setClient} />
      <Copyable label={`the code for ${client}`} text={snippets[client] ?? ''} layout="code" />
    </>
  );
}

export function StyleUsage({ overview, style }: { overview: Overview; style: StyleEntry }) {
  const view = useOpeningView(style);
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
  const pictures = isRendered(overview, style) ? rasterSnippets(style.id, tiles, view) : undefined;
  const urls = {
    ...(style.serve_data && { Style: styleUrl }),
    ...(pictures && {
      'Raster tiles': tiles.url,
      TileJSON: tiles.tileJsonUrl,
      WMTS: urlTo(`${base}/wmts.xml`),
      'Static image': urlTo(staticImagePath(overview, style.id, view, EXAMPLE_IMAGE)),
    }),
  };
  // Pictures need no plugin in these two.
  const easier = pictures && { Leaflet: pictures.Leaflet, QGIS: pictures.QGIS };
  const snippets = style.serve_data ? { ...styleSnippets(styleUrl, view), ...easier } : (pictures ?? {});
  return <UrlsAndCode urls={urls} snippets={snippets} />;
}

export function SourceUsage(props: { overview: Overview; source: SourceEntry; tilejson: TileJson }) {
  const { overview, source, tilejson } = props;
  const view = useOpeningView(styleEntryOf(overview, source.id));
  const tiles = {
    ...tilejson,
    url: tilejson.tiles[0] ?? '',
    tileJsonUrl: publicUrlOf(overview, `data/${segment(source.id)}.json`),
    attribution: plainText(tilejson.attribution),
  };
  const snippets = isVector(tilejson)
    ? vectorSnippets(source.id, tiles, view, tilejson.vector_layers?.[0]?.id ?? source.id)
    : rasterSnippets(source.id, tiles, view, kindOf(tilejson) === 'Elevation');
  const urls = {
    TileJSON: tiles.tileJsonUrl,
    Tiles: tiles.url,
    Style: publicUrlOf(overview, `styles/${segment(source.id)}/style.json`),
  };
  return (
    <>
      <SourceFacts tilejson={tilejson} />
      <UrlsAndCode urls={urls} snippets={snippets} />
    </>
  );
}
