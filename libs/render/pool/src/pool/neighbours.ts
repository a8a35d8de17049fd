// A tile is drawn from the data and the labels of the eight round it. A worker that has just drawn a neighbour has most
// of that ready, so tiles that are near each other go to one worker, as long as no other is left idle for it.
import { WORLD_PX_AT_ZOOM_0 } from '#libs/geo/camera';
import { latToWorldY, lonToWorldX } from '#libs/geo/tile';
import type { View } from '../job.js';

/** Where a tile is. Only those of one `map` share anything. */
export interface Spot {
  map: string;
  /** CSS pixels from the corner of the world. */
  x: number;
  y: number;
}

/** The width of a screen. With less, two workers would start at its two ends, and both lay out its middle. */
const NEAR_PX = 2100;

/** How many of a worker's last tiles count, and how far down the queue a neighbour is looked for. */
const RECENT_TILES = 16;
const LOOK_AHEAD = 32;

/** For this long, later jobs may go before one that waits. */
export const MAX_DELAY_MS = 250;

export interface Waiting {
  spot: Spot | undefined;
  firstOvertakenMs?: number;
}

/** Undefined for a static map, which is seldom asked for beside another. */
export function spotOf(styleName: string, { mode, camera, pixelRatio, lang = '' }: View): Spot | undefined {
  if (mode !== 'tile') return undefined;
  const [x, y] = [lonToWorldX(camera.center[0]), latToWorldY(camera.center[1])];
  const worldPx = WORLD_PX_AT_ZOOM_0 * 2 ** camera.zoom;
  return { map: `${camera.zoom} ${pixelRatio > 1} ${lang} ${styleName}`, x: x * worldPx, y: y * worldPx };
}

function isNearAny(spot: Spot | undefined, others: readonly Spot[]): boolean {
  const isNear = ({ map, x, y }: Spot) =>
    map === spot?.map && Math.abs(x - spot.x) < NEAR_PX && Math.abs(y - spot.y) < NEAR_PX;
  return others.some(isNear);
}

/** What each worker has drawn lately. */
export class Neighbours<Worker extends object> {
  private readonly recent = new WeakMap<Worker, Spot[]>();

  /**
   * Takes a job out of the queue for one of the `idle` workers: the first that is near what one of them has drawn, or
   * else the first that is near no `busy` worker's, or else the first.
   */
  take<Job extends Waiting>(queue: Job[], idle: Worker[], busy: Worker[]): { job: Job; worker: Worker } {
    const nearTo = (workers: Worker[], { spot }: Job) =>
      workers.find((worker) => isNearAny(spot, this.recent.get(worker) ?? []));
    // None was overtaken before the first was. A static map gains nothing by waiting.
    const first = queue[0]!;
    const nowMs = performance.now();
    const mayWait = first.spot && nowMs - (first.firstOvertakenMs ?? nowMs) < MAX_DELAY_MS;
    const choice = mayWait ? queue.slice(0, LOOK_AHEAD) : [first];
    const job = choice.find((one) => nearTo(idle, one)) ?? choice.find((one) => !nearTo(busy, one)) ?? first;
    const worker = nearTo(idle, job) ?? idle[0]!;

    const index = queue.indexOf(job);
    for (const earlier of queue.slice(0, index)) earlier.firstOvertakenMs ??= nowMs;
    queue.splice(index, 1);
    if (job.spot) this.recent.set(worker, [job.spot, ...(this.recent.get(worker) ?? [])].slice(0, RECENT_TILES));
    return { job, worker };
  }
}
