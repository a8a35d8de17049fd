import type { GeoJSON, Geometry, Position } from 'geojson';
import { areaOf, clip, shapeProjector, WORLD_UNITS, type Path, type Shape } from '#libs/geo/geometry';
import type { LonLat } from '#libs/geo/tile/browser';
import { matrixSize } from '#libs/geo/tile-grid';
import type { Embedding } from '../embedding.js';

/** Holes turn the other way, and follow their outer ring. */
function polygonsOf(rings: Path[]): Path[][] {
  const polygons: Path[][] = [];
  for (const ring of rings) {
    if (areaOf([ring]) > 0) polygons.push([ring]);
    else polygons.at(-1)?.push(ring);
  }
  return polygons;
}

/** Takes shapes in degrees to the map. They are cut to the grid, and their edges bend as finely as its `zoom` needs. */
export class ShapeEmbedder {
  private readonly projector;

  constructor(
    private readonly embedding: Embedding,
    zoom?: number,
  ) {
    this.projector = shapeProjector(embedding.grid, zoom);
  }

  /** Of lines, or of an outer ring and its holes. Rings come back closed. */
  paths(kind: 'line' | 'area', paths: LonLat[][]): LonLat[][] {
    const flat = paths.map((path) => path.flat());
    return this.onGrid({ kind, paths: this.projector.ofPaths(kind, flat) }).map((path) => this.places(path, kind));
  }

  /** Features keep their order and their properties. One that is off the grid has no geometry left. */
  geoJson(data: GeoJSON): GeoJSON {
    if (data.type === 'FeatureCollection') {
      return { ...data, features: data.features.map((feature) => this.geoJson(feature) as typeof feature) };
    }
    if (data.type !== 'Feature') return this.geometry(data) ?? { type: 'GeometryCollection', geometries: [] };
    return { ...data, geometry: (data.geometry && this.geometry(data.geometry)) as Geometry };
  }

  private geometry(geometry: Geometry): Geometry | null {
    const parts = this.projector.ofGeometry(geometry).flatMap((shape) => this.partOf(shape) ?? []);
    return parts.length > 1 ? { type: 'GeometryCollection', geometries: parts } : (parts[0] ?? null);
  }

  private partOf(shape: Shape): Geometry | undefined {
    const paths = this.onGrid(shape);
    const placesOf = (path: Path) => this.places(path, shape.kind);
    const typed = (type: string, parts: unknown[]) =>
      parts.length === 0
        ? undefined
        : ((parts.length > 1
            ? { type: `Multi${type}`, coordinates: parts }
            : { type, coordinates: parts[0] }) as Geometry);
    if (shape.kind === 'point') return typed('Point', paths.flatMap<Position>(placesOf));
    if (shape.kind === 'line') return typed('LineString', paths.map(placesOf));
    return typed(
      'Polygon',
      polygonsOf(paths).map((rings) => rings.map(placesOf)),
    );
  }

  private onGrid(shape: Shape): Path[] {
    const [columns, rows] = matrixSize(0, this.embedding.grid);
    return clip(shape, { minX: 0, minY: 0, maxX: columns * WORLD_UNITS, maxY: rows * WORLD_UNITS }).paths;
  }

  private places(path: Path, kind: Shape['kind']): LonLat[] {
    const count = path.length / 2;
    return Array.from({ length: count + (kind === 'area' ? 1 : 0) }, (_, index) => {
      const at = 2 * (index % count);
      return this.embedding.mapOfGridPoint([path[at]! / WORLD_UNITS, path[at + 1]! / WORLD_UNITS]);
    });
  }
}
