// The part of OpenAPI that the server writes, arranged for reading.

export interface Parameter {
  name: string;
  in: 'path' | 'query';
  description?: string;
}

interface OperationObject {
  summary: string;
  tags: string[];
  parameters: Parameter[];
  requestBody?: { content: Record<string, unknown> };
  responses: Record<string, { description: string; content?: Record<string, unknown> }>;
  security: Record<string, unknown>[];
}

export interface OpenApi {
  info: { title: string; version: string };
  paths: Record<string, Record<string, OperationObject>>;
}

export interface Operation extends OperationObject {
  method: string;
  path: string;
}

const isPage = ({ responses }: Operation) => responses[200]?.content?.['text/html'] !== undefined;

/** In the order shown. A route is in the first group that takes it. */
const GROUPS: [title: string, takes: (operation: Operation) => boolean][] = [
  ['Tiles', (operation) => /^\/(data|index\.json)/.test(operation.path) && !isPage(operation)],
  ['Static images', ({ path }) => path.includes('/static')],
  ['Raster tiles', ({ path }) => /rendered\.json|wmts|^\/styles\/(.*\{z\}|(\d+\/)?\{style\}\.json)/.test(path)],
  ['Styles and fonts', (operation) => /^\/(style|font|file|(sdf_)?sprite)/.test(operation.path) && !isPage(operation)],
  ['Search', ({ path }) => /^\/(search|suggest|reverse|api$)/.test(path)],
  ['Uploads', ({ path }) => path.startsWith('/api/upload')],
  ["Martin's routes", ({ path }) => /^\/(catalog|rpc|\{source)/.test(path)],
  ['Administration', ({ tags }) => tags.includes('admin')],
  ['Status', ({ path }) => /^\/(health|livez|ping|openapi)/.test(path)],
  ['The viewer', (operation) => isPage(operation) || /^\/(assets|viewer)/.test(operation.path)],
  ['Other routes', () => true],
];

/** The groups that have a route with every word of `filter` in its method, path or summary. */
export function groupsOf({ paths }: OpenApi, filter: string): { title: string; operations: Operation[] }[] {
  const words = filter.toLowerCase().split(/\s+/);
  const textOf = ({ method, path, summary }: Operation) => `${method} ${path} ${summary}`.toLowerCase();
  const operations = Object.entries(paths)
    .flatMap(([path, methods]) => Object.entries(methods).map(([method, rest]) => ({ ...rest, method, path })))
    .filter((operation) => words.every((word) => textOf(operation).includes(word)))
    .sort((a, b) => a.path.split('/').length - b.path.split('/').length);
  const titleOf = (operation: Operation) => GROUPS.find(([, takes]) => takes(operation))?.[0];
  const groups = GROUPS.map(([title]) => ({ title, operations: operations.filter((one) => titleOf(one) === title) }));
  return groups.filter((group) => group.operations.length > 0);
}

export function accessOf({ security }: Operation): string {
  if (security.length === 0) return 'Nothing';
  const isAdmin = security.some((scheme) => 'adminToken' in scheme);
  return isAdmin ? 'The admin token, or loopback if none is set' : 'An API key, if the server has any';
}
