import type { Config } from '#libs/platform/config';
import { TilewrightError } from '#libs/core/errors';
import { checkTilesetId } from '#libs/tiles/tilesets';
import { locateInput } from '../../inputs/locate.js';
import { parseRequest, type JobKind } from '../kind.js';
import { checkProfile } from './profile.js';
import { buildRequest, type BuildSpec } from './request.js';
import { gridOfJob } from '../tile-grid.js';

export function checkIdIsFree(id: string, { sources }: Config): void {
  if (!sources.some((source) => source.id === id)) return;
  const message = `"${id}" is a source of the config, which would hide a tileset of that name. Choose another id.`;
  throw new TilewrightError('conflict', 'tileset_id_taken', message);
}

/** OpenStreetMap extracts to a new version of a tileset, with its search index. */
export const kind: JobKind<BuildSpec> = {
  async accept(request, config) {
    const spec = parseRequest(buildRequest, request);
    checkIdIsFree(checkTilesetId(spec.tileset), config);
    gridOfJob(spec, config);
    await checkProfile(spec.profile, config);
    for (const input of [...spec.input, spec.water_polygons, spec.qrank]) if (input) await locateInput(input, config);
    return { subject: spec.tileset, spec };
  },
  loadSteps: async () => (await import('./steps.js')).steps,
};
