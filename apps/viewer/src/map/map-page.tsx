import './map-page.css';
import { Files, Image, Layers, Palette } from 'lucide-preact';
import { GeolocateControl, ScaleControl, type Map } from 'maplibre-gl';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { gridOfStyle, TILE_GRID_KEY } from '#libs/geo/embedding';
import { unionOfBounds } from '#libs/geo/tile/browser';
import { gridName, isOnEarth, sameGrid } from '#libs/geo/tile-grid';
import { OverlayPanel } from '../drop/overlay-panel.js';
import {
  drawOverlays,
  droppedArchive,
  droppedStyle,
  overlays,
  pickableOverlays,
  wantedInSight,
} from '../drop/overlays.js';
import { callApi } from '../server/client.js';
import { WORLD_VIEW } from '../server/opening-view.js';
import { firstStyleOf, isRendered, styleEntryOf, type Overview } from '../server/overview.js';
import { place, type Subject } from '../shell/navigation.js';
import { isDark } from '../shell/theme.js';
import { Failure, Notice, Spinner } from '../ui/notice.js';
import { SourceFacts } from '../ui/source-facts.js';
import { useLoaded } from '../ui/use-loaded.js';
import { useTitle } from '../ui/use-title.js';
import { blankStyle, combine, drawTiles, layerColour, NOTHING } from './drawing.js';
import { FeatureCard } from './feature-card.js';
import { fit } from './fit.js';
import { gridScaleBar } from './grid-controls.js';
import { ImagePanel } from './image-panel.js';
import { LanguagePicker } from './language-picker.js';
import { MapCanvas } from './map-canvas.js';
import { embeddings, zoomOffsetOn } from './on-grid.js';
import { Panel, type Tool } from './panel.js';
import { PlaceCard } from './place-card.js';
import { SearchBox } from './search-box.js';
import { changesIn, StylePanel } from './style-panel.js';
import { TileGrid } from './tile-grid.js';
import { useScene } from './use-scene.js';
import { LayerList, SubjectPicker } from './view-panel.js';
import { withChanges } from './with-changes.js';

const INSPECTED = 'viewer/inspected';

/** Tiles still look well this many zooms past their last. */
const OVERZOOM = 3;

function subjectToShow(overview: Overview): Subject | undefined {
  const id = firstStyleOf(overview, isDark.value)?.id;
  return place.value.subject ?? (id === undefined ? undefined : { kind: 'style', id });
}

function useHasSearch({ has_search }: Overview): boolean {
  const listIndexes = async (signal: AbortSignal) => (has_search ? callApi('GET /search.json', {}, signal) : []);
  return Boolean(useLoaded(listIndexes, []).value?.length);
}

/** On a phone the panel would hide much of the map, so it starts folded. A new file opens its list. */
function useOpenTool(): [string | undefined, (name: string | undefined) => void] {
  const [open, setOpen] = useState(matchMedia('(min-width: 720px)').matches ? 'View' : undefined);
  const newest = Math.max(0, ...overlays.value.map(({ serial }) => serial));
  useEffect(() => void (newest > 0 && setOpen('Files')), [newest]);
  return [open, setOpen];
}

function useFlightToOverlays(map: Map | undefined): void {
  useEffect(() => {
    const wanted = wantedInSight.value;
    if (!map || wanted.length === 0) return;
    wantedInSight.value = [];
    // Further out than its first zoom, a file would show nothing. Of several, one must give way.
    const offset = zoomOffsetOn(map);
    const minZoom = offset + Math.min(...wanted.map(({ tilejson }) => tilejson.minzoom));
    const maxZoom = Math.min(
      Math.max(16, offset),
      offset + Math.max(...wanted.map(({ tilejson }) => tilejson.maxzoom + 1)),
    );
    fit(map, unionOfBounds(wanted.map(({ extent }) => extent)), { minZoom, maxZoom });
  }, [map, wantedInSight.value]);
}

/** MapLibre's own controls take every map for Web Mercator. */
function addControls(map: Map): Map {
  const embedding = embeddings.get(map);
  if (embedding) return map.addControl(gridScaleBar(embedding), 'bottom-right');
  map.addControl(new GeolocateControl({ fitBoundsOptions: { maxZoom: 15 } }));
  return map.addControl(new ScaleControl(), 'bottom-right');
}

