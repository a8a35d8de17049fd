import { setImmediate as nextTurn } from 'node:timers/promises';
import { Controller, Inject } from '@nestjs/common';
import { hasCode } from '#libs/core/errors';
import { decompress, type TileCoord } from '#libs/geo/tile';
import { earthProjectionOf } from '#libs/geo/tile-grid';
import { ElevationReader } from '#libs/geo/tile/elevation';
import { api } from '#libs/service/http-api';
import { json, Route, type Call } from '../http/index.js';
import { KnownSources, Tiles } from '../tiles/index.js';
import { placeInPath } from './places.js';

@Controller()
export class ElevationController {
  constructor(
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(Tiles) private readonly tiles: Tiles,
  ) {}

  @Route(api.tiles.elevation)
  async one(call: Call) {
    const { source, terrain } = await this.terrainOf(call);
    const place = placeInPath(call, source);
    const [reading] = await terrain.read([place]);
    return reading ? json({ long: place.lon, lat: place.lat, ...reading }) : {};
  }

  @Route(api.tiles.elevations)
  async many(call: Call) {
    const { terrain } = await this.terrainOf(call);
    const { points } = await call.json(api.tiles.elevations);
    await nextTurn();
    const readings = await terrain.read(points.map(({ lon, lat, z }) => ({ lon, lat, z: z ?? undefined })));
    return json(readings.map((reading) => reading?.elevation ?? null));
  }

  private async terrainOf(call: Call) {
    const id = call.param('source');
    call.grant.requireSource(id);
    const source = await this.knownSources.describe(id);
    const placeOnGrid = earthProjectionOf(source.metadata.tileGrid)?.fromLonLat;
    return { source, terrain: new ElevationReader(source, (coord) => this.imageOf(call, id, coord), placeOnGrid) };
  }

  private async imageOf(call: Call, id: string, coord: TileCoord): Promise<Uint8Array | undefined> {
    call.signal.throwIfAborted();
    try {
      const { data, compression = 'identity' } = await this.tiles.serve(call, id, coord);
      return data instanceof Uint8Array ? await decompress({ data, compression }) : undefined;
    } catch (error) {
      // So a sparse source says that a tile is absent.
      if (hasCode(error, 'tile_not_found')) return undefined;
      throw error;
    }
  }
}
