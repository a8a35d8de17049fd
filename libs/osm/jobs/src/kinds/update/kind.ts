import { checkTilesetId } from '#libs/tiles/tilesets';
import { locateInput } from '../../inputs/locate.js';
import { parseRequest, type JobKind } from '../kind.js';
import { updateRequest, type UpdateSpec } from './request.js';

/**
 * OpenStreetMap change files to a new version of a tileset. Whether that takes updates is asked when the job runs, as
 * its build may be still in the queue.
 */
export const kind: JobKind<UpdateSpec> = {
  async accept(request, config) {
    const spec = parseRequest(updateRequest, request);
    for (const input of spec.input) await locateInput(input, config);
    return { subject: checkTilesetId(spec.tileset), spec };
  },
  loadSteps: async () => (await import('./steps.js')).steps,
};
