// The servers that `serve` compares. Each serves what `layOutTiles` wrote to `folder`.
import fs from 'node:fs';
import path from 'node:path';
import { findProgram, freePort, isHealthy, isListening, Running, scratchFolder, startServer } from '#tools/testbed';
import { installPeer } from '../peers.js';

export const KEY = 'pk-5f2c9a71d04e4b38a6c1e7b09d3f8a42';

/** More than any round reaches. */
const REQUESTS_PER_MINUTE = 10_000_000;

export interface Server {
  url: string;
  process: Running;
  metricsUrl?: string;
}

export async function startNginx(folder: string): Promise<Server> {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path temp;`);
  const config = `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http {
      ${temporary.join(' ')}
      access_log off; sendfile on; tcp_nopush on; keepalive_requests 10000000;
      server { listen 127.0.0.1:${port}; root .; default_type application/x-protobuf; add_header Content-Encoding gzip; }
    }`;
  fs.writeFileSync(path.join(folder, 'nginx.conf'), config);
  const process = new Running(findProgram('nginx') ?? 'nginx', ['-p', folder, '-c', 'nginx.conf']);
  await process.until(() => isListening(port));
  return { url: `http://127.0.0.1:${port}`, process };
}

export async function startTileserverGl(folder: string): Promise<Server> {
  const modules = await installPeer('tileserver-gl-light', ['tileserver-gl-light@5.6.0']);
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  fs.writeFileSync(path.join(folder, 'gl.json'), JSON.stringify({ data: { streets: { mbtiles: 'streets.mbtiles' } } }));
  const flags = `--config gl.json --bind 127.0.0.1 --port ${port} --silent --log_file /dev/null`.split(' ');
  const process = new Running(path.join(modules, '.bin/tileserver-gl'), flags, { cwd: folder });
  await process.until(() => isHealthy(url));
  return { url, process };
}

export interface Setup {
  /** With no metrics and no keys. */
  isBare?: boolean;
  isCached?: boolean;
  redisUrl?: string;
  /** Where 1% of traces go. */
  collectorUrl?: string;
  flags?: string[];
}

export async function startOurs(folder: string, setup: Setup = {}): Promise<Server> {
  const { isBare, isCached = true, redisUrl, collectorUrl, flags = [] } = setup;
  const metrics = `127.0.0.1:${await freePort()}`;
  const lines = [
    `cache.enabled = ${isCached}`,
    !isBare && `auth.keys = [{ key = "${KEY}", requests_per_minute = ${REQUESTS_PER_MINUTE} }]`,
    !isBare && `telemetry.prometheus_bind = "${metrics}"`,
    redisUrl && `redis.url = "${redisUrl}"`,
    collectorUrl && `telemetry.enabled = true\ntelemetry.endpoint = "${collectorUrl}"\ntelemetry.sample_rate = 0.01`,
  ];
  const cwd = scratchFolder({ 'ours.toml': lines.filter(Boolean).join('\n') });
  const server = await startServer(['-c', 'ours.toml', path.join(folder, 'streets.mbtiles'), ...flags], { cwd });
  return { ...server, metricsUrl: isBare ? undefined : `http://${metrics}/metrics` };
}
