// A server that draws every request, and passes of tiles through it.
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { runCli, scratchFolder, sharedData, startServer, type TestServer } from '#tools/testbed';
import { formatCoord, tileRanges, type Bounds, type TileCoord } from '#libs/geo/tile';
import type { DrawTile } from './chromium.js';
import { cpuMsOf, descendantsOf } from './processes.js';

export function tilesIn(bounds: Bounds, zoom: number): TileCoord[] {
  const { z, minX, maxX, minY, maxY } = tileRanges(bounds, zoom)[0]!;
  const span = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
  return span(minX, maxX).flatMap((x) => span(minY, maxY).map((y) => ({ z, x, y })));
}

export async function buildExtract(name: string): Promise<string> {
  const archive = path.join(scratchFolder(), `${name}.mbtiles`);
  const { status, stderr } = await runCli(['build', sharedData(`osm/${name}.osm.pbf`), '--output', archive]);
  if (status !== 0) throw new Error(`Could not build ${name}:\n${stderr}`);
  return archive;
}

export interface Pass {
  tilesPerSec: number;
  latenciesMs: number[];
}

/** Each lane takes the next batch, and asks for all of its tiles at once. */
export async function pass(lanes: DrawTile[], batches: TileCoord[][]): Promise<Pass> {
  const remaining = batches.values();
  const latenciesMs: number[] = [];
  const startMs = performance.now();
  const timed = async (draw: DrawTile, coord: TileCoord) => {
    const askedMs = performance.now();
    await draw(coord);
    latenciesMs.push(performance.now() - askedMs);
  };
  await Promise.all(
    lanes.map(async (draw) => {
      for (const batch of remaining) await Promise.all(batch.map((coord) => timed(draw, coord)));
    }),
  );
  return { tilesPerSec: (1000 * latenciesMs.length) / (performance.now() - startMs), latenciesMs };
}

export interface Work {
  style: string;
  batches: TileCoord[][];
  clients: number;
  format?: string;
}

/** Times and sizes are means for a tile. */
export interface RendererPass extends Pass {
  workerCpuMs: number;
  serverCpuMs: number;
  bytes: number;
}

export class Renderer {
  private constructor(readonly server: TestServer) {}

  /** Each source has the styles `ID-bright` and `ID-light`. `checkout` is another, built, to run in place of this one. */
  static async start(archives: Record<string, string>, workers: number, checkout?: string): Promise<Renderer> {
    const bright = JSON.stringify(sharedData('styles/osm-bright/style.json'));
    const entries = Object.entries(archives).map(
      ([id, archive]) => `[[sources]]\nid = "${id}"\ntype = "mbtiles"\npath = ${JSON.stringify(archive)}
        [[styles]]\nid = "${id}-bright"\nsource = "${id}"\npath = ${bright}`,
    );
    // The time limits are long so that a busy machine sheds no request.
    const toml = `fonts = ${JSON.stringify(sharedData('fonts'))}
      cache = { enabled = false }
      render = { pool_size = ${workers}, render_timeout_secs = 300 }
      services = { timeout_secs = 300 }
      ${entries.join('\n')}`;
    const program = checkout && path.resolve(checkout, 'apps/cli/bin/tilewright.js');
    const cwd = scratchFolder({ 'config.toml': toml });
    return new Renderer(await startServer(['--config', 'config.toml'], { cwd, program }));
  }

  get workerPids(): number[] {
    return descendantsOf(this.server.process.child.pid!);
  }

  async pass({ style, batches, clients, format = 'png' }: Work): Promise<RendererPass> {
    let bytes = 0;
    const draw: DrawTile = async (coord) => {
      const size = await this.sizeOf(`/styles/${style}/512/${formatCoord(coord)}.${format}`);
      bytes += size;
    };
    const cpuMs = () => [cpuMsOf(this.workerPids), cpuMsOf([this.server.process.child.pid!])] as const;
    const before = cpuMs();
    const timing = await pass(Array<DrawTile>(clients).fill(draw), batches);
    const after = cpuMs();
    const tiles = timing.latenciesMs.length;
    const [workerCpuMs, serverCpuMs] = [(after[0] - before[0]) / tiles, (after[1] - before[1]) / tiles];
    return { ...timing, workerCpuMs, serverCpuMs, bytes: bytes / tiles };
  }

  private async sizeOf(target: string): Promise<number> {
    // fetch would take a noticeable share of the cores from the workers.
    const [response] = (await once(http.get(this.server.url + target), 'response')) as [http.IncomingMessage];
    await once(response.resume(), 'end');
    // An error is sent with no-store. So is a picture that lacks something, which would be quicker than a whole one.
    if (response.headers['cache-control'] === 'no-store') {
      throw new Error(`${target} failed with ${response.statusCode}:\n${this.server.process.stderr}`);
    }
    return Number(response.headers['content-length']);
  }
}
