import path from 'node:path';

import type { Replication } from '#libs/osm/reader';
import { updateIndex } from '#libs/search/gazetteer';
import type { Plan } from '../plan.js';
import type { FileDigest } from '../profile/digests.js';
import { ProfileInstance } from '../profile/instance.js';
import type { Outline } from '../stages/split.js';
import { loadQRanks } from '../stages/task-thread.js';
import { OUTLINE, roomOf, SEARCH_INDEX, type ProfileSetup } from '../stages/task.js';
import { Exchange } from '../work/exchange.js';
import { Spool } from '../work/spool.js';
import { ChangesFile } from './changes-file.js';
import { badState, baseFolderOf, CHANGES_FILE, type Manifest } from './manifest.js';
import { indexChangesSince } from './place-changes.js';
import { Retiler } from './retile.js';
import type { Retiled, StaleCell } from './stale-cells.js';
import { Updater } from './updater.js';

export interface UpdateSetup extends ProfileSetup {
  stateFolder: string;
  manifest: Manifest;
  scratchFolder: string;
  runBytes: number;
  spareBytes: number;
}

/** What a thread of an update does. The first one has the `Updater`, and all make tiles. */
export class UpdateThread {
  private readonly base: Exchange;
  private updater!: Updater;
  private retiler?: Retiler;

  constructor(
    private readonly setup: UpdateSetup,
    private readonly log: (line: string) => void,
  ) {
    this.base = new Exchange({ folder: baseFolderOf(setup.stateFolder, setup.manifest) });
  }

  take(files: string[], replication?: Replication) {
    this.updater = new Updater({
      ...this.setup,
      base: this.base,
      scratch: new Exchange({ folder: this.setup.scratchFolder }),
    });
    return this.updater.take(files, replication);
  }

  async redraw(): Promise<{ obstacle: string } | { plan: Plan; cells: Float64Array }> {
    const { updater, log } = this;
    const profile = await ProfileInstance.load(this.setup, { isFirst: true, qranks: await loadQRanks(this.base), log });
    this.checkProfile((await profile.describe()).files);
    const obstacle = await updater.redraw(profile.filter);
    await profile.finish();
    return obstacle ? { obstacle } : { plan: updater.plan, cells: updater.listStaleCells() };
  }

  readStaleCells(keys: number[]): StaleCell[] {
    return this.updater.readStaleCells(keys);
  }

  usePlan(plan: Plan): void {
    this.retiler = new Retiler(plan, this.base);
  }

  retile(cell: StaleCell): Promise<Retiled> {
    return Spool.use(this.setup.scratchFolder, roomOf(this.setup), (spool) => this.retiler!.retile(cell, spool));
  }

  keepRetiled(cells: Retiled[]): void {
    this.updater.keepRetiled(cells);
  }

  commit(): void {
    this.updater.commit();
  }

  writePbf(file: string): Promise<number> {
    return this.updater.writePbf(file);
  }

  /** The same changes may be applied twice, so a kill between the two commits does no harm. Gives its entries. */
  async catchUpIndex(): Promise<number> {
    const changes = ChangesFile.open(this.base.pathOf(CHANGES_FILE));
    try {
      const { revision, indexRevision, summary } = changes.facts();
      if (indexRevision === revision) return summary.searchEntries!;
      const { entries } = await updateIndex(this.base.pathOf(SEARCH_INDEX), indexChangesSince(changes, indexRevision));
      changes.db.transaction(() =>
        changes.save({ indexRevision: revision, summary: { ...summary, searchEntries: entries } }),
      );
      return entries;
    } finally {
      changes.close();
    }
  }

  /** By content, as a profile may have moved. */
  private checkProfile(files: FileDigest[]): void {
    const { stateFolder, manifest, profile } = this.setup;
    const { profileFiles } = this.base.trailerSync<Outline>(OUTLINE);
    const lacking = (these: FileDigest[], those: FileDigest[]) =>
      these.find(([, digest]) => !those.some(([, other]) => other === digest))?.[0];
    const [gone, added] = [lacking(profileFiles, files), lacking(files, profileFiles)];
    if (!gone && !added) return;
    const nameOf = (choice: ProfileSetup['profile']) =>
      choice.kind === 'lua' ? choice.processFile : choice.kind === 'javascript' ? choice.file : 'basemap';
    const [was, is] = [nameOf(manifest.shaping.profile ?? { kind: 'basemap' }), nameOf(profile)].map((name) =>
      path.basename(name),
    );
    const difference =
      was === is
        ? `another version of the profile ${was}: ${path.basename((gone ?? added)!)} has changed`
        : `the profile ${was}, and not ${is}`;
    throw badState(
      stateFolder,
      `was made with ${difference}. Give that profile, or add --rebuild to make all tiles with this one`,
      'state_of_other_profile',
    );
  }
}
