import { z } from 'zod';
import { TilewrightError } from '#libs/core/errors';
import type { Lineage, Manifest, TilesetStore } from '#libs/tiles/tilesets';
import { location, promote } from '../build/request.js';

const MAX_FILES = 2000;

export const updateRequest = z
  .strictObject({
    tileset: z.string().normalize(),
    input: z
      .preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(location).max(MAX_FILES))
      .default([]),
    sequence: z.int().min(0).optional(),
    timestamp: z.iso.datetime({ offset: true, error: 'it must be a time such as 2030-07-01T20:21:02Z' }).optional(),
    fold: z.boolean().optional(),
    rebuild: z.boolean().optional(),
    promote: promote.default('auto'),
  })
  .refine(
    ({ input, fold, rebuild }) => input.length > 0 || fold || rebuild,
    'it needs change files as "input", or "fold" or "rebuild"',
  );

export type UpdateSpec = z.output<typeof updateRequest> & {
  /** No request can set it. A follower has fetched the files from `url`, as those that come after the version `parent`. */
  followed?: { url: string; parent: string };
};

export type Updatable = Manifest & { lineage: Lineage };

export function noState(id: string): TilewrightError {
  const message = `The live version of "${id}" was built without a state, so it takes no updates. Build it again with "state": true, or with --state.`;
  return new TilewrightError('conflict', 'tileset_has_no_state', message);
}

/** The version that an update applies to. */
export async function liveVersionOf(store: TilesetStore, id: string): Promise<Updatable> {
  const version = await store.liveVersion(id);
  const live = version ? await store.manifest(id, version) : undefined;
  if (live?.lineage) return live as Updatable;
  if (live) throw noState(id);
  const message = `The tileset "${id}" has no live version to update. Build it with "state": true, or promote one.`;
  throw new TilewrightError('not-found', 'tileset_not_found', message);
}
