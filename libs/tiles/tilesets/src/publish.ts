import fs from 'node:fs/promises';
import { messageOf } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import { sizeOf, type Manifest } from './layout.js';
import type { Draft, TilesetStore } from './tileset-store.js';

export interface PublishOptions {
  /** `auto` holds a version that is far smaller than the live one, that was asked for before it, or that updates another. */
  promote: 'auto' | 'always' | 'never';
  holdBelowRatio: number;
  keepVersions: number;
  /** Awaited once the draft is verified and before anything is stored. */
  beforeStoring?: () => Promise<void>;
}

export interface Publication {
  manifest: Manifest;
  /** Why it is not live, if it is not. */
  heldBecause?: string;
  /** The old versions that made room for it. */
  deleted: string[];
}

function objectionTo(next: Manifest, live: Manifest, holdBelowRatio: number): string | undefined {
  const parent = next.lineage?.parent;
  if (parent && parent !== live.version)
    return `it is an update of ${parent}, and ${live.version} has become live since`;
  // The updates that went live while a build ran are no reason to hold it.
  if (!parent && (live.lineage?.builtAt ?? live.requestedAt) > next.requestedAt)
    return `the live version, ${live.version}, was asked for later`;
  const peakBytes = parent ? peakOf(live) : sizeOf(live);
  const ratio = sizeOf(next) / peakBytes;
  if (ratio >= holdBelowRatio) return undefined;
  const what = peakBytes > sizeOf(live) ? 'that the tileset had before its latest updates' : 'of the live version';
  return `it is only ${Math.floor(ratio * 100)}% of the size ${what}`;
}

const peakOf = (manifest: Manifest) => manifest.lineage?.peakBytes ?? sizeOf(manifest);

/** Loss is measured from the greatest size, so that many small ones add up. One that is promoted by hand starts anew. */
async function withPeak(store: TilesetStore, draft: Draft, holdBelowRatio: number): Promise<Draft> {
  const { tileset, lineage, changes, files, tiles } = draft;
  const parent = lineage?.parent && (await store.manifest(tileset, lineage.parent));
  if (!parent) return draft;
  const sizeBytes = changes?.sizeBytes ?? (await fs.stat(files[tiles]!)).size;
  const isLoss = sizeBytes / peakOf(parent) < holdBelowRatio;
  return { ...draft, lineage: { ...lineage, peakBytes: isLoss ? sizeBytes : Math.max(sizeBytes, peakOf(parent)) } };
}

/** Verifies a result, stores it, promotes or holds it, and deletes old versions. It is safe to repeat. */
export async function publish(store: TilesetStore, draft: Draft, options: PublishOptions): Promise<Publication> {
  // Changes are verified as they are written.
  if (!draft.changes) await (await import('./verify.js')).verifyArchive(draft.files[draft.tiles]!);
  await options.beforeStoring?.();
  return publishStored(store, await store.add(await withPeak(store, draft, options.holdBelowRatio)), options);
}

/** The steps of `publish` after storing. */
export async function publishStored(
  store: TilesetStore,
  manifest: Manifest,
  options: PublishOptions,
): Promise<Publication> {
  const { promote, holdBelowRatio, keepVersions } = options;
  const { tileset, version } = manifest;

  const objection = promote === 'auto' ? (live: Manifest) => objectionTo(manifest, live, holdBelowRatio) : undefined;
  const heldBecause =
    promote === 'never' ? 'the request asked for that' : await store.promote(tileset, version, objection);
  // A held version may be older than all the others, and should still be there to look at.
  const rank = (await store.state(tileset)).versions.findIndex((other) => other.version === version);
  const deleted = await store.prune(tileset, Math.max(keepVersions, rank + 1)).catch((error: unknown) => {
    log.warn(`Old versions of "${tileset}" are kept until its next build: ${messageOf(error)}`);
    return [];
  });
  return { manifest, heldBecause, deleted };
}
