import { WORLD_SUFFIX } from '#libs/geo/tile';
import { loadWorld } from '#libs/tiles/sources';
import type { SourceDefinition, SourceEntry, SourceProvider } from '../provider.js';
import { memberIdsOf } from './composite-sources.js';

/** `malta@world` is the source `malta` with the world around it, and `malta,gozo@world` both in one world. */
export class WorldSources implements SourceProvider {
  list(): SourceEntry[] {
    return [];
  }

  find(id: string): SourceDefinition | undefined {
    if (!id.endsWith(WORLD_SUFFIX)) return undefined;
    const inner = id.slice(0, -WORLD_SUFFIX.length);
    if (inner.includes(WORLD_SUFFIX)) return undefined;
    const ids = memberIdsOf(inner);
    return {
      type: 'composite',
      key: id,
      memberIds: ids,
      open: async ({ openMember }) => (await loadWorld()).servedWithWorld(await Promise.all(ids.map(openMember))),
    };
  }
}
