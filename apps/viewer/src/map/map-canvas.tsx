import 'maplibre-gl/dist/maplibre-gl.css';
import './map-canvas.css';
import { X } from 'lucide-preact';
import { AJAXError, Map, NavigationControl, setWorkerUrl } from 'maplibre-gl';
import type { MapOptions, StyleSpecification } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { gridOfStyle, loadEmbedding, type Embedding } from '#libs/geo/embedding';
import { matrixSize } from '#libs/geo/tile/browser';
import { headersFor, refusalOf, ROOT } from '../server/client.js';
import type { Camera } from '../server/static-image.js';
import { IconButton } from '../ui/icon-button.js';
import { Failure, Notice } from '../ui/notice.js';
import { useLoaded } from '../ui/use-loaded.js';
import { combine, NOTHING, type Drawing } from './drawing.js';
import { keepPositionInHash } from './grid-controls.js';
import { styleOnMap, trueUrlOf } from './grid-style.js';
import { embeddings } from './on-grid.js';

setWorkerUrl(workerUrl);

const NO_WEBGL = 'This browser cannot draw maps, as it has no WebGL 2. Turn on hardware acceleration, or use another.';

const MAX_ZOOM_ON_GRID = 24;

/** A style may well draw a layer that an extract has nothing in. */
const HARMLESS = /^Source layer .* does not exist/;

async function explain(error: { message: string }): Promise<string> {
  if (!(error instanceof AJAXError)) return error.message;
  const { origin, pathname } = new URL(error.url, ROOT);
  if (error.status === 0) return `${origin} does not answer, so ${pathname} is missing from the map.`;
  return `${pathname}: ${refusalOf(error.status, await error.body.text()).message}`;
}

/** A camera that is off the grid gives way to the grid's middle. */
function gridOptions(embedding: Embedding, { center }: Camera): Partial<MapOptions> {
  const [columns, rows] = matrixSize(0, embedding.grid);
  return {
    center: embedding.toMap(center) ?? embedding.mapOfGridPoint([columns / 2, rows / 2]),
    minZoom: embedding.zoomOffset,
    maxZoom: MAX_ZOOM_ON_GRID,
    renderWorldCopies: embedding.wraps,
    hash: false,
  };
}

function createMap(container: HTMLElement, camera: Camera, options: Props['options'], embedding?: Embedding): Map {
  const map = new Map({
    container,
    ...camera,
    bearing: camera.bearing ?? 0,
    pitch: camera.pitch ?? 0,
    // The server's fonts have Chinese, Japanese and Korean, which the visitor's machine may lack.
    localIdeographFontFamily: false,
    attributionControl: { compact: true },
    transformRequest(asked) {
      const given = embedding ? trueUrlOf(asked, embedding) : asked;
      const url = given.startsWith('/') ? new URL(given, ROOT).href : given;
      return { url, headers: headersFor(url) };
    },
    ...options,
    ...(embedding && gridOptions(embedding, camera)),
  });
  if (embedding) embeddings.set(map, embedding);
  if (embedding && options?.hash) keepPositionInHash(map);
  return map.addControl(new NavigationControl({ visualizePitch: true }));
}

interface Props {
  /** A change is applied as a difference, so the tiles that stay are not loaded again. */
  style: StyleSpecification;
  /** Drawn over the style. Its places are the map's own, as its features have them. */
  marks?: Drawing;
  /** Where it opens. Afterwards, move the map itself. */
  camera: Camera;
  options?: Partial<MapOptions>;
  /** A change of the style's tile grid makes a new map. */
  onMap?: (map: Map) => void;
}

function Canvas({ style, marks = NOTHING, camera, options, onMap, embedding }: Props & { embedding?: Embedding }) {
  const container = useRef<HTMLDivElement>(null);
  const [map, setMap] = useState<Map>();
  const [isBusy, setBusy] = useState(true);
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    let made: Map;
    try {
      made = createMap(container.current!, camera, options, embedding);
    } catch {
      return setProblem(NO_WEBGL);
    }
    made.on('dataloading', () => setBusy(true));
    made.on('movestart', () => setBusy(true));
    made.on('idle', () => setBusy(false));
    made.on('error', ({ error }) => {
      if (!HARMLESS.test(error.message)) void explain(error).then(setProblem);
    });
    setMap(made);
    onMap?.(made);
    return () => made.remove();
  }, []);

  const onItsMap = useMemo(() => (embedding ? styleOnMap(style, embedding) : style), [style]);
  useEffect(() => {
    if (!map) return;
    const { center, zoom, bearing, pitch, ...drawing } = combine(onItsMap, marks);
    setProblem(undefined);
    map.setStyle(drawing);
  }, [map, onItsMap, marks]);

  return (
    <div class="map-canvas" aria-busy={isBusy && !problem}>
      <div ref={container} />
      {problem && (
        <div class="map-problem row card">
          <Notice tone="error">{problem}</Notice>
          <IconButton icon={X} label="Dismiss" onClick={() => setProblem(undefined)} />
        </div>
      )}
    </div>
  );
}

function GridCanvas(props: Props) {
  const { value: embedding, error } = useLoaded(() => loadEmbedding(gridOfStyle(props.style)), []);
  if (embedding) return <Canvas {...props} embedding={embedding} />;
  return (
    <div class="map-canvas" aria-busy={!error}>
      {error && (
        <div class="map-problem row card">
          <Failure error={error} />
        </div>
      )}
    </div>
  );
}

/** Fills the nearest positioned element around it. */
export function MapCanvas(props: Props) {
  const grid = gridOfStyle(props.style);
  return grid ? (
    <GridCanvas key={JSON.stringify([grid.crs, grid.origin, grid.extentAtZoom0])} {...props} />
  ) : (
    <Canvas {...props} />
  );
}
