import { Controller, Inject } from '@nestjs/common';
import { TilewrightError } from '#libs/core/errors';
import { BUILT_IN_GRID_NAMES } from '#libs/geo/tile-grid';
import { api } from '#libs/service/http-api';
import { json, Route, type Call } from '../http/index.js';
import { Collections } from './collections.js';
import { collectionDocument, matrixSetLink } from './documents.js';
import { linkTo, ogcRel } from './links.js';
import { findMatrixSet, inBothVersions, matrixSetOf, namedGrid, type MatrixSet } from './matrix-sets.js';

const classes = (standard: string, names: string) =>
  names.split(' ').map((name) => `http://www.opengis.net/spec/${standard}/conf/${name}`);

/** Not OGC API Common, which refuses unknown parameters, nor `oas30`, since the definition is in OpenAPI 3.1. */
const CONFORMS_TO = [
  ...classes('ogcapi-tiles-1/1.0', 'core tileset tilesets-list geodata-tilesets mvt png jpeg'),
  ...classes('tms/2.0', 'tilematrixset tilematrixsetlimits tilesetmetadata'),
  ...classes('tms/2.0', 'json-tilematrixset json-tilematrixsetlimits json-tilesetmetadata'),
];

function landingPage(call: Call) {
  const page = { rel: 'service-doc', type: 'text/html', href: call.urls.to('/docs/') };
  return json({
    title: 'Tilewright',
    description: 'Vector tiles and map tiles, by OGC API Tiles.',
    links: [
      linkTo(call, 'self', ''),
      {
        rel: 'service-desc',
        type: 'application/vnd.oai.openapi+json;version=3.1',
        href: call.urls.to('/openapi.json'),
      },
      ...(call.config.server.ui ? [page] : []),
      // Clients of the earlier OGC APIs look for the short names.
      ...['conformance', ogcRel('conformance')].map((rel) => linkTo(call, rel, '/conformance')),
      ...['data', ogcRel('data')].map((rel) => linkTo(call, rel, '/collections')),
      linkTo(call, ogcRel('tiling-schemes'), '/tileMatrixSets'),
    ],
  });
}

@Controller()
export class OgcController {
  constructor(@Inject(Collections) private readonly collections: Collections) {}

  @Route(api.ogc.landingPage)
  landingPage(call: Call) {
    return landingPage(call);
  }

  @Route(api.ogc.landingPageWithSlash)
  landingPageWithSlash(call: Call) {
    return landingPage(call);
  }

  @Route(api.ogc.conformance)
  conformance() {
    return json({ conformsTo: CONFORMS_TO });
  }

  /** Those in use come first. */
  @Route(api.ogc.tileMatrixSets)
  async tileMatrixSets(call: Call) {
    const entryOf = (set: MatrixSet, owner?: string) => {
      const { id, title, uri, crs } = set.document;
      return { id, title, uri, crs, links: [matrixSetLink(call, 'self', set, owner)] };
    };
    const inUse = await this.collections.list(call);
    const names = [...Object.keys(call.config.tile_grids), ...BUILT_IN_GRID_NAMES];
    const entries = [
      ...inUse.flatMap(({ id, tilesets }) => tilesets.map((set) => entryOf(set, id))),
      ...names.map((name) => entryOf(matrixSetOf(namedGrid(call, name)!))),
    ];
    const tileMatrixSets = [...new Map(entries.map((entry) => [entry.id, entry])).values()];
    return json({ tileMatrixSets, links: [linkTo(call, 'self', '/tileMatrixSets')] });
  }

  @Route(api.ogc.tileMatrixSet)
  async tileMatrixSet(call: Call) {
    const id = call.param('tileMatrixSetId');
    const owner = call.query.get('collection');
    const set =
      (owner ? undefined : findMatrixSet(id, (name) => namedGrid(call, name))) ?? (await this.inUse(call, id, owner));
    if (set) return json(inBothVersions(set.document));
    const message = `There is no tile matrix set "${id}". /ogc/tileMatrixSets lists those that there are.`;
    throw new TilewrightError('not-found', 'tile_matrix_set_not_found', message);
  }

  @Route(api.ogc.collections)
  async all(call: Call) {
    const collections = (await this.collections.list(call)).map((one) => collectionDocument(call, one));
    return json({ collections, links: [linkTo(call, 'self', '/collections')] });
  }

  @Route(api.ogc.collection)
  async one(call: Call) {
    return json(collectionDocument(call, await this.collections.describe(call)));
  }

  private async inUse(call: Call, id: string, owner: string | null): Promise<MatrixSet | undefined> {
    const collections = owner ? [await this.collections.describe(call, owner)] : await this.collections.list(call);
    const grids = collections.map(({ grid }) => grid);
    return findMatrixSet(id, (name) => grids.find((grid) => grid.id === name));
  }
}
