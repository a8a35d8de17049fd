import fs from 'node:fs';
import type { LayerPlan } from '../plan.js';
import { ProfileInstance, type ProfileStart } from '../profile/instance.js';
import { planLayers, type Scope } from '../profile/layer-plans.js';
import { guarded } from '../profile/load.js';
import type { ElementFilter } from '../read/dispatcher.js';
import { doublesOf, type Exchange, type Section } from '../work/exchange.js';
import { QRANKS, SIDE_FILES_MARK, type Task, type TaskContext, type TaskKind, type ThreadSetup } from './task.js';

type Run = (context: TaskContext, number: number) => Promise<void>;

/** Each is loaded when a thread first meets it. */
const TASKS: Record<TaskKind, () => Promise<Run>> = {
  scan: async () => (await import('./scan.js')).scan,
  locate: async () => (await import('./locate.js')).locate,
  link: async () => (await import('./link.js')).link,
  read: async () => (await import('./read.js')).read,
  relate: async () => (await import('./relate.js')).relate,
  sea: async () => (await import('./relate.js')).sea,
  external: async () => (await import('./relate.js')).external,
  settle: async () => (await import('./relate.js')).settle,
  index: async () => (await import('./index-places.js')).indexPlaces,
  tile: async () => (await import('./tile.js')).tile,
};

export async function loadQRanks(exchange: Exchange): Promise<Float64Array | undefined> {
  if (!(await exchange.has(QRANKS))) return undefined;
  return doublesOf(await exchange.read(QRANKS, (await exchange.trailer<{ table: Section }>(QRANKS)).table));
}

/** What a thread of a build does. */
export class TaskThread implements TaskContext {
  private instance?: ProfileInstance;

  constructor(
    readonly setup: ThreadSetup,
    readonly exchange: Exchange,
    readonly log: (line: string) => void,
  ) {}

  get filter(): ElementFilter {
    return this.instance!.filter;
  }

  async startFirstProfile(): Promise<ProfileStart> {
    await this.startProfile(undefined, true);
    return this.instance!.describe();
  }

  async startProfile(shared: unknown, isFirst = false): Promise<void> {
    const { exchange, log } = this;
    const willWrite = () => fs.writeFileSync(exchange.pathOf(SIDE_FILES_MARK), '');
    this.instance = await ProfileInstance.load(this.setup, {
      isFirst,
      shared,
      qranks: await loadQRanks(exchange),
      log,
      willWrite,
    });
  }

  planLayers(scope: Scope): Promise<LayerPlan[]> {
    return guarded("in a layer's option", () => planLayers(this.filter.profile.layers, scope));
  }

  async run({ kind, number }: Task): Promise<void> {
    await (
      await TASKS[kind]()
    )(this, number);
  }

  async finishProfile(): Promise<void> {
    await this.instance?.finish();
    this.instance = undefined;
  }
}
