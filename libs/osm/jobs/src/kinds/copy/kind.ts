import { StandaloneCatalog } from '#libs/tiles/catalog';
import { redact } from '#libs/core/errors';
import { checkTilesetId } from '#libs/tiles/tilesets';
import { locateInput } from '../../inputs/locate.js';
import { checkIdIsFree } from '../build/kind.js';
import { parseRequest, type JobKind } from '../kind.js';
import { checkSelection } from '../tile-selection.js';
import { inputTypeOf, locateOutput } from './ends.js';
import { copyRequest, type CopySpec } from './request.js';
import { gridOfJob } from '../tile-grid.js';

/** A source, a style or a file to a new version of a tileset, or to an archive or folder that the config allows. */
export const kind: JobKind<CopySpec> = {
  async accept(request, config) {
    const spec = parseRequest(copyRequest, request);
    await checkSelection(spec, config);
    gridOfJob(spec, config);
    if (spec.input) inputTypeOf((await locateInput(spec.input, config)).name);
    if (spec.output) locateOutput(spec.output, config);
    if (spec.tileset) checkIdIsFree(checkTilesetId(spec.tileset), config);
    if (spec.source) {
      const catalog = new StandaloneCatalog(config);
      await catalog.require(spec.source).finally(() => catalog.close());
    }
    return { subject: spec.tileset ?? redact(spec.output!), spec };
  },
  loadSteps: async () => (await import('./steps.js')).steps,
};
