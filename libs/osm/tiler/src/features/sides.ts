import { boxOf, isStrictlyInside, windingAt, type Path, type Point } from '#libs/geo/geometry';
import type { FeatureProperties } from '#libs/osm/profile';
import type { HeldPoint } from './feature-writer.js';

/** In world units: more than rounding moves an edge, and less than any area is wide. */
const STEP_ASIDE = 8;

/** A point just to the left of a line's longest segment, and one just to its right. */
function pointsBeside(line: Path): [left: Point, right: Point] {
  const lengthAt = (i: number) => Math.hypot(line[i + 2]! - line[i]!, line[i + 3]! - line[i + 1]!);
  let at = 0;
  for (let i = 2; i + 2 < line.length; i += 2) if (lengthAt(i) > lengthAt(at)) at = i;
  const [east, south] = [line[at + 2]! - line[at]!, line[at + 3]! - line[at + 1]!];
  const [x, y, share] = [line[at]! + east / 2, line[at + 1]! + south / 2, STEP_ASIDE / lengthAt(at)];
  return [
    [x + south * share, y - east * share],
    [x - south * share, y + east * share],
  ];
}

interface Side {
  point: Point;
  /** Of the regions that hold the point, that of the first object. */
  region?: { name: string; order: number };
}

/** Names the regions on each side of lines. It keeps two points of each line, and needs one region at a time. */
export class SideFinder {
  private readonly lines: [left: Side, right: Side][] = [];
  private readonly sidesByRegion = new Map<string, Side[]>();

  addLine({ shape, properties }: HeldPoint): void {
    const [left, right] = pointsBeside(shape.paths[0]!);
    const sides: [Side, Side] = [{ point: left }, { point: right }];
    this.lines.push(sides);
    for (const name of properties.sides!.regions) {
      const known = this.sidesByRegion.get(name);
      if (known) known.push(...sides);
      else this.sidesByRegion.set(name, [...sides]);
    }
  }

  /** All the lines must have been added. */
  addRegion({ shape: { paths }, properties, order }: HeldPoint): void {
    const name = properties.region!;
    const box = boxOf(paths);
    for (const side of this.sidesByRegion.get(name) ?? []) {
      const isEarlier = order < (side.region?.order ?? Infinity);
      if (isEarlier && isStrictlyInside(box, ...side.point) && windingAt(paths, ...side.point) > 0)
        side.region = { name, order };
    }
  }

  /** The properties of the line that was added as `number`, with the attributes that name what lies on each side. */
  named(number: number, { sides, ...properties }: FeatureProperties): FeatureProperties {
    const [left, right] = this.lines[number]!.map(({ region }) => region?.name);
    // An extract seldom has all of its neighbour, which is then on the side that is left over.
    const otherThan = (known: string | undefined) => known && sides!.regions.find((name) => name !== known);
    const named = { [sides!.left]: left ?? otherThan(right), [sides!.right]: right ?? otherThan(left) };
    return { ...properties, attributes: { ...properties.attributes, ...named } };
  }
}
