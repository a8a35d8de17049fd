import { LocalLeases, RedisLeases, type LeaseSource } from '#libs/platform/keys';
import type { OptionalRedis } from '#libs/platform/redis';

/** Where the workers lease a key's requests. The primary counts them in any case, for when Redis does not answer. */
export function sharedLimits(redis: OptionalRedis | undefined): LeaseSource {
  const local = new LocalLeases();
  const ofReplicas = redis && new RedisLeases(redis);
  return {
    async lease(request) {
      const alone = local.lease(request);
      return (await ofReplicas?.lease(request)) ?? alone;
    },
    giveBack(unused) {
      local.giveBack(unused);
      ofReplicas?.giveBack(unused);
    },
  };
}
