import { Controller, Inject } from '@nestjs/common';
import { Lifecycle } from '#libs/service/runtime';
import { api } from '#libs/service/http-api';
import { json, Route, text, type Content } from '../http/index.js';
import { RuntimeStatus } from './runtime-status.js';

@Controller()
export class HealthController {
  constructor(
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
    @Inject(RuntimeStatus) private readonly status: RuntimeStatus,
  ) {}

  @Route(api.operations.health)
  health(): Content {
    if (this.lifecycle.isReady) return text('OK', { uncacheable: true });
    const state = this.lifecycle.stopping.aborted ? 'Stopping' : 'Starting';
    return text(state, { status: 503, uncacheable: true, headers: { 'retry-after': '1' } });
  }

  @Route(api.operations.healthz)
  healthz(): Content {
    return this.health();
  }

  @Route(api.operations.live)
  live(): Content {
    return text('OK', { uncacheable: true });
  }

  @Route(api.operations.ping)
  async ping() {
    return json({ status: 'ok' as const, ...(await this.status.read()) }, { uncacheable: true });
  }
}