export function MapPage({ overview }: { overview: Overview }) {
  const subject = subjectToShow(overview);
  const entry = subject && styleEntryOf(overview, subject.id);
  const isRaster = place.value.query.has('raster');
  const [newestMap, setMap] = useState<Map>();
  const { value: scene, error } = useScene(overview, subject, isRaster, newestMap);
  // A map is on one grid. A dropped archive on another takes the place of what was under it.
  const gridBelow = droppedStyle.value ? gridOfStyle(droppedStyle.value) : scene?.grid;
  const archive = droppedArchive.value;
  const isDisplaced = archive !== undefined && !sameGrid(archive.grid, gridBelow);
  const grid = isDisplaced ? archive.grid : gridBelow;
  const map = newestMap && sameGrid(embeddings.get(newestMap)?.grid, grid) ? newestMap : undefined;
  const tilejson = sameGrid(scene?.grid, grid) ? scene?.tilejson : undefined;
  const inspected = scene?.style ? undefined : tilejson;

  const [hiddenLayers, setHiddenLayers] = useState<string[]>([]);
  const [showsGrid, setShowsGrid] = useState(false);
  const [borders, setBorders] = useState(NOTHING);
  const [highlight, setHighlight] = useState(NOTHING);
  const [openTool, setOpenTool] = useOpenTool();
  const [changes, setChanges] = useState(() => changesIn(place.value.query));
  const lang = changes.lang ?? '';
  const isPictures = isRaster || entry?.serve_data === false;
  const hasSearch = useHasSearch(overview) && isOnEarth(grid);
  useTitle(subject?.kind === 'source' ? subject.id : entry?.name);
  useEffect(() => setHiddenLayers([]), [subject?.id]);
  useFlightToOverlays(map);

  const base = useMemo(() => {
    const chosen = isDisplaced ? undefined : (droppedStyle.value ?? scene?.style);
    return chosen && withChanges(chosen, changes, isPictures && !droppedStyle.value);
  }, [scene, droppedStyle.value, changes, isDisplaced]);

  const style = useMemo(() => {
    const look = { colourOf: layerColour, isShown: (layer: string) => !hiddenLayers.includes(layer), isBold: false };
    const tiles = inspected ? drawTiles(INSPECTED, inspected, look) : NOTHING;
    const all = combine(base ?? blankStyle(isDark.value), tiles, ...drawOverlays(grid));
    return grid ? { ...all, metadata: { ...(all.metadata as object), [TILE_GRID_KEY]: grid } } : all;
  }, [inspected, base, grid, isDark.value, hiddenLayers, overlays.value]);
  const marks = useMemo(() => combine(NOTHING, borders, highlight), [borders, highlight]);

  if (!scene && !error) return <Spinner />;

  const drawnTiles = overview.sources.find(({ id }) => id === entry?.sources[0])?.tilejson;
  const view = (
    <>
      {subject && <SubjectPicker overview={overview} subject={subject} isRaster={isRaster} />}
      {base && (
        <LanguagePicker tilejson={drawnTiles} lang={lang} onChange={(next) => setChanges({ ...changes, lang: next })} />
      )}
      {tilejson && (
        <label class="row">
          <input type="checkbox" checked={showsGrid} onChange={() => setShowsGrid(!showsGrid)} />
          Tile borders and sizes
        </label>
      )}
      {showsGrid && map && tilejson && <TileGrid map={map} tilejson={tilejson} onDraw={setBorders} />}
      {inspected && <LayerList tilejson={inspected} hidden={hiddenLayers} onChange={setHiddenLayers} />}
      {inspected && <SourceFacts tilejson={inspected} />}
    </>
  );
  const tools: Tool[] = [
    { name: 'View', icon: Layers, content: view },
    { name: 'Files', icon: Files, count: overlays.value.length, content: <OverlayPanel map={map} grid={grid} /> },
  ];
  if (entry && scene?.style && !isPictures && !droppedStyle.value) {
    const shared = { overview, entry, changes, style: scene.style, tilejson: drawnTiles };
    tools.push({
      name: 'Style',
      icon: Palette,
      content: openTool === 'Style' && <StylePanel {...shared} onChange={setChanges} />,
    });
  }
  if (map && entry && sameGrid(scene?.grid, grid) && isRendered(overview, entry)) {
    const content = openTool === 'Image' && <ImagePanel map={map} overview={overview} styleId={entry.id} lang={lang} />;
    tools.push({ name: 'Image', icon: Image, content });
  }
  const pickable = { ...pickableOverlays.value, ...(inspected && { [INSPECTED]: undefined }) };

  return (
    <main class="map-page">
      <h1 class="for-readers">{entry?.name ?? 'Map'}</h1>
      <div class="map-side">
        {map && hasSearch && <SearchBox map={map} lang={lang} maxZoom={(tilejson?.maxzoom ?? 14) + OVERZOOM} />}
        <Failure error={error} />
        {isDisplaced && subject && (
          <Notice tone="warning">
            {archive.name} is on the tile grid {gridName(grid)}, so the map on {gridName(gridBelow)} is hidden while it
            shows.
          </Notice>
        )}
        <Panel tools={tools} open={openTool} onOpen={setOpenTool} />
      </div>
      <MapCanvas
        style={style}
        marks={marks}
        camera={scene?.camera ?? WORLD_VIEW}
        options={{ hash: true }}
        onMap={(made) => {
          made.on('remove', () => setMap((now) => (now === made ? undefined : now)));
          setMap(addControls(made));
        }}
      />
      {map && <FeatureCard map={map} pickable={pickable} onDraw={setHighlight} />}
      {map && base && <PlaceCard map={map} pickable={pickable} hasSearch={hasSearch} lang={lang} />}
    </main>
  );
}
