import { buffer } from 'node:stream/consumers';
import { fileParts, type StyleService, type TileSourceService } from '#libs/service/contracts';
import type { StyleResources } from '#libs/render/pool';
import { sourceParamsJson, type Compression, type Packed, type TileCoord, type TileMetadata } from '#libs/geo/tile';

interface Described {
  metadata: TileMetadata;
  version: string;
  takesParams: boolean;
}

/** What one version of a style draws with, read from the other services. */
export class ServiceResources implements StyleResources {
  /** Whether a tile came from another version of its source than the style's, or than the first that was seen. */
  hasChanged = false;
  private readonly described = new Map<string, Described>();

  constructor(
    private readonly tiles: TileSourceService,
    private readonly styles: StyleService,
    private readonly sourceVersions: Record<string, string>,
  ) {}

  async describeSource(source: string): Promise<TileMetadata> {
    return (await this.describe(source)).metadata;
  }

  async tile(source: string, coord: TileCoord, query?: string): Promise<Packed | undefined> {
    const { metadata, version, takesParams } = await this.describe(source);
    const format = metadata.format === 'mlt' ? 'pbf' : undefined;
    const paramsJson = takesParams ? sourceParamsJson(new URLSearchParams(query)) : undefined;
    const tile = await this.tiles.getTile({ source, ...coord, format, paramsJson });
    const expected = Object.hasOwn(this.sourceVersions, source) ? this.sourceVersions[source] : version;
    if (tile.version !== version || version !== expected) this.hasChanged = true;
    const compression = (tile.compression || 'identity') as Compression;
    return tile.data?.length ? { data: tile.data, compression } : undefined;
  }

  async glyphs(fontstack: string, start: number): Promise<Uint8Array> {
    return (await this.styles.getGlyphs({ fontstack, start })).data;
  }

  sprite(style: string, sprite: string, scale: number): Promise<{ indexJson: string; png: Uint8Array }> {
    return this.styles.getSprite({ style, sprite, scale });
  }

  file(path: string, style?: string): Promise<Uint8Array> {
    return buffer(fileParts(this.styles, { path, style }));
  }

  private async describe(source: string): Promise<Described> {
    if (!this.described.has(source)) {
      const { metadataJson, version, takesParams } = await this.tiles.describeSource({ source });
      const first = this.described.get(source);
      this.described.set(source, first ?? { metadata: JSON.parse(metadataJson) as TileMetadata, version, takesParams });
    }
    return this.described.get(source)!;
  }
}
