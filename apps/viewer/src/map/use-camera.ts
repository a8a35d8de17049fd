import type { Map } from 'maplibre-gl';
import { useEffect, useState } from 'preact/hooks';
import type { Camera } from '../server/static-image.js';
import { cameraOf } from './on-grid.js';

/** Where the map last came to rest. */
export function useCamera(map: Map): Camera {
  const [camera, setCamera] = useState(() => cameraOf(map));
  useEffect(() => {
    const subscription = map.on('moveend', () => setCamera(cameraOf(map)));
    return () => subscription.unsubscribe();
  }, [map]);
  return camera;
}
