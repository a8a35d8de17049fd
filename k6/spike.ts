// Ten times the usual load for a minute. Requests may be shed meanwhile, but in order, and all must be well afterwards.
import type { Options } from 'k6/options';
import { steady, VISITS_PER_SEC } from './visitor.ts';

export { visitor as default } from './visitor.ts';

export const options: Options = {
  scenarios: {
    before: steady('1m'),
    spike: { ...steady('1m', VISITS_PER_SEC * 10), startTime: '1m' },
    recovery: { ...steady('45s'), startTime: '2m' },
    after: { ...steady('2m'), startTime: '2m45s' },
  },
  thresholds: {
    broken: ['rate<0.001'],
    'http_req_failed{scenario:before}': ['rate<0.001'],
    'http_req_failed{scenario:after}': ['rate<0.001'],
    'http_req_duration{scenario:after}': ['p(95)<500'],
  },
};
