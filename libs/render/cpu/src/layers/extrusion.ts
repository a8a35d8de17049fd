// Each roof and wall is a polygon in a plane of its own. A buffer of depths decides which one a pixel shows.
import { shiftOf, valuesOf, type Frame } from '../frame.js';
import { determinant, type Matrix3 } from '../geometry/matrix.js';
import { distance, polygonsOf, projectPath, signedArea, type Path } from '../geometry/path.js';
import { Bitmap } from '../pixels/bitmap.js';
import { mix } from '../pixels/color.js';
import { Footprint } from '../pixels/footprint.js';
import { scanPolygon } from '../pixels/polygon.js';
import type { Shader } from '../pixels/shade.js';
import { EXTENT, POLYGON, type Feature, type FeatureTile } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import type { Values } from '../style/values.js';
import type { View } from '../view.js';
import { Light } from './extrusion-light.js';
import { patternShader } from './pattern.js';

/** A tile is seen from this many times as far away: straight down everywhere, so that roofs meet at its seams. */
const TILE_EYE_FACTOR = 1e6;

/** A face this little farther than the one before it still covers it, as one at the same depth does. */
const DEPTH_TOLERANCE = 1e-6;

/** How one feature's faces are coloured. */
interface Surfaces {
  /** Over tile units. */
  roof: Shader;
  /** Over the units along a wall that starts `travelled` units round its ring, and metres up. */
  wall(caught: number, travelled: number): Shader;
}

/** Draws the extrusion layers of one picture, which hide one another by depth and not by their order. */
export class Extruder {
  /** For each pixel, 1 / depth − 1, which keeps its precision near the ground. */
  private readonly nearness: Float32Array;
  private readonly light: Light;
  private readonly plane = new Footprint();
  /** What a metre of height adds to a point's homogeneous place in the picture. */
  private readonly up: [x: number, y: number, depth: number];
  private readonly view: View;

  constructor(private readonly frame: Frame) {
    const { view } = frame;
    const { viewport } = view;
    this.view = view;
    this.nearness = new Float32Array(view.width * view.height).fill(-Infinity);
    this.light = new Light(frame.style.light, view);
    const pxPerMetre = viewport.worldPx / view.worldMetresAt(...viewport.center)[1];
    const eyePx = viewport.eyeDistancePx * (view.isTile ? TILE_EYE_FACTOR : 1);
    const depth = (-Math.cos(viewport.pitchRadians) * pxPerMetre) / eyePx;
    const rise = Math.sin(viewport.pitchRadians) * pxPerMetre * view.ratio;
    this.up = [(view.width / 2) * depth, (view.height / 2) * depth - rise, depth];
  }

  draw(bitmap: Bitmap, layer: Layer, tiles: ViewTile<FeatureTile>[]): void {
    const { frame, view } = this;
    const solid = new Bitmap(bitmap.width, bitmap.height);
    for (const tile of tiles) {
      const values = valuesOf(frame, layer, tile);
      const shift = shiftOf(view, values, 'fill-extrusion');
      const matrix = tile.movedMatrix(shift);
      const visible = tile.unitsOf(view.visibleGround);
      // What stands between the eye and the picture's lower edge may rise into the picture.
      const marginPx = distance(...shift) + view.viewport.eyeDistancePx * Math.sin(view.viewport.pitchRadians);

      for (const feature of layer.select(tile)) {
        if (feature.type !== POLYGON || !feature.isNear(visible, marginPx / tile.pxPerUnit)) continue;
        const base = Math.max(0, values.number('fill-extrusion-base', feature));
        const height = Math.max(0, values.number('fill-extrusion-height', feature));
        const surfaces = this.surfacesOf(values, feature, tile, [base, height]);
        if (!surfaces) continue;
        for (const rings of polygonsOf(feature.readPaths())) {
          const winding = Math.sign(signedArea(rings[0]!));
          if (height !== base && !view.isTile) {
            for (const ring of rings) this.drawWalls(solid, matrix, ring, winding, [base, height], surfaces);
          }
          this.drawFace(solid, this.raised(matrix, height), rings, surfaces.roof);
        }
      }
    }
    bitmap.overlay(solid, valuesOf(frame, layer).share('fill-extrusion-opacity'));
  }

