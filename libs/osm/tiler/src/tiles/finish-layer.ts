// The last stage for one layer of one tile: thin out, merge, and make valid.
import {
  cornersOf,
  dropShortLines,
  isStrictlyInside,
  joinLines,
  joinLinesEitherWay,
  reachesEdge,
  ringArea,
  simplify,
  validRings,
  type Box,
  type Path,
  type Shape,
} from '#libs/geo/geometry';
import type { MvtAttributes, MvtFeature } from '#libs/geo/vector-tile';
import type { LayerPlan, ZoomRules } from '../plan.js';
import { absorbShortLines, firstOfGroups, valueOf, without } from './groups.js';
import type { Style } from './style.js';

/** A feature's part of a tile, in the tile's units. */
export interface Piece {
  style: Style;
  zOrder: number;
  id: number | undefined;
  shape: Shape;
  attributes: MvtAttributes;
  /** All of it is from digests, and needs only to be joined. */
  isDigested: boolean;
}

/** A layer at one zoom. Its rules are in the tile's own units. */
export interface LayerAtZoom
  extends
    ZoomRules,
    Pick<
      LayerPlan,
      'simplifyAlgorithm' | 'rankAttribute' | 'keepsGreaterRank' | 'pointGroups' | 'undirected' | 'absorb'
    > {
  zoom: number;
  buffer: number;
  /** The tile with its buffer. */
  clipBox: Box;
}

export function isMerged({ kind }: Pick<Shape, 'kind'>, rules: ZoomRules): boolean {
  return kind === 'area' ? rules.mergePolygons : kind === 'line' ? rules.mergeLines : rules.mergePoints;
}

/** Drops what is too small to matter and simplifies the rest. What `clipBox` cut is only a part, so it stays. */
export function generalise(shape: Shape, layer: LayerAtZoom, clipBox: Box): Shape {
  const { minArea, minLength, tolerance, simplifyAlgorithm: algorithm } = layer;
  const { kind } = shape;
  let { paths } = shape;
  if (kind === 'area' && minArea > 0) {
    paths = paths.filter((ring) => Math.abs(ringArea(ring)) >= minArea || reachesEdge(ring, clipBox));
  } else if (kind === 'line' && minLength > 0) {
    paths = dropShortLines(paths, minLength, clipBox);
  }
  const kept = paths === shape.paths ? shape : { kind, paths };
  return tolerance > 0 ? simplify(kept, { tolerance, algorithm, clipBox }) : kept;
}

function thinPoints(pieces: Piece[], { gridSize, gridLimit, rankAttribute, keepsGreaterRank }: LayerAtZoom): Piece[] {
  const countBySquare = new Map<number, number>();
  return pieces.filter((piece) => {
    if (piece.shape.kind !== 'point') return true;
    const [x = 0, y = 0] = piece.shape.paths[0]!;
    const square = Math.floor(x / gridSize) * 2 ** 16 + Math.floor(y / gridSize);
    const rank = (countBySquare.get(square) ?? 0) + 1;
    countBySquare.set(square, rank);
    if (rankAttribute !== undefined) {
      const least = keepsGreaterRank ? Number(valueOf(piece.attributes, rankAttribute)) || 0 : 0;
      piece.attributes = [...without(piece.attributes, [rankAttribute]), rankAttribute, Math.max(rank, least)];
    }
    return rank <= gridLimit;
  });
}

/** Gathers the paths of pieces that are alike into the first of them. */
function gatherAlike(pieces: Piece[], layer: LayerAtZoom): Piece[] {
  const firsts = { point: new Map<string, Piece>(), line: new Map<string, Piece>(), area: new Map<string, Piece>() };
  return pieces.filter((piece) => {
    const { shape, style } = piece;
    if (!isMerged(shape, layer)) return true;
    const isRanked = shape.kind === 'point' && layer.rankAttribute !== undefined;
    const key = isRanked ? JSON.stringify(piece.attributes) : style.mergeKeyAt(layer.zoom);
    const first = firsts[shape.kind].get(key);
    if (first?.zOrder === piece.zOrder) {
      for (const path of shape.paths) first.shape.paths.push(path);
      first.isDigested &&= piece.isDigested;
      return false;
    }
    piece.shape = { kind: shape.kind, paths: shape.paths.slice() };
    firsts[shape.kind].set(key, piece);
    return true;
  });
}

/** Tiles that an area fills get the very same ring, wherever it started, so that the archive stores them once. */
function fills(rings: Path[], box: Box): boolean {
  const ring = rings[0]!;
  const isAlongEdge = rings.length === 1 && !isStrictlyInside(box, ring[0]!, ring[1]!);
  return isAlongEdge && ringArea(ring) === (box.maxX - box.minX) * (box.maxY - box.minY);
}

function finishPaths({ shape, isDigested }: Piece, layer: LayerAtZoom): Path[] {
  const { kind, paths } = shape;
  if (kind === 'point') return paths;
  if (kind === 'area' && fills(paths, layer.clipBox)) return [cornersOf(layer.clipBox).flat()];
  if (!isMerged(shape, layer)) return kind === 'area' ? validRings(paths) : paths;

  const join = layer.undirected ? joinLinesEitherWay : joinLines;
  const united = { kind, paths: kind === 'area' ? validRings(paths) : join(paths) };
  // To drop whole rings leaves the rest valid.
  if (isDigested) return generalise(united, { ...layer, tolerance: 0 }, layer.clipBox).paths;
  const general = generalise(united, layer, layer.clipBox);
  return kind === 'area' && general !== united ? validRings(general.paths) : general.paths;
}

/** `pieces` are in z-order. Those that are not to be merged have been generalised already. */
export function finishLayer(pieces: Piece[], layer: LayerAtZoom, out: MvtFeature[]): void {
  let kept = layer.pointGroups ? firstOfGroups(pieces, layer.pointGroups) : pieces;
  if (layer.gridSize > 0) kept = thinPoints(kept, layer);
  if (layer.absorb) absorbShortLines(kept, layer.absorb);
  if (layer.featureLimit > 0) kept = kept.slice(0, layer.featureLimit);
  if (layer.mergeLines || layer.mergePolygons || layer.mergePoints) kept = gatherAlike(kept, layer);
  for (const piece of kept) {
    const { id, shape, attributes } = piece;
    const paths = finishPaths(piece, layer);
    if (paths.length > 0)
      out.push({ id, attributes, shape: paths === shape.paths ? shape : { kind: shape.kind, paths } });
  }
}
