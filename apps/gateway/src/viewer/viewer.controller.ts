import fs from 'node:fs/promises';
import { Controller } from '@nestjs/common';
import mime from 'mime';
import { builtFile } from '#libs/install';
import { Route, type Call, type Content } from '../http/index.js';
import { routeNotFound } from '../http/problem.js';

const YEAR_SECS = 365 * 24 * 3600;

@Controller()
export class ViewerController {
  private readonly files = new Map<string, Content>();

  @Route('GET', '/', { summary: 'The web viewer', access: 'open', produces: 'text/html' })
  page(call: Call): Promise<Content> {
    return this.read(call, 'index.html');
  }

  @Route('GET', '/assets/{file}', { summary: "The viewer's scripts and styles", access: 'open', produces: '*/*' })
  async asset(call: Call): Promise<Content> {
    const file = call.param('file');
    if (!/^[\w-]+(\.\w+)+$/.test(file)) throw routeNotFound(call);
    // Each name holds a hash of its content.
    return { ...(await this.read(call, `assets/${file}`)), maxAgeSecs: YEAR_SECS };
  }

  private async read(call: Call, file: string): Promise<Content> {
    if (!call.site.config.server.ui) throw routeNotFound(call);
    let content = this.files.get(file);
    if (!content) {
      const data = await fs.readFile(builtFile(`apps/viewer/${file}`)).catch(() => Promise.reject(routeNotFound(call)));
      this.files.set(file, (content = { data, type: mime.getType(file) ?? undefined }));
    }
    return content;
  }
}