  /** Undefined if the feature is not drawn. */
  private surfacesOf(
    values: Values,
    feature: Feature,
    tile: ViewTile<unknown>,
    [base, height]: Span,
  ): Surfaces | undefined {
    const { light, frame } = this;
    const hasGradient = values.flag('fill-extrusion-vertical-gradient');
    const atFoot = hasGradient ? light.gradient(0, base, height) : 1;
    const atTop = hasGradient ? light.gradient(1, base, height) : 1;
    const shareUp = (metres: number) => (metres - base) / (height - base);

    if (!values.layer.has('fill-extrusion-pattern')) {
      const color = values.color('fill-extrusion-color', feature);
      const roof = light.shade(color, light.onRoof);
      return {
        roof: () => roof,
        wall(caught) {
          const [foot, top] = [light.shade(color, caught, atFoot), light.shade(color, caught, atTop)];
          return (_, metres) => mix(foot, top, Math.min(256, Math.max(0, shareUp(metres) * 256)) | 0);
        },
      };
    }

    const name = values.imageName('fill-extrusion-pattern', feature);
    const image = name && frame.sprites.find(name, frame.omissions);
    if (!image) return undefined;
    const pattern = patternShader(image, tile, 1);
    // MapLibre's scale for a wall's pattern, which is near to true at middle latitudes.
    const unitsPerMetre = 2 ** tile.coord.z / (EXTENT / 2);
    return {
      roof: (x, y) => light.shadePattern(pattern(x, y), light.onRoof),
      wall: (caught, travelled) => (along, metres) =>
        light.shadePattern(
          pattern(travelled - along, -metres * unitsPerMetre),
          caught,
          atFoot + (atTop - atFoot) * shareUp(metres),
        ),
    };
  }

  private drawWalls(
    solid: Bitmap,
    m: Matrix3,
    ring: Path,
    winding: number,
    [base, height]: Span,
    surfaces: Surfaces,
  ): void {
    const { up } = this;
    let travelled = 0;
    for (let at = 2; at < ring.length; at += 2) {
      const [x0, y0, x1, y1] = [ring[at - 2]!, ring[at - 1]!, ring[at]!, ring[at + 1]!];
      const length = distance(x1 - x0, y1 - y0);
      // An edge along the cut outside the tile is no real wall.
      const isCut = (x0 === x1 && (x0 < 0 || x0 > EXTENT)) || (y0 === y1 && (y0 < 0 || y0 > EXTENT));
      if (length === 0 || isCut) continue;
      travelled += length;
      const [east, south] = [(x1 - x0) / length, (y1 - y0) / length];
      // prettier-ignore
      const wall: Matrix3 = [
        m[0] * east + m[1] * south, up[0], m[0] * x0 + m[1] * y0 + m[2],
        m[3] * east + m[4] * south, up[1], m[3] * x0 + m[4] * y0 + m[5],
        m[6] * east + m[7] * south, up[2], m[6] * x0 + m[7] * y0 + m[8],
      ];
      const outline = [0, base, length, base, length, height, 0, height, 0, base];
      const facesEye = determinant(wall) * winding > 0;
      if (facesEye)
        this.drawFace(
          solid,
          wall,
          [outline],
          surfaces.wall(this.light.onWall(-south * winding, east * winding), travelled),
        );
    }
  }

  private raised(m: Matrix3, metres: number): Matrix3 {
    const [x, y, depth] = this.up;
    return [m[0], m[1], m[2] + x * metres, m[3], m[4], m[5] + y * metres, m[6], m[7], m[8] + depth * metres];
  }

  private drawFace(solid: Bitmap, matrix: Matrix3, rings: Path[], shader: Shader): void {
    const { plane, nearness } = this;
    if (!plane.face(matrix)) return;
    const projected = rings.map((ring) => projectPath(matrix, ring));
    scanPolygon(projected, this.view.wholeClip, (y, from, to) => {
      for (let x = from, at = y * solid.width + from; x < to; x++, at++) {
        const w = plane.wAt(x, y);
        if (w - 1 + Math.abs(w - 1) * DEPTH_TOLERANCE < nearness[at]!) continue;
        nearness[at] = w - 1;
        solid.pixels[at] = shader(plane.uAt(x, y) / w, plane.vAt(x, y) / w);
      }
    });
  }
}

type Span = [baseMetres: number, heightMetres: number];
