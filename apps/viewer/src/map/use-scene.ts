import type { Map } from 'maplibre-gl';
import { useEffect } from 'preact/hooks';
import { sameGrid } from '#libs/geo/tile-grid';
import { styleEntryOf, type Overview } from '../server/overview.js';
import type { Subject } from '../shell/navigation.js';
import { useLoaded, type Loaded } from '../ui/use-loaded.js';
import { cameraOf, embeddings, jumpTo } from './on-grid.js';
import { isInSight, loadSourceScene, loadStyleScene, type Scene } from './scene.js';
import { WORLD_VIEW } from '../server/opening-view.js';

/** Loads what the page is to show. The map stays where it is, unless it would then show nothing. */
export function useScene(
  overview: Overview,
  subject: Subject | undefined,
  isRaster: boolean,
  map: Map | undefined,
): Loaded<Scene> {
  async function load(signal: AbortSignal): Promise<Scene> {
    if (!subject) return { camera: WORLD_VIEW };
    if (subject.kind === 'source') return loadSourceScene(overview, subject.id, signal);
    return loadStyleScene(overview, styleEntryOf(overview, subject.id), isRaster, signal);
  }
  const loaded = useLoaded(load, [subject?.kind, subject?.id, isRaster]);
  const scene = loaded.value;

  // There is no map yet when the first scene comes, so a position in the URL is kept.
  useEffect(() => {
    // A scene on another grid gets a new map.
    if (!map || !scene || !sameGrid(embeddings.get(map)?.grid, scene.grid) || isInSight(scene, cameraOf(map))) return;
    jumpTo(map, { center: scene.camera.center, zoom: scene.camera.zoom });
  }, [scene]);

  return loaded.error ? { ...loaded, value: undefined } : loaded;
}
