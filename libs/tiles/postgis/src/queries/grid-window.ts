// How a table's rows reach a tile of a grid other than Web Mercator. A geometry in another system is first cut to the
// tile's surroundings, which keeps it from where a projection fails, and then gets more points, so that its edges bend.
import type { Crs } from '#libs/geo/crs';
import { domainOf, type Domain } from '#libs/geo/geometry';
import { pointsOver, tileBox, unionOfBounds, type Bounds, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { boxOfBounds, earthProjectionOf, halvesOf, intersectionOf, type GridProjection } from '#libs/geo/tile-grid';
import type { PublishedTable } from '../catalog/publication.js';
import { crsOfTable, isGeography, isPoints, plainGeometry, unwrapped, WGS84 } from './geometry.js';
import { quoted } from './quote.js';
import { diagonalText, outlineText } from './windows.js';

export interface WindowSql {
  /** In the grid's system. */
  shape: string;
  /** What `shape` needs after the table in FROM. */
  lateral: string;
  condition?: string;
}

/** Gives the placeholder of a value. */
export type Bind = (value: string | number) => string;

/** The database may shift a datum in another way than we do. */
const DATUM_SLACK_M = 20;
const STEPS_PER_TILE = 32;
const MAX_STEP_M = 100_000;
/** In tiles: how much is kept of a geometry that is not to be clipped. */
const UNCLIPPED_MARGIN = 16;
const PLANE_REACH_M = 4e7;
const EARTH_RADIUS_M = 6_378_137;
const RADIANS = Math.PI / 180;

const arrayText = (items: (string | number)[]) => `{${items.map((item) => `"${item}"`).join()}}`;
const sizeOf = ([minX, minY, maxX, maxY]: Bounds) => Math.max(maxX - minX, maxY - minY);
const turned = ([west, south, east, north]: Bounds, turn: number): Bounds => [west + turn, south, east + turn, north];

export class GridWindows {
  private readonly gis: string;
  private readonly column: string;
  private readonly projection?: GridProjection;
  private readonly domain?: Domain;
  private readonly crs?: Crs;

  constructor(
    private readonly table: PublishedTable,
    private readonly grid: TileGrid,
  ) {
    this.gis = quoted(table.postgis);
    this.column = `t.${quoted(table.geometry.name)}`;
    this.projection = earthProjectionOf(grid);
    this.domain = this.projection && domainOf(grid);
    this.crs = crsOfTable(table);
  }

  /** Undefined for a tile that can show nothing. */
  sqlFor(coord: TileCoord, bind: Bind): WindowSql | undefined {
    const { table, crs, projection } = this;
    const isOwn = table.srid === table.systems!.gridSrid && !isGeography(table);
    const box = tileBox(coord, this.grid, table.buffer / table.extent);
    if (isOwn && !projection?.crs!.isPlainDegrees) {
      const condition = this.overlaps(this.geometry(bind(diagonalText(box, table.srid))));
      return { shape: plainGeometry(table), lateral: '', condition };
    }
    if (!projection || !crs) return this.byDatabase(box, bind);
    const areas = this.areasOf(coord, table.buffer / table.extent);
    if (areas.length === 0) return undefined;
    const kept = table.isClipped ? areas : this.areasOf(coord, UNCLIPPED_MARGIN);
    if (isGeography(table)) return this.ofGeography(coord, kept, bind);
    return crs.isPlainDegrees ? this.ofDegrees(areas, kept, bind) : this.ofProjected(coord, areas, kept, bind);
  }

  private get isPolar(): boolean {
    return this.domain!.parts[0]?.[0] === -Infinity;
  }

  private geometry = (placeholder: string) => `${placeholder}::${this.gis}.geometry`;
  private overlaps = (box: string) => `${this.column} OPERATOR(${this.gis}.&&) ${box}`;
  private onGrid = (sql: string) => `${this.gis}.ST_Transform(${sql}, ${this.table.systems!.gridSrid})`;

  private geometries(boxes: Bounds[], srid: number, bind: Bind): string {
    return `${bind(arrayText(boxes.map((box) => diagonalText(box, srid))))}::text[]::${this.gis}.geometry[]`;
  }

  /** The tile's surroundings in degrees, in pieces that the projection does not tear. They may pass 180°. */
  private areasOf(coord: TileCoord, margin: number): Bounds[] {
    const { projection, grid } = this;
    const { isPlainDegrees, metresPerUnit } = projection!.crs!;
    if (isPlainDegrees) return [tileBox(coord, grid, margin)];
    const slack = DATUM_SLACK_M / metresPerUnit / (grid.extentAtZoom0 / 2 ** coord.z);
    const bounds = projection!.tileBounds(coord, margin + slack);
    if (!bounds) return [];
    const whole: Bounds = [bounds[0], bounds[1], bounds[2] < bounds[0] ? bounds[2] + 360 : bounds[2], bounds[3]];
    return this.domain!.parts.flatMap((part) =>
      (this.isPolar ? [0] : [0, -360, 360]).flatMap((turn) => {
        const area = intersectionOf(turned(whole, turn), part);
        if (!area || area[0] >= area[2] || area[1] >= area[3]) return [];
        return [turned(area, -360 * Math.round((area[0] + area[2]) / 720))];
      }),
    );
  }

  /** From degrees to the grid. `shape` is used many times over, so it should be a column. */
  private cutTo(areas: Bounds[], shape: string, bind: Bind): string {
    const { gis } = this;
    const isFlat = this.projection!.crs!.isPlainDegrees;
    const step = `${bind(isFlat ? 1000 : Math.min(1, sizeOf(unionOfBounds(areas)) / STEPS_PER_TILE))}::float8`;
    const pieces = areas.flatMap(([west, south, east, north]) => {
      // Clipping drops what lies on the box's edge, as a point at a pole would.
      const [bottom, top] = [south <= -90 ? -91 : south, north >= 90 ? 91 : north];
      if (this.isPolar && east - west >= 360) return [{ box: [-720, bottom, 720, top] as Bounds, turn: 0 }];
      return [0, -360, 360].map((turn) => ({ box: turned([west, bottom, east, top], turn), turn }));
    });
    const boxes = this.geometries(
      pieces.map(({ box }) => box),
      WGS84,
      bind,
    );
    const turns = `${bind(arrayText(pieces.map(({ turn }) => turn)))}::float8[]`;
    const cut = `(SELECT ${gis}.ST_Collect(${gis}.ST_Translate(${gis}.ST_ClipByBox2D(${shape}, box), -turn, 0))
      FROM unnest(${boxes}, ${turns}) AS pieces(box, turn) WHERE ${shape} OPERATOR(${gis}.&&) box)`;
    const inside = `${shape} OPERATOR(${gis}.@) ${this.geometry(bind(diagonalText(pieces[0]!.box, WGS84)))}`;
    return this.onGrid(`${gis}.ST_Segmentize(CASE WHEN ${inside} THEN ${shape} ELSE ${cut} END, ${step})`);
  }

  /** OFFSET keeps the planner from working a geometry out again for each use. */
  private static lateral(sql: string, name: string): string {
    return `, LATERAL (SELECT ${sql} AS shape OFFSET 0) AS ${name}`;
  }

  /** As PostGIS has it, a step from 179 to -179 in a plain geometry goes the long way. */
  private ofDegrees(areas: Bounds[], kept: Bounds[], bind: Bind): WindowSql {
    const { table, gis } = this;
    const searched = areas.flatMap((area) => [0, -360, 360].map((turn) => turned(area, turn)));
    const possible = searched.filter(([west, , east]) => east >= -360 && west <= 360);
    const condition = this.overlaps(`ANY (${this.geometries(possible, table.srid, bind)})`);
    if (isPoints(table) && !this.projection!.crs!.isPlainDegrees)
      return { shape: this.onGrid(plainGeometry(table)), lateral: '', condition };
    const lateral = GridWindows.lateral(`${gis}.ST_SetSRID(${plainGeometry(table)}, ${WGS84})`, 'degrees');
    return { shape: this.cutTo(kept, 'degrees.shape', bind), lateral, condition };
  }

  private ofGeography(coord: TileCoord, kept: Bounds[], bind: Bind): WindowSql {
    const { table, gis } = this;
    const lateral =
      GridWindows.lateral(`${gis}.ST_Transform(${plainGeometry(table)}, ${WGS84})`, 'degrees') +
      GridWindows.lateral(unwrapped(table, 'degrees.shape'), 'whole');
    let shape = this.cutTo(kept, 'whole.shape', bind);
    if (this.isPolar) {
      // Near a pole an arc is straight on the grid, and far from straight in degrees.
      const [, south, , north] = this.domain!.parts[0]!;
      const map = this.geometry(bind(diagonalText([-181, south, 181, north], WGS84)));
      shape = `CASE WHEN degrees.shape OPERATOR(${gis}.@) ${map} THEN ${this.onGrid('degrees.shape')} ELSE ${shape} END`;
    }
    const circle = this.circleAround(coord);
    const centre = circle && `${bind(`SRID=${table.srid};POINT(${circle.centre.join(' ')})`)}::${gis}.geography`;
    const condition = circle && `${gis}.ST_DWithin(${this.column}, ${centre}, ${bind(circle.radiusM)}::float8, false)`;
    return { shape, lateral, condition };
  }

  /** Undefined for a tile that is much of the globe. */
  private circleAround({ z, x, y }: TileCoord): { centre: [number, number]; radiusM: number } | undefined {
    const margin = this.table.buffer / this.table.extent;
    const at = (across: number, down: number) => this.projection!.toLonLat(across / 2 ** z, down / 2 ** z);
    const centre = at(x + 0.5, y + 0.5);
    const angles = [...pointsOver([x - margin, y - margin, x + 1 + margin, y + 1 + margin], 2)].map((point) => {
      const [lon, lat] = at(...point);
      const haversine = (degrees: number) => Math.sin((degrees * RADIANS) / 2) ** 2;
      const across = Math.cos(lat * RADIANS) * Math.cos(centre[1] * RADIANS) * haversine(lon - centre[0]);
      return 2 * Math.asin(Math.sqrt(Math.abs(haversine(lat - centre[1]) + across)));
    });
    const angle = Math.max(...angles) * 1.1;
    return angle < 0.7 && Math.abs(centre[0]) <= 180
      ? { centre, radiusM: angle * EARTH_RADIUS_M + DATUM_SLACK_M }
      : undefined;
  }

  private ownBoxesOf(areas: Bounds[]): Bounds[] {
    const crs = this.crs!;
    const reach = PLANE_REACH_M / crs.metresPerUnit;
    const halves = areas.flatMap(([west, south, east, north]) => {
      const [bottom, top] = [Math.max(-90, south), Math.min(90, north)];
      if (east - west >= 360) return [[-180, bottom, 180, top] as Bounds];
      const wrapped = (lon: number) => lon - 360 * Math.round(lon / 360 - Math.sign(lon) * 1e-12);
      return halvesOf([wrapped(west), bottom, wrapped(east), top]);
    });
    const boxes = halves.flatMap((half) => {
      const box = boxOfBounds(crs, half, [-reach, -reach, reach, reach]);
      const slack = DATUM_SLACK_M / crs.metresPerUnit;
      return box ? [box.map((side, index) => side + (index < 2 ? -slack : slack)) as Bounds] : [];
    });
    // A row must not be drawn twice.
    const overlap = boxes.some((box, index) => boxes.slice(0, index).some((other) => intersectionOf(box, other)));
    return overlap ? [unionOfBounds(boxes)] : boxes;
  }

  private ofProjected(coord: TileCoord, areas: Bounds[], kept: Bounds[], bind: Bind): WindowSql | undefined {
    const { table, gis, grid } = this;
    const [searched, boxes] = [this.ownBoxesOf(areas), this.ownBoxesOf(kept)];
    if (searched.length === 0) return undefined;
    const condition = this.overlaps(`ANY (${this.geometries(searched, table.srid, bind)})`);
    const tileM = (grid.extentAtZoom0 / 2 ** coord.z) * this.projection!.crs!.metresPerUnit;
    const isDirect = !this.domain!.endsAt180 && (this.isPolar || (kept.length === 1 && tileM < 2e6));
    const stepM = Math.min(MAX_STEP_M, tileM / STEPS_PER_TILE) / (isDirect ? 1 : 8);
    const step = Math.max(stepM / this.crs!.metresPerUnit, Math.max(...boxes.map(sizeOf)) / 4096);
    const near = isPoints(table)
      ? 'own.shape'
      : `${gis}.ST_Segmentize((SELECT ${gis}.ST_Collect(${gis}.ST_ClipByBox2D(own.shape, box))
          FROM unnest(${this.geometries(boxes, table.srid, bind)}) AS box
          WHERE own.shape OPERATOR(${gis}.&&) box), ${bind(step)}::float8)`;
    const own = GridWindows.lateral(plainGeometry(table), 'own');
    if (isDirect) return { shape: this.onGrid(near), lateral: own, condition };
    const lateral =
      own +
      GridWindows.lateral(`${gis}.ST_Transform(${near}, ${WGS84})`, 'degrees') +
      GridWindows.lateral(unwrapped(table, 'degrees.shape'), 'whole');
    return { shape: this.cutTo(kept, 'whole.shape', bind), lateral, condition };
  }

  /** For systems that only the database knows, such as those of another planet. */
  private byDatabase(box: Bounds, bind: Bind): WindowSql {
    const { table, gis } = this;
    const outline = this.geometry(bind(outlineText(box, table.systems!.gridSrid, STEPS_PER_TILE)));
    const condition = isGeography(table) ? undefined : this.overlaps(`${gis}.ST_Transform(${outline}, ${table.srid})`);
    return { shape: this.onGrid(plainGeometry(table)), lateral: '', condition };
  }
}
