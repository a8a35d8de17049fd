import { Controller, Inject } from '@nestjs/common';
import { hasCode, TilewrightError } from '#libs/core/errors';
import { mediaTypeOf, parseTileFormat, type TileCoord, type TileFormat } from '#libs/geo/tile';
import { api } from '#libs/service/http-api';
import { json, Route, VARIES_BY_ACCEPT, type Call, type Content } from '../http/index.js';
import { acceptedFormat, langOf, parseImageFormat, Renderings } from '../rendered/index.js';
import { Tiles } from '../tiles/index.js';
import { Collections } from './collections.js';
import { queryOf, tilesetDocument, tilesetSummary, typeOfFormat } from './documents.js';
import { linkTo, tilesetsPath, type DataType } from './links.js';
import type { Collection, Tileset } from './collection.js';

function tilesetOf(call: Call, { id, tilesets }: Collection): Tileset {
  const asked = call.param('tileMatrixSetId');
  const tileset = tilesets.find(({ document }) => document.id === asked);
  if (tileset) return tileset;
  const message = `"${id}" has no tiles on ${asked}. Use ${tilesets.map(({ document }) => document.id).join(' or ')}.`;
  throw new TilewrightError('not-found', 'tile_matrix_set_not_found', message);
}

function coordOf(call: Call, column: string, { document, limits }: Tileset): TileCoord {
  const [matrix, row] = [call.param('tileMatrix'), call.param('tileRow')];
  if (!/^-?\d+$/.test(row) || !/^-?\d+$/.test(column)) {
    const message = `${matrix}/${row}/${column} is not a tile. Give its matrix, and then its row and column as whole numbers.`;
    throw new TilewrightError('invalid', 'tile_coordinates_invalid', message);
  }
  const idOf = (z: number) => document.tileMatrices[z]!.id;
  const range = limits.find(({ z }) => idOf(z) === matrix);
  const [x, y] = [Number(column), Number(row)];
  if (range && x >= range.minX && x <= range.maxX && y >= range.minY && y <= range.maxY) return { z: range.z, x, y };
  const has = range
    ? `That matrix has rows ${range.minY} to ${range.maxY} and columns ${range.minX} to ${range.maxX}.`
    : `It has the matrices ${limits.map(({ z }) => idOf(z)).join(', ')}.`;
  throw new TilewrightError('not-found', 'tile_not_found', `${matrix}/${row}/${column} is outside the tileset. ${has}`);
}

/** The one that is `given`, or else the one that `Accept` likes best. */
function formatOf(call: Call, { id, formats }: Collection, given?: string | null): TileFormat {
  if (!given) return acceptedFormat(call.header('accept'), formats, typeOfFormat);
  const format = formats.find((known) => known === parseTileFormat(given));
  if (format) return format;
  const message = `"${id}" has no ${given.slice(0, 40)} tiles. Ask for ${formats.join(', ').replace('pbf', 'mvt')}.`;
  throw new TilewrightError('invalid', 'format_not_found', message);
}

@Controller()
export class OgcTilesController {
  constructor(
    @Inject(Collections) private readonly collections: Collections,
    @Inject(Tiles) private readonly tiles: Tiles,
    @Inject(Renderings) private readonly renderings: Renderings,
  ) {}

  @Route(api.ogc.vectorTilesets)
  vectorTilesets(call: Call) {
    return this.tilesets(call, 'vector');
  }

  @Route(api.ogc.mapTilesets)
  mapTilesets(call: Call) {
    return this.tilesets(call, 'map');
  }

  @Route(api.ogc.vectorTileset)
  vectorTileset(call: Call) {
    return this.tileset(call, 'vector');
  }

  @Route(api.ogc.mapTileset)
  mapTileset(call: Call) {
    return this.tileset(call, 'map');
  }

  @Route(api.ogc.vectorTile)
  vectorTile(call: Call): Promise<Content> {
    return this.tile(call, 'vector');
  }

  @Route(api.ogc.mapTile)
  mapTile(call: Call): Promise<Content> {
    return this.tile(call, 'map');
  }

  private async tilesets(call: Call, dataType: DataType) {
    const collection = await this.collections.having(call, dataType);
    const tilesets = collection.tilesets.map((tileset) => tilesetSummary(call, collection, tileset));
    return json({
      tilesets,
      links: [linkTo(call, 'self', tilesetsPath(collection.id, dataType), queryOf(call, collection))],
    });
  }

  private async tileset(call: Call, dataType: DataType) {
    const collection = await this.collections.having(call, dataType);
    return json(tilesetDocument(call, collection, tilesetOf(call, collection)));
  }

  private async tile(call: Call, dataType: DataType): Promise<Content> {
    const collection = await this.collections.having(call, dataType);
    const tileset = tilesetOf(call, collection);
    const [column = '', given = call.query.get('f')] = call.param('tileCol').split(/\.(.*)/);
    const coord = coordOf(call, column, tileset);
    const format = formatOf(call, collection, given);
    const headers = given || collection.formats.length === 1 ? undefined : VARIES_BY_ACCEPT;
    if (!collection.style) return { ...(await this.sourceTile(call, collection.id, coord, format)), headers };
    const sizePx = tileset.document.tileMatrices[0]!.tileWidth;
    const image = { scale: 1, format: parseImageFormat(format)!, lang: langOf(call) };
    return { ...(await this.renderings.tile(call, collection.style, { ...coord, sizePx }, image)), headers };
  }

  private async sourceTile(call: Call, id: string, coord: TileCoord, format: TileFormat): Promise<Content> {
    // It is no parameter of a function source.
    call.query.delete('f');
    try {
      const content = (await this.tiles.serve(call, id, coord, format)) as Content;
      return content.type === mediaTypeOf(format) ? { ...content, type: typeOfFormat(format) } : content;
    } catch (error) {
      // The standard has no 404 within the limits, whatever the source's `sparse` says.
      if (hasCode(error, 'tile_not_found')) return { status: 204 };
      throw error;
    }
  }
}
