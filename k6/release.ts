// Steady load, during which you stage, promote and roll back. It stops at the first request that fails.
import type { Options } from 'k6/options';
import { LATENCY_THRESHOLDS, steady } from './visitor.ts';

export { visitor as default } from './visitor.ts';

export const options: Options = {
  scenarios: { release: steady(__ENV.DURATION ?? '15m') },
  thresholds: { ...LATENCY_THRESHOLDS, http_req_failed: [{ threshold: 'rate==0', abortOnFail: true }] },
};
