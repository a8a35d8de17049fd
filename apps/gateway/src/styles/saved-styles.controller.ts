import { Controller, Inject } from '@nestjs/common';
import { STYLE, type StyleService } from '#libs/service/contracts';
import { Platform } from '#libs/service/runtime';
import { api } from '#libs/service/http-api';
import { json, Route, segment, type Call } from '../http/index.js';
import { KnownStyles } from './known-styles.js';

@Controller()
export class SavedStylesController {
  private readonly forgetStyles: () => Promise<unknown>;

  constructor(
    @Inject(STYLE.token) private readonly service: StyleService,
    @Inject(KnownStyles) styles: KnownStyles,
    @Inject(Platform) platform: Platform,
  ) {
    this.forgetStyles = platform.inEveryWorker('forget styles', () => styles.forget());
  }

  @Route(api.styles.save)
  async save(call: Call) {
    const { style: id } = call.args(api.styles.save);
    const { name = id, colours = {}, ...rest } = await call.json(api.styles.save);
    await this.service.saveStyle({ id, name, colours, ...rest });
    await this.forgetStyles();
    return json({ version: 8 as const, id, name, url: call.urls.to(`/styles/${segment(id)}/style.json`) });
  }

  @Route(api.styles.remove)
  async remove(call: Call) {
    await this.service.deleteStyle({ id: call.param('style') });
    await this.forgetStyles();
    return {};
  }
}
