// What MapLibre's hash and scale bar do, in true coordinates and lengths, for a map on another grid.
import { MercatorCoordinate, type IControl, type Map } from 'maplibre-gl';
import type { Embedding } from '#libs/geo/embedding';
import { cameraOf, jumpTo } from './on-grid.js';

const MAX_BAR_PX = 100;
const WORLD_PX_AT_ZOOM_0 = 512;

const rounded = (value: number, digits: number) => Number(value.toFixed(digits));
const setHash = (hash: string) => history.replaceState(history.state, '', location.href.replace(/(#.*)?$/, hash));

/** As `#zoom/latitude/longitude/bearing/pitch`. */
export function keepPositionInHash(map: Map): void {
  function read(): void {
    const numbers = location.hash.slice(1).split('/').map(Number);
    const [zoom = NaN, lat = NaN, lon = NaN, bearing = 0, pitch = 0] = numbers;
    if (Number.isFinite(zoom + lat + lon + bearing + pitch)) jumpTo(map, { center: [lon, lat], zoom, bearing, pitch });
  }
  function write(): void {
    const { center, zoom, bearing = 0, pitch = 0 } = cameraOf(map);
    if (Number.isNaN(center[0])) return;
    const angles = [rounded(bearing, 1), Math.round(pitch)].slice(0, pitch ? 2 : bearing ? 1 : 0);
    setHash(`#${[rounded(zoom, 2), rounded(center[1], 6), rounded(center[0], 6), ...angles].join('/')}`);
  }
  read();
  write();
  map.on('moveend', write);
  addEventListener('hashchange', read);
  map.on('remove', () => {
    removeEventListener('hashchange', read);
    setHash('');
  });
}

/** True across the middle of the map. A grid that is nowhere has units of its own. */
export function gridScaleBar(embedding: Embedding): IControl {
  const bar = Object.assign(document.createElement('div'), { className: 'maplibregl-ctrl maplibregl-ctrl-scale' });
  function update(map: Map): void {
    const { x, y } = MercatorCoordinate.fromLngLat(map.getCenter().wrap());
    const [across, down] = embedding.worldMetresAt(x, y);
    const bearing = (map.getBearing() * Math.PI) / 180;
    const worldMetres = Math.hypot(across * Math.cos(bearing), down * Math.sin(bearing));
    const most = (MAX_BAR_PX * worldMetres) / (WORLD_PX_AT_ZOOM_0 * 2 ** map.getZoom());
    const power = 10 ** Math.floor(Math.log10(most));
    const length = Number((([5, 3, 2].find((step) => step * power <= most) ?? 1) * power).toPrecision(1));
    bar.style.width = `${(MAX_BAR_PX * length) / most}px`;
    if (!embedding.projection.crs) bar.textContent = `${length} units`;
    else bar.textContent = length >= 1000 ? `${length / 1000} km` : `${length} m`;
  }
  return {
    onAdd(map) {
      map.on('move', () => update(map));
      update(map);
      return bar;
    },
    onRemove: () => bar.remove(),
  };
}
