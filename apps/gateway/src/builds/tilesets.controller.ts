import { Controller, Inject } from '@nestjs/common';
import { BUILD, type BuildService, type Tileset } from '#libs/service/contracts';
import { TilewrightError } from '#libs/core/errors';
import { api } from '#libs/service/http-api';
import { json, Route, type Call, type Content } from '../http/index.js';
import { KnownSources } from '../tiles/index.js';
import { tilesetView } from './views.js';

@Controller()
export class TilesetsController {
  constructor(
    @Inject(BUILD.token) private readonly service: BuildService,
    @Inject(KnownSources) private readonly knownSources: KnownSources,
  ) {}

  @Route(api.tilesets.list)
  async list() {
    return json((await this.service.listTilesets({})).tilesets.map(tilesetView));
  }

  @Route(api.tilesets.get)
  async get(call: Call) {
    return json(tilesetView(await this.service.getTileset({ id: call.param('id') })));
  }

  @Route(api.tilesets.promote)
  async promote(call: Call) {
    const body = await call.json(api.tilesets.promote);
    const version = body.version ?? call.args(api.tilesets.promote).version;
    return this.switched(await this.service.promoteTileset({ id: call.param('id'), version }));
  }

  @Route(api.tilesets.rollBack)
  async rollBack(call: Call) {
    await call.json(api.tilesets.rollBack);
    return this.switched(await this.service.rollBackTileset({ id: call.param('id') }));
  }

  @Route(api.tilesets.remove)
  async remove(call: Call): Promise<Content> {
    await this.service.deleteTileset({ id: call.param('id') });
    return {};
  }

  @Route(api.tilesets.removeVersion)
  async removeVersion(call: Call): Promise<Content> {
    await this.service.deleteTileset({ id: call.param('id'), version: call.param('version') });
    return {};
  }

  @Route(api.tilesets.download)
  async download(call: Call): Promise<Content> {
    const request = { id: call.param('id'), version: call.param('version'), name: call.param('name') };
    const { versions } = await this.service.getTileset({ id: request.id });
    const version = versions.find((one) => one.version === request.version);
    const file = version?.files.find(({ name }) => name === request.name);
    if (!file && !version?.standaloneFiles.includes(request.name)) {
      const message = `There is no such version or file. ${api.tilesets.list.path}/${request.id} lists them.`;
      throw new TilewrightError('not-found', 'file_not_found', message);
    }
    const headers = { ...(file && { 'content-length': String(file.sizeBytes) }), 'x-content-type-options': 'nosniff' };
    const chunks = this.service.readTilesetFile(request, call.signal);
    const stream = (async function* () {
      for await (const { data } of chunks) yield data;
    })();
    return { type: 'application/octet-stream', stream, headers };
  }

  /** The event may still be on its way here, and the operator's next request should see the change. */
  private switched(tileset: Tileset) {
    this.knownSources.forget(tileset.id);
    return json(tilesetView(tileset));
  }
}
