import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { makeDraftFolder, moveIntoPlace, removeDraftFolders } from '#libs/core/files';

import type { Phase, RunOptions } from './options.js';
import { ProgressMeter } from './progress.js';
import { resourcesFor, type Resources } from './resources.js';
import { cancelled } from './threads/pool.js';

export function unwritable(file: string, cause: unknown): TilewrightError {
  const message = `${file} cannot be written (${messageOf(cause)}). Check the path, its permissions and free space.`;
  return new TilewrightError('invalid', 'write_failed', message, { cause });
}

/** Removes the drafts that a killed run left beside `files`, and gives the tag for this run's. The caller has locked `folder`. */
export function takeOverDrafts(folder: string, files: (string | undefined)[]): string {
  const tag = hash('sha256', path.resolve(folder)).slice(0, 12);
  for (const file of files) if (file !== undefined) removeDraftFolders(path.dirname(file), tag);
  return tag;
}

/** What one call of the engine works with: its resources, and the files that it has not yet put in place. */
export class BuildContext {
  readonly resources: Resources;
  readonly meter: ProgressMeter;

  private readonly startMs = performance.now();
  private readonly drafts = new Map<string, string>();

  private constructor(
    readonly options: RunOptions,
    phases: Phase[],
  ) {
    this.resources = resourcesFor(options);
    this.meter = new ProgressMeter(phases, options.onProgress);
  }

  /** Drafts replace their files only when `work` succeeds. */
  static async use<Result>(
    options: RunOptions,
    phases: Phase[],
    work: (context: BuildContext) => Promise<Result>,
  ): Promise<Result> {
    const context = new BuildContext(options, phases);
    try {
      const result = await work(context);
      for (const [file, draft] of context.drafts) await moveIntoPlace(draft, file);
      return result;
    } catch (error) {
      throw options.signal?.aborted ? cancelled() : error;
    } finally {
      for (const draft of context.drafts.values()) fs.rmSync(path.dirname(draft), { recursive: true, force: true });
    }
  }

  get seconds(): number {
    return (performance.now() - this.startMs) / 1000;
  }

  /** Where to write what will become `file`: in a hidden folder beside it. */
  draftOf(file: string): string {
    if (this.drafts.has(file)) return this.drafts.get(file)!;
    try {
      if (fs.statSync(file, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
      const folder = makeDraftFolder(path.dirname(file), this.options.draftTag);
      this.drafts.set(file, path.join(folder, path.basename(file)));
      return this.drafts.get(file)!;
    } catch (cause) {
      throw unwritable(file, cause);
    }
  }
}
