import { Controller, Inject } from '@nestjs/common';
import { messageOf, redact } from '#libs/core/errors';
import { lostGuards } from '#libs/platform/config';
import { LiveConfig, Platform, Reloader } from '#libs/service/runtime';
import { api } from '#libs/service/http-api';
import { json, problem, Route, type Call } from '../http/index.js';
import { RuntimeStatus } from './runtime-status.js';

@Controller()
export class ReloadController {
  constructor(
    @Inject(Reloader) private readonly reloader: Reloader,
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(Platform) private readonly platform: Platform,
    @Inject(RuntimeStatus) private readonly status: RuntimeStatus,
  ) {}

  @Route(api.operations.reload)
  async reload(call: Call) {
    try {
      const reloader = this.platform.primary ?? this.reloader;
      const reloaded = await reloader.reload(call.args(api.operations.reload).flush ?? false);
      const lost = lostGuards(call.config.auth, this.config.current.auth);
      const warnings = lost.length > 0 ? lost : undefined;
      return json({ ok: true as const, reloaded, warnings, ...(await this.status.read()) });
    } catch (error) {
      return problem(call, error, { ok: false, error: redact(messageOf(error)) });
    }
  }
}
