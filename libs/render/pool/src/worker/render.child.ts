// A render worker. Its one argument is an EngineSpec as JSON. It reads nothing itself: its pool loads for it.
import { gunzipSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { fromErrorRecord, messageOf, TilewrightError, toErrorRecord } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import { embeddingOf, gridOfStyle, type Embedding } from '#libs/geo/embedding';
import { decompress, MAX_UNPACKED_BYTES, sniffCompression, type Packed } from '#libs/geo/tile';
import type { Engine, StyledMap } from '../engines/engine.js';
import { loadEngine, type EngineSpec } from '../engines/load.js';
import type { StyleSnapshot } from '../job.js';
import { drawImage } from './draw-image.js';
import type { FromWorker, Outcome, ToWorker } from './messages.js';

type Message<Type> = Extract<ToWorker, { type: Type }>;

const MAX_WARM_STYLES = 16;

const styles = new LRUCache<string, { revision: string; map: StyledMap; embedding?: Embedding }>({
  max: MAX_WARM_STYLES,
  dispose: ({ map }) => map.close(),
});
const awaitedLoads = new Map<number, (answer: Message<'loaded'>) => void>();
let loadsAsked = 0;

/** A failure to send means that the pool has gone, and `disconnect` follows. */
function send(message: FromWorker): void {
  process.send!(message, () => undefined);
}

/** Files and other servers may hold compressed bytes without saying so. */
function unpack({ data, compression: stated }: Packed): Uint8Array | Promise<Uint8Array> {
  const compression = stated === 'identity' ? (sniffCompression(data) ?? stated) : stated;
  try {
    // This thread has nothing else to do, and the thread pool would take a trip for every 16 kB.
    if (compression === 'gzip') return gunzipSync(data, { maxOutputLength: MAX_UNPACKED_BYTES });
  } catch {
    // `decompress` says what is wrong with it.
  }
  return decompress({ data, compression });
}

async function load(styleName: string, url: string): Promise<Uint8Array | undefined> {
  const loadId = loadsAsked++;
  const answer = new Promise<Message<'loaded'>>((resolve) => awaitedLoads.set(loadId, resolve));
  send({ type: 'load', loadId, styleName, url });
  const { resource, error } = await answer;
  awaitedLoads.delete(loadId);
  if (error) throw fromErrorRecord(error);
  return resource && unpack(resource);
}

async function warmUp(engine: Engine, { name, revision, document, maxAgeMs }: StyleSnapshot): Promise<void> {
  const embedding = embeddingOf(gridOfStyle(document));
  // MapLibre Native knows only Web Mercator.
  const able = embedding ? await loadEngine({ name: 'cpu' }) : engine;
  const map = await able.open({ style: document, load: (url) => load(name, url), maxAgeMs });
  styles.set(name, { revision, map, embedding });
}

async function outcomeOf(engine: Engine, { job, styleName, style }: Message<'render'>): Promise<Outcome> {
  try {
    if (style) await warmUp(engine, style);
    const { map, embedding } = styles.get(styleName)!;
    return { image: await drawImage(map, job, embedding) };
  } catch (error) {
    if (error instanceof TilewrightError) return { error: toErrorRecord(error) };
    log.error({ err: error, style: styleName }, 'A render failed unexpectedly.');
    const message = `The style "${styleName}" could not be drawn: ${messageOf(error)}. The renderer's log has more.`;
    return { error: { kind: 'internal', code: 'render_failed', message } };
  }
}

async function render(engine: Engine, message: Message<'render'>): Promise<void> {
  const outcome = await outcomeOf(engine, message);
  const revisions = new Map([...styles].map(([name, { revision }]) => [name, revision]));
  send({ type: 'rendered', outcome, revisions, residentBytes: process.memoryUsage.rss() });
}

// Ctrl-C reaches the whole process group, and the pool still needs its workers while it drains.
process.on('SIGINT', () => undefined);
process.on('disconnect', () => process.exit());

try {
  const engine = await loadEngine(JSON.parse(process.argv[2]!) as EngineSpec);
  process.on('message', (message: ToWorker) => {
    if (message.type === 'loaded') awaitedLoads.get(message.loadId)?.(message);
    else void render(engine, message);
  });
  send({ type: 'started' });
} catch (error) {
  send({ type: 'started', error: messageOf(error).split('\n')[0] });
}
