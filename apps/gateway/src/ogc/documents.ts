import { mediaTypeOf, sourceParams, type TileFormat, type VectorLayer } from '#libs/geo/tile';
import { isOnEarth, projectionOf } from '#libs/geo/tile-grid';
import { cornersOf } from '#libs/render/wmts';
import type { OgcCollection, OgcLink, OgcTileset } from '#libs/service/http-api';
import { segment, type Call } from '../http/index.js';
import { passedQuery } from '../rendered/index.js';
import { collectionPath, linkTo, MVT, ogcRel, tilesetsPath } from './links.js';
import { hasOwnName, type MatrixSet } from './matrix-sets.js';
import type { Collection, Tileset } from './collection.js';

const CRS84 = 'http://www.opengis.net/def/crs/OGC/1.3/CRS84';

/** TileJSON's types, and those of PostgreSQL, as JSON Schema has them. A field may hold a description instead. */
const FIELD_TYPES: [RegExp, string][] = [
  [/^(number|numeric|float\d*|int\d*)$/i, 'number'],
  [/^bool(ean)?$/i, 'boolean'],
  [/^(string|text|varchar)$/i, 'string'],
];

export const typeOfFormat = (format: TileFormat) => (format === 'pbf' ? MVT : mediaTypeOf(format));

/** What the links to a collection's tiles pass on, besides the key. */
export function queryOf(call: Call, { source }: Collection): [string, string][] {
  if (!source) return passedQuery(call);
  return source.takesParams ? sourceParams(call.query).filter(([name]) => name !== 'f') : [];
}

export function collectionDocument(call: Call, collection: Collection): OgcCollection {
  const {
    id,
    title,
    description,
    attribution,
    dataType,
    grid,
    bounds = projectionOf(grid).bounds,
    tilesets,
  } = collection;
  return {
    ...{ id, title, description, attribution, dataType },
    extent: isOnEarth(grid) ? { spatial: { bbox: [[...bounds]], crs: CRS84 } } : undefined,
    crs: [tilesets[0]!.document.crs],
    links: [
      linkTo(call, 'self', collectionPath(id)),
      linkTo(call, ogcRel(`tilesets-${dataType}`), tilesetsPath(id, dataType), queryOf(call, collection)),
    ],
  };
}

/** `owner` is a collection that is on the set. */
export function matrixSetLink(call: Call, rel: string, { grid, document }: MatrixSet, owner?: string): OgcLink {
  const query: [string, string][] = owner === undefined || hasOwnName(call, grid) ? [] : [['collection', owner]];
  return linkTo(call, rel, `/tileMatrixSets/${segment(document.id)}`, query);
}

const pathOf = ({ id, dataType }: Collection, { document }: Tileset) =>
  `${tilesetsPath(id, dataType)}/${segment(document.id)}`;

/** As a list of tilesets has it. */
export function tilesetSummary(call: Call, collection: Collection, tileset: Tileset): OgcTileset {
  const { crs, uri } = tileset.document;
  const links = [
    linkTo(call, 'self', pathOf(collection, tileset), queryOf(call, collection)),
    matrixSetLink(call, ogcRel('tiling-scheme'), tileset, collection.id),
  ];
  return { title: collection.title, dataType: collection.dataType, crs, tileMatrixSetURI: uri, links };
}

/**
 * The default comes last, since OpenLayers takes the last that it knows. The format is an extension, since GDAL 3.6
 * takes no template with two parameters, and the key is one.
 */
function tileLinks(call: Call, collection: Collection, tileset: Tileset): OgcLink[] {
  return collection.formats.toReversed().map((format) => {
    const path = `${pathOf(collection, tileset)}/{tileMatrix}/{tileRow}/{tileCol}.${format === 'pbf' ? 'mvt' : format}`;
    return { ...linkTo(call, 'item', path, queryOf(call, collection)), type: typeOfFormat(format), templated: true };
  });
}

function schemaOf({ fields = {} }: VectorLayer) {
  const propertyOf = (said: string) => {
    const type = FIELD_TYPES.find(([pattern]) => pattern.test(said))?.[1];
    return type ? { type } : { description: String(said) };
  };
  const properties = Object.entries(fields).map(([name, said]) => [name, propertyOf(said)] as const);
  return { type: 'object', properties: Object.fromEntries(properties) };
}

export function tilesetDocument(call: Call, collection: Collection, tileset: Tileset): OgcTileset {
  const { description, attribution, grid, bounds, source } = collection;
  const { document, limits } = tileset;
  const [first, last] = [limits[0]?.z ?? 0, limits.at(-1)?.z ?? 0];
  const matrixOf = (zoom: number) => document.tileMatrices[Math.min(last, Math.max(first, Math.floor(zoom)))]!.id;
  const box = bounds && projectionOf(grid).boxOf(bounds);
  const corners = box && cornersOf(box, document);
  const { links, ...summary } = tilesetSummary(call, collection, tileset);
  return {
    ...{ ...summary, description, attribution },
    tileMatrixSetLimits: limits.map(({ z, minX, minY, maxX, maxY }) => ({
      tileMatrix: matrixOf(z),
      minTileRow: minY,
      maxTileRow: maxY,
      minTileCol: minX,
      maxTileCol: maxX,
    })),
    boundingBox: corners && { lowerLeft: corners[0], upperRight: corners[1], crs: document.crs },
    layers: source?.metadata.vector_layers?.map((layer) => ({
      id: layer.id,
      description: layer.description || undefined,
      dataType: 'vector',
      minTileMatrix: matrixOf(layer.minzoom ?? first),
      maxTileMatrix: matrixOf(layer.maxzoom ?? last),
      propertiesSchema: schemaOf(layer),
    })),
    links: [
      ...links,
      linkTo(call, ogcRel('geodata'), collectionPath(collection.id)),
      ...tileLinks(call, collection, tileset),
    ],
  };
}
