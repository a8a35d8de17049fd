import { Controller, Inject } from '@nestjs/common';
import { hasCode, isUnavailable, messageOf, TilewrightError } from '#libs/core/errors';
import { warnOnce } from '#libs/core/telemetry';
import { TILE_SIZES_PX } from '#libs/render/pool';
import { isVectorFormat } from '#libs/geo/tile';
import { capabilitiesXml, parseKeyValue, WmtsException, type GetTile, type WmtsLayer } from '#libs/render/wmts';
import { api } from '#libs/service/http-api';
import { Route, segment, type Call, type Content } from '../http/index.js';
import type { KnownStyle } from '../styles/index.js';
import { KnownSources, Tiles, type KnownSource } from '../tiles/index.js';
import { langOf, parseImageFormat } from './parameters.js';
import { passedQuery } from './raster-tilejson.js';
import { RenderedStyles } from './rendered-styles.js';
import { Renderings } from './renderings.js';
import { layerOfSource, layerOfStyle, SOURCE_SUFFIX } from './wmts-layers.js';

const XML = 'application/xml; charset=utf-8';

/** What one address offers. */
interface Service {
  title: string;
  path: string;
  layers(): Promise<WmtsLayer[]> | WmtsLayer[];
  tile(request: GetTile): Promise<Content<unknown>>;
}

const isRaster = ({ metadata }: KnownSource) => !isVectorFormat(metadata.format);
const layersOfStyle = (call: Call, style: KnownStyle) => TILE_SIZES_PX.map((px) => layerOfStyle(call, style, px));

function unknownLayer({ layer, tileSizePx }: GetTile): WmtsException {
  const message = `There is no layer "${layer}" with ${tileSizePx} px tiles. The capabilities list the layers.`;
  return new WmtsException('InvalidParameterValue', 'LAYER', message);
}

/** A layer may also be asked for by the bare id. */
const withoutSuffix = (name: string, suffix: string) => (name.endsWith(suffix) ? name.slice(0, -suffix.length) : name);

/** The REST form of GetTile is the route of raster tiles, or of a source's tiles. */
@Controller()
export class WmtsController {
  constructor(
    @Inject(RenderedStyles) private readonly styles: RenderedStyles,
    @Inject(Renderings) private readonly renderings: Renderings,
    @Inject(KnownSources) private readonly sources: KnownSources,
    @Inject(Tiles) private readonly tiles: Tiles,
  ) {}

  @Route(api.raster.styleWmts)
  async ofStyle(call: Call): Promise<Content> {
    const style = await this.styles.describe(call);
    return this.answer(call, {
      title: style.name,
      path: `/styles/${segment(style.id)}/wmts.xml`,
      layers: () => layersOfStyle(call, style),
      tile: (request) => {
        if (![style.id, `${style.id}-${request.tileSizePx}`].includes(request.layer)) throw unknownLayer(request);
        return this.styleTile(call, style, request);
      },
    });
  }

  @Route(api.raster.sourceWmts)
  async ofSource(call: Call): Promise<Content> {
    const source = await this.describeSource(call, call.param('source'));
    if (!isRaster(source)) {
      const message = `"${source.id}" has vector tiles. /styles/${source.id}/wmts.xml draws them, and /ogc serves them.`;
      throw new TilewrightError('not-found', 'format_not_found', message);
    }
    return this.answer(call, {
      title: source.metadata.name ?? source.id,
      path: `/data/${segment(source.id)}/wmts.xml`,
      layers: () => [layerOfSource(call, source)],
      tile: (request) => {
        if (![source.id, source.id + SOURCE_SUFFIX].includes(request.layer)) throw unknownLayer(request);
        return this.sourceTile(call, source, request);
      },
    });
  }

  @Route(api.raster.wmts)
  ofAll(call: Call): Promise<Content> {
    const [layers, tile] = [() => this.allLayers(call), (request: GetTile) => this.anyTile(call, request)];
    return this.answer(call, { title: 'Tilewright', path: '/wmts.xml', layers, tile });
  }

  private async answer(call: Call, service: Service): Promise<Content> {
    try {
      const request = parseKeyValue(call.query);
      if (request.operation === 'GetTile') return (await service.tile(request)) as Content;
      const { plainText } = await import('#libs/render/static-map');
      const layers = (await service.layers()).map((one) => ({
        ...one,
        abstract: one.abstract && plainText(one.abstract),
      }));
      const url = call.urls.to(service.path, passedQuery(call));
      return { type: XML, data: capabilitiesXml({ title: service.title, url, layers }) };
    } catch (error) {
      if (!(error instanceof WmtsException)) throw error;
      return { status: error.httpStatus, type: XML, data: error.toXml(), uncacheable: true };
    }
  }

  private async allLayers(call: Call): Promise<WmtsLayer[]> {
    const listing = this.sources.list(call.grant).catch((error: unknown) => {
      if (!isUnavailable(error)) throw error;
      warnOnce(`/wmts.xml lacks the raster sources: ${messageOf(error)}`);
      return [];
    });
    const [styles, sources] = await Promise.all([this.styles.list(call), listing]);
    return [
      ...styles.flatMap((style) => layersOfStyle(call, style)),
      ...sources.flatMap(({ source }) => (source && isRaster(source) ? [layerOfSource(call, source)] : [])),
    ];
  }

  private async anyTile(call: Call, request: GetTile): Promise<Content<unknown>> {
    const { layer, tileSizePx } = request;
    if (layer.endsWith(SOURCE_SUFFIX)) {
      const source = await this.describeSource(call, withoutSuffix(layer, SOURCE_SUFFIX)).catch((error: unknown) => {
        if (!hasCode(error, 'source_not_found')) throw error;
      });
      if (source && isRaster(source)) return this.sourceTile(call, source, request);
    }
    const style = await this.styles.describe(call, withoutSuffix(layer, `-${tileSizePx}`)).catch((error: unknown) => {
      throw hasCode(error, 'style_not_found') ? unknownLayer(request) : error;
    });
    return this.styleTile(call, style, request);
  }

  private async describeSource(call: Call, id: string): Promise<KnownSource> {
    call.grant.requireSource(id);
    return this.sources.describe(id);
  }

  private styleTile(call: Call, style: KnownStyle, request: GetTile): Promise<Content> {
    const { coord, mediaType } = request.tileOf(layerOfStyle(call, style, request.tileSizePx));
    const image = { scale: 1, format: parseImageFormat(mediaType)!, lang: langOf(call) };
    return this.renderings.tile(call, style, { ...coord, sizePx: request.tileSizePx }, image);
  }

  private async sourceTile(call: Call, source: KnownSource, request: GetTile): Promise<Content<unknown>> {
    return this.tiles.serve(call, source.id, request.tileOf(layerOfSource(call, source)).coord);
  }
}
