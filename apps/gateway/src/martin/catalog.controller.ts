import { Controller, Inject, type OnModuleInit } from '@nestjs/common';
import { DATABASE, STYLE, type DatabaseService, type PublishedTable, type StyleService } from '#libs/service/contracts';
import { isUnavailable, messageOf } from '#libs/core/errors';
import { prometheusText, warnOnce } from '#libs/core/telemetry';
import { mediaTypeOf } from '#libs/geo/tile';
import { api } from '#libs/service/http-api';
import { json, Route, segment, text, type Call } from '../http/index.js';
import { KnownStyles } from '../styles/index.js';
import { KnownSources, TileJsonIndex, type KnownSource } from '../tiles/index.js';
import { databasesOf } from '#libs/platform/config';
import { routeNotFound } from '../http/problem.js';

/** The weight and slant at the end of a font's name. */
const FONT_STYLE =
  /^(.+?)(?: ((?:(?:Extra|Semi) ?)?(?:Thin|Light|Regular|Medium|Bold|Black)?(?: ?(?:Italic|Oblique))?))?$/i;

function tileEntry({ id, metadata: { format, name, description, attribution, tileGrid } }: KnownSource) {
  return {
    content_type: mediaTypeOf(format),
    name: name === id ? undefined : name,
    description,
    attribution,
    tile_grid: tileGrid?.id,
  };
}

function fontEntry(name: string) {
  const [, family, style] = FONT_STYLE.exec(name) ?? [];
  return { family, style };
}

function tableEntry(table: PublishedTable) {
  const { source, geometryColumn, geometryType, idColumn, clipGeom, bounds, ...rest } = table;
  return {
    id: source,
    ...rest,
    geometry_column: geometryColumn,
    geometry_type: geometryType,
    id_column: idColumn ?? null,
    clip_geom: clipGeom,
    bounds: bounds.length > 0 ? bounds : null,
  };
}

/** The rest of the catalog is still of use while one service is unavailable. */
function unlessUnavailable<T>(part: Promise<T>): Promise<T | undefined> {
  return part.catch((error: unknown) => {
    if (!isUnavailable(error)) throw error;
    return void warnOnce(`/catalog is not complete: ${messageOf(error)}`);
  });
}

@Controller()
export class CatalogController implements OnModuleInit {
  constructor(
    @Inject(KnownSources) private readonly sources: KnownSources,
    @Inject(KnownStyles) private readonly styles: KnownStyles,
    @Inject(TileJsonIndex) private readonly index: TileJsonIndex,
    @Inject(DATABASE.token) private readonly database: DatabaseService,
    @Inject(STYLE.token) private readonly styleService: StyleService,
  ) {}

  onModuleInit(): void {
    this.index.asMartin = (call) => this.tables(call);
  }

  @Route(api.martin.catalog)
  async catalog(call: Call) {
    if (databasesOf(call.config).some(({ watch }) => watch))
      await unlessUnavailable(this.database.listPublished({ rescan: true }));
    const [listed, assets] = await Promise.all([this.sources.list(call.grant), unlessUnavailable(this.assets(call))]);
    const tiles = Object.fromEntries(listed.flatMap(({ id, source }) => (source ? [[id, tileEntry(source)]] : [])));
    return json({ tiles, sprites: {}, fonts: {}, styles: {}, ...assets });
  }

  /** Its labels name every source, so a key that may read only some gets none of it. */
  @Route(api.martin.metrics)
  async metrics(call: Call) {
    const metrics = call.config.server.compat === 'martin' ? await prometheusText() : undefined;
    if (metrics === undefined) throw routeNotFound(call);
    call.grant.requireSource('*');
    return text(metrics, { uncacheable: true });
  }

  @Route(api.martin.functions)
  async functions(call: Call) {
    const { functions } = await this.database.listPublished({ rescan: true });
    const configured = new Set(databasesOf(call.config).flatMap((database) => database.functions.map(({ id }) => id)));
    const allowed = functions.filter(({ source }) => call.grant.allowsSource(source));
    // Of several with one name, `/rpc/` serves the first.
    const entries = allowed.toReversed().map(({ source, bounds, ...rest }) => {
      const id = configured.has(source) ? source : `${rest.schema}.${rest.function}`;
      return [id, { id, ...rest, bounds: bounds.length > 0 ? bounds : null }] as const;
    });
    return json(Object.fromEntries(entries));
  }

  private async tables(call: Call) {
    const { tables } = await this.database.listPublished({ rescan: true });
    const allowed = tables.filter(({ source }) => call.grant.allowsSource(source));
    return Object.fromEntries(allowed.map((table) => [table.source, tableEntry(table)]));
  }

  private async assets(call: Call) {
    const [{ sets }, { fonts }, styles] = await Promise.all([
      this.styleService.listSpriteSets({}),
      this.styleService.listFonts({}),
      this.styles.list(call.grant),
    ]);
    const offered = styles.filter(({ configured, serveData, error }) => configured && serveData && !error);
    return {
      sprites: Object.fromEntries(sets.map(({ id, images }) => [id, { images }])),
      fonts: Object.fromEntries(fonts.map((name) => [name, fontEntry(name)])),
      styles: Object.fromEntries(offered.map(({ id }) => [id, { path: `/style/${segment(id)}` }])),
    };
  }
}
