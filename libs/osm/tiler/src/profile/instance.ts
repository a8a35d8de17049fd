import type { TilesetSettings } from '#libs/osm/profile';
import { ElementFilter } from '../read/dispatcher.js';
import { qrankIn } from '../read/qranks.js';
import type { ProfileSetup } from '../stages/task.js';
import { digestsOf, type FileDigest } from './digests.js';
import { guarded, loadProfile } from './load.js';

/** What the first instance of a profile tells the build. */
export interface ProfileStart {
  shared: unknown;
  tileset: TilesetSettings;
  files: FileDigest[];
}

interface InstanceOptions {
  isFirst: boolean;
  shared?: unknown;
  qranks?: Float64Array;
  log: (line: string) => void;
  willWrite?: () => void;
}

/** A profile on one thread. */
export class ProfileInstance {
  private constructor(
    readonly filter: ElementFilter,
    private readonly setup: ProfileSetup,
  ) {}

  static async load(setup: ProfileSetup, { qranks, ...context }: InstanceOptions): Promise<ProfileInstance> {
    const { profile: choice, profileFolder: folder, inputFolder, sandbox, hasSearch } = setup;
    const qrankOf = qranks && ((wikidata: string) => qrankIn(qranks, wikidata));
    const profile = await loadProfile(choice, { ...context, folder, inputFolder, sandbox, qrankOf });
    if (context.isFirst && choice.kind !== 'basemap') (await import('./check.js')).checkProfile(profile);
    if (profile.finish && !profile.filesRead) context.willWrite?.();
    return new ProfileInstance(
      new ElementFilter(profile, hasSearch ? await import('../read/places.js') : undefined),
      setup,
    );
  }

  async describe(): Promise<ProfileStart> {
    const { profile } = this.filter;
    return {
      shared: await guarded('in share', () => structuredClone(profile.share?.())),
      tileset: profile.tileset,
      files: digestsOf(this.setup.profile, profile.filesRead?.()),
    };
  }

  finish(): Promise<void> {
    return guarded('in finish', () => this.filter.profile.finish?.());
  }
}
