import path from 'node:path';
import { runToEnd, scratchFolder } from '#tools/testbed';

export interface WrkOptions {
  seconds: number;
  connections: number;
  /** By default, only `Accept-Encoding: gzip`. */
  headers?: Record<string, string>;
  /** The status that every answer must have. By default any below 400 will do, which spares wrk from reading them. */
  status?: number;
}

export interface Round {
  requests: number;
  /** Requests a second. */
  rate: number;
  p99Ms: number;
}

function scriptFor(paths: string[], { headers = { 'Accept-Encoding': 'gzip' }, status }: WrkOptions): string {
  const setHeaders = Object.entries(headers).map(
    ([name, value]) => `wrk.headers["${name}"] = ${JSON.stringify(value)}`,
  );
  return `
local paths = { ${paths.map((one) => JSON.stringify(one)).join(', ')} }
local requests, turn, threads = {}, 0, {}
wrong = 0
function setup(thread) table.insert(threads, thread) end
function init()
  ${setHeaders.join('\n  ')}
  for i, path in ipairs(paths) do requests[i] = wrk.format("GET", path) end
end
function request()
  turn = turn % #requests + 1
  return requests[turn]
end
${status ? `function response(status) if status ~= ${status} then wrong = wrong + 1 end end` : ''}
function done(summary, latency)
  print("Round:", summary.requests, summary.duration, latency:percentile(99), threads[1]:get("wrong"))
end`;
}

/** Asks for `paths` in turn. Any failed request fails the round. */
export async function wrkRound(origin: string, paths: string[], options: WrkOptions): Promise<Round> {
  const file = path.join(scratchFolder({ 'paths.lua': scriptFor(paths, options) }), 'paths.lua');
  const flags = ['-t1', `-c${options.connections}`, `-d${options.seconds}s`, '--timeout', '30s', '-s', file];
  const { stdout, stderr } = await runToEnd('wrk', [...flags, origin]);
  const [requests, micros = NaN, p99Micros = NaN, wrong] =
    /^Round:\t(.*)/m.exec(stdout)?.[1]?.split('\t').map(Number) ?? [];
  if (wrong) throw new Error(`${wrong} of ${requests} answers from ${origin} were not ${options.status}.`);
  if (!requests || /Non-2xx|Socket errors/.test(stdout))
    throw new Error(`wrk failed on ${origin}:\n${stdout}${stderr}`);
  return { requests, rate: (requests * 1e6) / micros, p99Ms: p99Micros / 1000 };
}

/** Requests a second. */
export async function wrk(origin: string, paths: string[], options: WrkOptions): Promise<number> {
  return (await wrkRound(origin, paths, options)).rate;
}
