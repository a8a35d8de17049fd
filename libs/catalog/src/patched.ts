import { listsTiles, patchMetadata, versionOf, type ListsTiles, type TileSource } from '#libs/sources';

/** The source as the server shows it. Zooms that the patch takes away are not listed. */
export function patched(source: TileSource, patch: Record<string, unknown>): TileSource {
  const { warnings, takesParams, cacheTtlSecs, openFiles } = source;
  const json = JSON.stringify(patch);
  const version = json === '{}' ? source.version : versionOf(source.version, json);
  const metadata = patchMetadata(source.metadata, patch);
  const isHidden = (z: number) =>
    ('minzoom' in patch && z < metadata.minzoom) || ('maxzoom' in patch && z > metadata.maxzoom);
  const listing: Partial<ListsTiles> = {};
  if (listsTiles(source)) {
    listing.listTiles = async function* (range) {
      if (!isHidden(range.z)) yield* source.listTiles(range);
    };
  }
  return {
    ...{ metadata, version, warnings, takesParams, cacheTtlSecs, openFiles, ...listing },
    getTile: source.getTile.bind(source),
    getGrid: source.getGrid?.bind(source),
    isCurrent: source.isCurrent?.bind(source),
    close: () => source.close(),
  };
}
