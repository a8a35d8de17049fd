import type { Expiry } from '#libs/platform/events';
import { latToWorldY, lonToWorldX, matrixSize, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { earthProjectionOf, wrapsAround } from '#libs/geo/tile-grid';
import { parseKey } from '../tiles/index.js';

/** In tiles of zoom 0, with the margin of its source's tiles. */
interface Area {
  left: number;
  top: number;
  right: number;
  bottom: number;
  margin: number;
  /** How many of those go round the earth, or 0 if the grid does not. */
  around: number;
}

/** In tiles. It covers the buffers that tile makers use, and what an overzoomed member of a composite is cut to. */
const USUAL_MARGIN = 1 / 8;

const DATUM_SLACK_M = 20;

/** The farthest that the renderer lets a label reach from its anchor. */
const LABEL_EXTENT_PX = 512;

function areasIn({ bounds, margin = USUAL_MARGIN }: Expiry, grid: TileGrid | undefined): Area[] {
  const projection = earthProjectionOf(grid);
  const around = wrapsAround(grid) ? matrixSize(0, grid)[0] : 0;
  if (!bounds || !projection) return [{ left: 0, top: 0, right: Infinity, bottom: Infinity, margin, around }];
  if (!grid) {
    const [west, south, east, north] = bounds;
    const [left, top, right, bottom] = [lonToWorldX(west), latToWorldY(north), lonToWorldX(east), latToWorldY(south)];
    return [{ left, top, right, bottom, margin, around }];
  }
  const box = projection.boxOf(bounds);
  if (!box) return [];
  // The database may shift a datum in another way than we do.
  const slack = grid.crs === 'EPSG:4326' ? 0 : DATUM_SLACK_M / projection.crs!.metresPerUnit;
  const across = (x: number) => (x - grid.origin[0]) / grid.extentAtZoom0;
  const down = (y: number) => (grid.origin[1] - y) / grid.extentAtZoom0;
  const [left, right] = [across(box[0] - slack), across(box[2] + slack)];
  return [{ left, top: down(box[3] + slack), right, bottom: down(box[1] - slack), margin, around }];
}

function touches({ z, x, y }: TileCoord, area: Area, leastMargin: number): boolean {
  const side = 2 ** z;
  const margin = Math.max(area.margin, leastMargin);
  if (area.bottom * side < y - margin || area.top * side > y + 1 + margin) return false;
  const touchesColumn = (column: number) =>
    area.right * side >= column - margin && area.left * side <= column + 1 + margin;
  return touchesColumn(x) || touchesColumn(x - side * area.around) || touchesColumn(x + side * area.around);
}

/** Says which cache keys hold something that has expired. No box of `expiries` may cross 180°. `grids` are by source. */
export function expiredKeys(expiries: Expiry[], grids = new Map<string, TileGrid>()): (key: string) => boolean {
  const areasBySource = new Map<string, Area[]>();
  for (const expiry of expiries) {
    const areas = areasBySource.get(expiry.source) ?? [];
    areas.push(...areasIn(expiry, grids.get(expiry.source)));
    areasBySource.set(expiry.source, areas);
  }

  // This runs for every key in the cache, of which thousands share their sources.
  const areasByMembers = new Map<string, Area[]>();
  function areasOf(sources: string): Area[] {
    if (!areasByMembers.has(sources)) {
      const members = decodeURIComponent(sources).split(',');
      const ids = new Set([...members, ...members.map((member) => member.replace(/@.*/, ''))]);
      areasByMembers.set(
        sources,
        [...ids].flatMap((id) => areasBySource.get(id) ?? []),
      );
    }
    return areasByMembers.get(sources)!;
  }

  return (key) => {
    const parsed = parseKey(key);
    const areas = parsed ? areasOf(parsed.sources) : [];
    if (!parsed || areas.length === 0) return false;
    const { coord, sizePx, sources } = parsed;
    if (!coord) return true;
    const isComposite = sources.includes('%2C');
    const dataMargin = isComposite ? USUAL_MARGIN : 0;
    const leastMargin = sizePx ? LABEL_EXTENT_PX / sizePx : dataMargin;
    return areas.some((area) => touches(coord, area, leastMargin));
  };
}
