// How each library comes into a module, and into a page with no build step. The versions are those that are tested.

export interface Library {
  /** Names and versions on npm. */
  packages: Record<string, string>;
  /** The first lines of a module. */
  imports: string;
  /** For a page: stylesheets and classic scripts, each a package and a path in it. */
  files: string[];
  /** For a page: gives the script the names that `imports` does. */
  names?: string;
}

const CDN = 'https://unpkg.com';
const VERSIONS = {
  'maplibre-gl': '6.22',
  '@maplibre/maplibre-gl-geocoder': '1.9',
  leaflet: '1.9',
  'leaflet.vectorgrid': '1.3',
  ol: '10.11',
  'ol-mapbox-style': '13.11',
  'deck.gl': '9.4',
};
type Package = keyof typeof VERSIONS;

const onCdn = (name: Package, file: string) => `${CDN}/${name}@${VERSIONS[name]}/${file}`;
const packages = (...names: Package[]) => Object.fromEntries(names.map((name) => [name, VERSIONS[name]]));

export const MAPLIBRE: Library = {
  packages: packages('maplibre-gl'),
  imports: `import * as maplibregl from "maplibre-gl";
import "maplibre-gl/dist/maplibre-gl.css";
// As Vite names a worker. With another bundler, give the URL at which it puts this file.
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url";

maplibregl.setWorkerUrl(workerUrl);`,
  files: [onCdn('maplibre-gl', 'dist/maplibre-gl.css')],
  names: `import * as maplibregl from "${onCdn('maplibre-gl', 'dist/maplibre-gl.mjs')}";`,
};

export const GEOCODER: Library = {
  packages: packages('@maplibre/maplibre-gl-geocoder'),
  imports: `import MaplibreGeocoder from "@maplibre/maplibre-gl-geocoder";
import "@maplibre/maplibre-gl-geocoder/dist/maplibre-gl-geocoder.css";`,
  files: ['css', 'js'].map((ending) => onCdn('@maplibre/maplibre-gl-geocoder', `dist/maplibre-gl-geocoder.${ending}`)),
};

export const LEAFLET: Library = {
  packages: packages('leaflet'),
  imports: 'import L from "leaflet";\nimport "leaflet/dist/leaflet.css";',
  files: [onCdn('leaflet', 'dist/leaflet.css'), onCdn('leaflet', 'dist/leaflet.js')],
};

export const VECTOR_GRID: Library = {
  packages: packages('leaflet.vectorgrid'),
  imports: 'import "leaflet.vectorgrid";',
  files: [onCdn('leaflet.vectorgrid', 'dist/Leaflet.VectorGrid.bundled.js')],
};

/** `classes` has the path in `ol` of each name, such as `layer/Tile` for `Layer`. */
export function openLayers(classes: Record<string, string>, usesDegrees = true): Library {
  const entries = Object.entries(classes);
  const ifDegrees = (line: string) => (usesDegrees ? [line] : []);
  const imports = entries.map(([name, path]) => `import ${name} from "ol/${path}.js";`);
  const names = entries.map(([name, path]) => `const ${name} = ol.${path.replace('/', '.')};`);
  return {
    packages: packages('ol'),
    imports: [...imports, ...ifDegrees('import { fromLonLat } from "ol/proj.js";'), 'import "ol/ol.css";'].join('\n'),
    files: [onCdn('ol', 'ol.css'), onCdn('ol', 'dist/ol.js')],
    names: [...names, ...ifDegrees('const { fromLonLat } = ol.proj;')].join('\n'),
  };
}

export const OL_STYLE: Library = {
  packages: packages('ol-mapbox-style'),
  imports: 'import { apply } from "ol-mapbox-style";',
  files: [onCdn('ol-mapbox-style', 'dist/olms.js')],
  names: 'const { apply } = olms;',
};

export function deck(layer: 'MVTLayer' | 'TileLayer'): Library {
  const names = `{ ${layer === 'TileLayer' ? 'BitmapLayer, ' : ''}Deck, ${layer} }`;
  return {
    packages: packages('deck.gl'),
    imports: `import ${names} from "deck.gl";`,
    files: [onCdn('deck.gl', 'dist.min.js')],
    names: `const ${names} = deck;`,
  };
}
