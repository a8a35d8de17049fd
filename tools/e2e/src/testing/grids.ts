// A server with the same things on each of several tile grids, and where GDAL says that they belong.
import { execFileSync } from 'node:child_process';
import { runCli, scratchFolder, startServer } from '#tools/testbed';
import { dotsOf, styleJson } from './pictures.js';

/** `cell` is the size of a 256 px tile's pixel at `zoom`, from the OGC's documents. `offset` is what a style adds. */
export const GRIDS = [
  {
    id: 'laea',
    name: 'EuropeanETRS89_LAEAQuad',
    crs: 'EPSG:3035',
    spot: [24.94, 60.17],
    zoom: 5,
    cell: 549.31640625,
    offset: 3,
  },
  {
    id: 'polar',
    name: 'UPSArcticWGS84Quad',
    crs: 'EPSG:5041',
    spot: [-68.7, 86.5],
    zoom: 8,
    cell: 501.7321578,
    offset: 0,
  },
  {
    id: 'degrees',
    name: 'WorldCRS84Quad',
    crs: 'EPSG:4326',
    spot: [151.2, -33.87],
    zoom: 7,
    cell: 0.0054931640625,
    offset: 1,
  },
];

export const KEY = 'key=k';

/** East before north. */
export function gdalTransform(from, to, point) {
  const out = execFileSync('gdaltransform', ['-s_srs', from, '-t_srs', to, '-output_xy'], { input: point.join(' ') });
  return String(out).trim().split(' ').map(Number);
}

const feature = (type, coordinates, properties = {}) => ({
  type: 'Feature',
  geometry: { type, coordinates },
  properties,
});

/** The spot, and two points far from it that give its source an extent. */
function spotsAround([lon, lat]) {
  const far = [
    [lon - 20, lat - 3],
    [lon + 20, lat + 3],
  ].map((place) => feature('Point', place));
  return JSON.stringify({
    type: 'FeatureCollection',
    features: [feature('Point', [lon, lat], { name: 'Spot' }), ...far],
  });
}

const served = (id) => ({ type: 'vector', url: `mbtiles://{${id}}` });

/**
 * Each grid has the vector source `ID`, the raster source `ID-image`, which is a red square around the spot, and the
 * style `ID-dots`, with a red dot on the spot and a blue one from GeoJSON. Gives the grids with `at`, the spot in their
 * units, and `near`, the degrees of the blue dot: 40 cells east of it and 30 south.
 */
export async function startGridServer(flags = []) {
  const grids = GRIDS.map((grid) => {
    const at = gdalTransform('EPSG:4326', grid.crs, grid.spot);
    return {
      ...grid,
      at,
      near: gdalTransform(grid.crs, 'EPSG:4326', [at[0] + 40 * grid.cell, at[1] - 30 * grid.cell]),
    };
  });
  const files = {
    'plan.geojson': JSON.stringify(feature('Point', [400, 600], { name: 'Desk' })),
    'plan-dots.json': styleJson({ plan: served('plan') }, [dotsOf('plan')]),
    'mixed.json': styleJson({ laea: served('laea'), polar: served('polar') }, [dotsOf('laea'), dotsOf('polar')]),
    'towns.csv': `name,lon,lat\nSpot,${grids[0].spot}\nFaraway,-150,-40\n`,
  };
  const sources = ['{ id = "plan", type = "geojson", path = "plan.geojson", tile_grid = "floor" }'];
  for (const { id, name, spot, near } of grids) {
    const blue = { ...dotsOf('near', 'blue'), 'source-layer': undefined };
    files[`${id}.geojson`] = spotsAround(spot);
    files[`${id}-dots.json`] = styleJson(
      { [id]: served(id), near: { type: 'geojson', data: feature('Point', near) } },
      [dotsOf(id), blue],
    );
    sources.push(`{ id = "${id}", type = "geojson", path = "${id}.geojson", tile_grid = "${name}", maxzoom = 10 }`);
    sources.push(`{ id = "${id}-image", type = "cog", path = "${id}.tif", tile_grid = "${name}" }`);
  }
  const styles = [...grids.map(({ id }) => `${id}-dots`), 'plan-dots', 'mixed'];
  const cwd = scratchFolder({
    ...files,
    'config.toml': `
      sources = [${sources.join(', ')}]
      styles = [${styles.map((id) => `{ id = "${id}", path = "${id}.json" }`).join(', ')}]
      tile_grids.floor = { crs = "simple", origin = [0, 1024], extent_at_zoom0 = 1024 }
      auth.keys = [{ key = "k" }, { key = "narrow", sources = ["laea"], styles = ["polar-dots"] }]
      search.indexes = [{ id = "towns", path = "towns.search" }]
      render.pool_size = 1`,
  });
  for (const { id, crs, at, cell } of grids) {
    const corners = [at[0] - 20 * cell, at[1] + 20 * cell, at[0] + 20 * cell, at[1] - 20 * cell].map(String);
    const red = ['-bands', '3', '-burn', '255', '-burn', '0', '-burn', '0', '-co', 'PHOTOMETRIC=RGB'];
    execFileSync('gdal_create', ['-outsize', '80', '80', ...red, '-a_srs', crs, '-a_ullr', ...corners, `${id}.tif`], {
      cwd,
    });
  }
  await runCli(['index', 'towns.csv', '--output', 'towns.search'], { cwd });
  const server = await startServer(['--config', 'config.toml', ...flags], { cwd });
  return { server, cwd, grids: Object.fromEntries(grids.map((grid) => [grid.id, grid])) };
}
