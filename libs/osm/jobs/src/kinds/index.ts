import type { Config } from '#libs/platform/config';
import type { Submission } from '#libs/platform/jobs';
import { invalidRequest, type JobKind } from './kind.js';

/** By the `kind` of a request. Each is loaded on first use. */
const KINDS = new Map<string, () => Promise<{ kind: JobKind }>>([
  // A new kind is one file or folder here, and one line.
  ['build', () => import('./build/kind.js')],
  ['update', () => import('./update/kind.js')],
  ['copy', () => import('./copy/kind.js')],
  ['warm', () => import('./warm/kind.js')],
]);

export async function kindNamed(name: unknown): Promise<JobKind> {
  const load = typeof name === 'string' && KINDS.get(name);
  if (load) return (await load()).kind;
  throw invalidRequest(`There is no kind of job ${JSON.stringify(name)}. Use one of: ${[...KINDS.keys()].join(', ')}.`);
}

function parseObject(json: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(json);
    if (typeof value === 'object' && value !== null) return { ...value };
  } catch {
    // The error below covers it.
  }
  throw invalidRequest('A request must be a JSON object.');
}

/** The checked form of a request. */
export async function submissionOf(requestJson: string, config: Config): Promise<Submission> {
  if (requestJson.includes('\uFFFD'))
    throw invalidRequest('The request has bytes that are not UTF-8. Save it as UTF-8.');
  const { kind = 'build', ...request } = parseObject(requestJson);
  return { kind: kind as string, ...(await (await kindNamed(kind)).accept(request, config)) };
}
