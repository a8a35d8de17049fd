import 'maplibre-gl/dist/maplibre-gl.css';
import './map-canvas.css';
import { X } from 'lucide-preact';
import { AJAXError, Map, NavigationControl, setWorkerUrl } from 'maplibre-gl';
import type { MapOptions, StyleSpecification } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import { useEffect, useRef, useState } from 'preact/hooks';
import { headersFor, refusalOf, ROOT } from '../server/client.js';
import type { Camera } from '../server/static-image.js';
import { IconButton } from '../ui/icon-button.js';
import { Notice } from '../ui/notice.js';

setWorkerUrl(workerUrl);

const NO_WEBGL = 'This browser cannot draw maps, as it has no WebGL 2. Turn on hardware acceleration, or use another.';

/** A style may well draw a layer that an extract has nothing in. */
const HARMLESS = /^Source layer .* does not exist/;

export function cameraOf(map: Map): Camera {
  const { lng, lat } = map.getCenter().wrap();
  return { center: [lng, lat], zoom: map.getZoom(), bearing: map.getBearing(), pitch: map.getPitch() };
}

async function explain(error: { message: string }): Promise<string> {
  if (!(error instanceof AJAXError)) return error.message;
  const { origin, pathname } = new URL(error.url, ROOT);
  if (error.status === 0) return `${origin} does not answer, so ${pathname} is missing from the map.`;
  return `${pathname}: ${refusalOf(error.status, await error.body.text()).message}`;
}

function createMap(container: HTMLElement, camera: Camera, options: Props['options']): Map {
  const map = new Map({
    container,
    ...camera,
    bearing: camera.bearing ?? 0,
    pitch: camera.pitch ?? 0,
    // The server's fonts have Chinese, Japanese and Korean, which the visitor's machine may lack.
    localIdeographFontFamily: false,
    attributionControl: { compact: true },
    transformRequest(given) {
      const url = given.startsWith('/') ? new URL(given, ROOT).href : given;
      return { url, headers: headersFor(url) };
    },
    ...options,
  });
  return map.addControl(new NavigationControl({ visualizePitch: true }));
}

interface Props {
  /** A change is applied as a difference, so the tiles that stay are not loaded again. */
  style: StyleSpecification;
  /** Where it opens. Afterwards, move the map itself. */
  camera: Camera;
  options?: Partial<MapOptions>;
  onMap?: (map: Map) => void;
}

/** Fills the nearest positioned element around it. */
export function MapCanvas({ style, camera, options, onMap }: Props) {
  const container = useRef<HTMLDivElement>(null);
  const [map, setMap] = useState<Map>();
  const [isBusy, setBusy] = useState(true);
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    let made: Map;
    try {
      made = createMap(container.current!, camera, options);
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

  useEffect(() => {
    if (!map) return;
    const { center, zoom, bearing, pitch, ...drawing } = style;
    setProblem(undefined);
    map.setStyle(drawing);
  }, [map, style]);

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
