// This library also runs in the browser, so it imports nothing from Node.
export { gridBox, matrixSize, tileBox, WEB_MERCATOR, type Box, type TileGrid } from '#libs/geo/tile/browser';
export { BUILT_IN_GRID_NAMES, builtInGrid, knownGrid } from './built-in.js';
export { documentOfGrid, gridOfDocument, type TileMatrixSet } from './document.js';
export { boundsOfBox, boxOfBounds, halvesOf, intersectionOf } from './extents.js';
export {
  checkedGrid,
  commonGrid,
  gridName,
  isOnEarth,
  isWebMercator,
  rangeOfBox,
  sameGrid,
  SIMPLE_CRS,
  squareZoomOf,
  unlessWebMercator,
} from './grid.js';
export { boundsOfRange, earthProjectionOf, tileNear, wholeRange, wrapsAround } from './places.js';
export { loadProjection, projectionOf, type GridProjection } from './projection.js';
export { gridOfMetadata, ZOOM_OFFSET_KEY } from './stored.js';
