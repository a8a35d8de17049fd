import type { Map } from 'maplibre-gl';
import type { Overview, StyleEntry } from '../server/overview.js';
import { Failure } from '../ui/notice.js';
import { useLoaded } from '../ui/use-loaded.js';
import { MapCanvas } from './map-canvas.js';
import { cameraOf } from './on-grid.js';
import { loadStyleScene } from './scene.js';

interface Props {
  overview: Overview;
  style: StyleEntry;
  /** Gets the fragment that opens the map page at the same place. */
  onMove: (position: string) => void;
}

/** A map within a page, which leaves scrolling to the page. */
export function StylePreview({ overview, style, onMove }: Props) {
  const { value: scene, error } = useLoaded((signal) => loadStyleScene(overview, style, false, signal), [style.id]);

  function report(map: Map): void {
    const { zoom, center } = cameraOf(map);
    onMove(`#${zoom.toFixed(2)}/${center[1].toFixed(5)}/${center[0].toFixed(5)}`);
  }

  if (!scene?.style) return <Failure error={error} />;
  return (
    <MapCanvas
      style={scene.style}
      camera={scene.camera}
      options={{ cooperativeGestures: true }}
      onMap={(map) => map.on('moveend', () => report(map))}
    />
  );
}
