import v8 from 'node:v8';
import type { BuildContext } from '../context.js';
import type { LayerPlan } from '../plan.js';
import type { ProfileStart } from '../profile/instance.js';
import type { Scope } from '../profile/layer-plans.js';
import { guarded } from '../profile/load.js';
import { Pool, type Remote } from '../threads/pool.js';
import type { Exchange, Section } from '../work/exchange.js';
import type { TaskThread } from './task-thread.js';
import { fileOf, PROFILE_START, usesProfile, type Task, type ThreadSetup } from './task.js';

type Worker = Remote<TaskThread>;

/** Runs tasks on this process's threads. The profile starts on a thread when a task first needs it. */
export class TaskRunner {
  private madePool?: Pool<TaskThread>;
  private first?: Promise<ProfileStart>;
  private readonly started = new Set<Worker>();

  constructor(
    private readonly context: BuildContext,
    readonly exchange: Exchange,
    private readonly setup: Omit<ThreadSetup, 'runBytes' | 'spareBytes'>,
    /** Another machine began the build, and had the profile's first instance. */
    private readonly continues = false,
  ) {}

  startProfile(): Promise<ProfileStart> {
    this.started.add(this.pool.first);
    return (this.first ??= this.continues ? this.startAsLater() : this.pool.first.startFirstProfile());
  }

  async shareProfileStart(): Promise<void> {
    const start = await this.startProfile();
    const bytes = await guarded('in share', () => v8.serialize(start));
    await this.exchange.write(PROFILE_START, (file) => ({ start: file.append(bytes) }));
  }

  async planLayers(scope: Scope): Promise<LayerPlan[]> {
    await this.startProfile();
    return this.pool.first.planLayers(scope);
  }

  /** Gives a promise for each task. One that was done before is not run again, unless its side files were lost. */
  start(tasks: Task[], onDone: (task: Task) => void): Promise<void>[] {
    return this.pool.each(tasks, async (thread, task) => {
      const isRedone = this.continues && usesProfile(task);
      if (isRedone || !(await this.exchange.has(fileOf(task.kind, task.number)))) {
        if (usesProfile(task)) await this.startProfileOn(thread);
        await thread.run(task);
      }
      onDone(task);
    });
  }

  /** It is then the time for the profile to close its files. */
  async endReading(): Promise<void> {
    await Promise.all([...this.started].map((thread) => thread.finishProfile()));
    this.started.clear();
    this.first = undefined;
  }

  async close(): Promise<void> {
    await this.madePool?.close();
  }

  private get pool(): Pool<TaskThread> {
    const { threads, memoryBytes, runBytes, spareBytes, youngBytes } = this.context.resources;
    const { signal, onLog, logsTileTimings } = this.context.options;
    const workerData: ThreadSetup = { ...this.setup, runBytes, spareBytes, logsTileTimings };
    const file = 'libs/osm/tiler/src/stages/task.worker.js';
    return (this.madePool ??= new Pool({
      file,
      threads,
      heapBytes: memoryBytes,
      youngBytes,
      workerData,
      signal,
      onLog,
    }));
  }

  private async startAsLater(): Promise<ProfileStart> {
    const section = (await this.exchange.trailer<{ start: Section }>(PROFILE_START)).start;
    const start = v8.deserialize(await this.exchange.read(PROFILE_START, section)) as ProfileStart;
    await this.pool.first.startProfile(start.shared);
    return start;
  }

  private async startProfileOn(thread: Worker): Promise<void> {
    const { shared } = await this.startProfile();
    if (this.started.has(thread)) return;
    this.started.add(thread);
    await thread.startProfile(shared);
  }
}
