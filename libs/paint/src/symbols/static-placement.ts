import { boxAround, grow, intersects, move, type Box } from '../geometry/box.js';
import { clamp, depthAt, project } from '../geometry/matrix.js';
import { NEAR_DEPTH } from '../geometry/path.js';
import type { View } from '../view.js';
import {
  byPriority,
  Candidate,
  conflicts,
  type Claim,
  type LabelSheet,
  type Sites,
  type Verdict,
} from './candidate.js';
import { radiusOf } from './extent.js';
import type { Label } from './layer-layout.js';

/** Labels this far outside the picture still take part, so that those at its edge are placed as any other. */
const MARGIN_PX = 100;

/** Labels farther off than this would crowd the horizon. */
const MAX_DEPTH = 5;

const CELL_PX = 48;

/** Places the labels of one picture: each in turn, from the most important, takes its room if that is free. */
export function placeForPicture(view: View, sites: Sites, sheets: LabelSheet[]): Map<Candidate, Verdict> {
  const area = grow(view.area, MARGIN_PX);
  const candidates = sheets.flatMap((sheet) =>
    sheet.labels
      .filter((label) => isNear(view, sheet, label, area))
      .map((label) => new Candidate(sites, label, sheet.tile, view.viewport.bearingRadians)),
  );

  const grid = new ClaimGrid(area);
  const verdicts = new Map<Candidate, Verdict>();
  for (const candidate of candidates.sort(byPriority)) {
    const verdict = candidate.decide((room, overlap) =>
      grid.cellsUnder(room.box).every((claims) => !claims.some((claim) => conflicts(claim, room, overlap))),
    );
    if (!verdict) continue;
    verdicts.set(candidate, verdict);
    for (const claim of verdict.claims) for (const claims of grid.cellsUnder(claim.room.box)) claims.push(claim);
  }
  return verdicts;
}

function isNear(view: View, { tile }: LabelSheet, { anchor, extent }: Label, area: Box): boolean {
  const depth = depthAt(tile.matrix, anchor.x, anchor.y);
  if (depth < NEAR_DEPTH || depth > MAX_DEPTH) return false;
  const [x, y] = project(tile.matrix, anchor.x, anchor.y);
  const radius = radiusOf(move(extent, -anchor.x * tile.pxPerUnit, -anchor.y * tile.pxPerUnit));
  return intersects(boxAround(x / view.ratio, y / view.ratio, radius), area);
}

/** The claims made so far, by the cells that they touch. What lies outside the area counts as in its outer cells. */
class ClaimGrid {
  private readonly columns: number;
  private readonly rows: number;
  private readonly cells: Claim[][];

  constructor(private readonly area: Box) {
    this.columns = Math.ceil((area.right - area.left) / CELL_PX);
    this.rows = Math.ceil((area.bottom - area.top) / CELL_PX);
    this.cells = Array.from({ length: this.columns * this.rows }, () => []);
  }

  cellsUnder(box: Box): Claim[][] {
    const columnAt = (x: number) => clamp(Math.floor((x - this.area.left) / CELL_PX), 0, this.columns - 1);
    const rowAt = (y: number) => clamp(Math.floor((y - this.area.top) / CELL_PX), 0, this.rows - 1);
    const cells: Claim[][] = [];
    for (let row = rowAt(box.top); row <= rowAt(box.bottom); row++) {
      for (let column = columnAt(box.left); column <= columnAt(box.right); column++)
        cells.push(this.cells[row * this.columns + column]!);
    }
    return cells;
  }
}
