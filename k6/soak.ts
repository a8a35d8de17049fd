// The usual load for hours. Watch memory on the dashboard meanwhile.
import type { Options } from 'k6/options';
import { LATENCY_THRESHOLDS, steady } from './visitor.ts';

export { visitor as default } from './visitor.ts';

export const options: Options = {
  scenarios: { soak: steady(__ENV.DURATION ?? '2h') },
  thresholds: { ...LATENCY_THRESHOLDS, http_req_failed: ['rate<0.0001'], dropped_iterations: ['count==0'] },
};
