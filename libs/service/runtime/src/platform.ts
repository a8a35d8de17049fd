import type { ServiceName } from '#libs/service/contracts';
import type { OptionalRedis } from '#libs/platform/redis';
import type { Primary, Work } from './primary.js';

/** What kind of process this is. `LiveConfig`, `Lifecycle`, `EventBus`, `Peers` and `Reloader` can be injected too. */
export class Platform {
  constructor(
    /** The services that run in this process. */
    readonly services: readonly ServiceName[],
    /**
     * `embedded` is one process for all and `split` is one each on one machine; both should start heavy parts on first
     * use. A `pod` is there for its one service, and should warm up before it is ready.
     */
    readonly mode: 'embedded' | 'split' | 'pod',
    /** `[redis] url`, where it is set. */
    readonly redis: OptionalRedis | undefined,
    /** `[redis] cache_url`, or else the same as `redis`. */
    readonly cacheRedis: OptionalRedis | undefined,
    /** Set where this process is one of `[server] workers`. */
    readonly primary?: Primary,
  ) {}

  /**
   * For what each gateway process holds for itself. Returns a function that has every worker of this server do its own
   * `work`, and gives their results. Requests and results are plain data.
   */
  inEveryWorker<Request = void, Result = void>(
    name: string,
    work: Work<Request, Result>,
  ): (request: Request) => Promise<Result[]> {
    return this.primary?.inEveryWorker(name, work) ?? (async (request) => [await work(request)]);
  }
}
