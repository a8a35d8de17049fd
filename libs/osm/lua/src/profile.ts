import fs from 'node:fs';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import type { OsmElement, Profile, ProfileContext } from '#libs/osm/profile';
import { firstUndecodableLine } from '#libs/core/text';
import { Access } from './access.js';
import { readConfig } from './config.js';
import { Files } from './files.js';
import { layersOf, tilesetOf } from './layers.js';
import { Queries } from './queries.js';
import { type Description, Script } from './script.js';
import { type Remap, SourceLayers } from './source-layers.js';
import { systemForLua } from './system.js';

export interface LuaProfileFiles {
  /** tilemaker's `--process`. */
  processFile: string;
  /** tilemaker's `--config`. */
  configFile: string;
}

/** Runs a profile that was written for tilemaker 2 or 3. */
export async function createProfile(
  context: ProfileContext,
  { processFile, configFile }: LuaProfileFiles,
): Promise<Profile> {
  requireFile(processFile, '--process');
  requireFile(configFile, '--config');
  const config = readConfig(configFile);
  const access = new Access(context, [processFile, configFile]);
  const files = new Files(access, context.isFirst);
  const sources = new SourceLayers(config, access);
  if (context.isFirst) for (const note of [...encodingNotes(processFile), ...sources.notes()]) context.log(note);

  const data = (context.shared as Map<string, string> | undefined) ?? new Map<string, string>();
  const host = {
    files: files.forLua,
    system: systemForLua(access, (line) => context.log(line)),
    layers: Object.keys(config.layers),
    get_data: (key: string) => data.get(key),
    set_data: (key: string, value: string) => void data.set(key, value),
  };
  const script = new Script(host, new Queries(sources));
  const description = script.load(path.resolve(processFile), config.settings.name ?? '', context.isFirst);
  files.isStarting = false;
  // A heading that the first thread wrote must be in the file before the others add to it.
  files.flushAll();

  const remap: Remap = (columns, layer) =>
    description.handlers.attribute_function ? script.remap(columns, layer) : columns;
  const layers = layersOf(config, description.apiVersion);
  return {
    tileset: tilesetOf(config.settings),
    layers,
    sea: sources.placeSea(layers, remap),
    ...hooksOf(script, description),
    share: () => data,
    filesRead: () => access.filesRead(),
    externalFeatures: (bounds) => sources.features(bounds, remap, (line) => context.log(line)),
    finish() {
      try {
        script.finish();
      } finally {
        files.closeAll();
        sources.close();
      }
    },
  };
}

function hooksOf(script: Script, { handlers, nodeKeys, wayKeys, indexesDefaults }: Description): Partial<Profile> {
  const hook = (handler: string): ((element: OsmElement) => void) | undefined =>
    handlers[handler] ? (element) => script.process(handler, element) : undefined;
  return {
    nodeKeys: nodeKeys?.split('\n').filter(Boolean),
    wayKeys: wayKeys?.split('\n').filter(Boolean),
    indexesDefaults,
    node: hook('node_function'),
    way: hook('way_function'),
    relation: hook('relation_function'),
    // tilemaker never offers multipolygons: they are areas.
    scanRelation: handlers.relation_scan_function
      ? (relation) => relation.tags.type !== 'multipolygon' && script.scan(relation)
      : undefined,
    postScanRelation: handlers.relation_postscan_function ? (relation) => script.postScan(relation) : undefined,
  };
}

/** Only a warning, as such text is most often in a comment. */
function encodingNotes(file: string): string[] {
  const line = firstUndecodableLine(fs.readFileSync(file));
  return line ? [`${file}:${line} is not UTF-8, so its text will match no tag. Save the file as UTF-8.`] : [];
}

function requireFile(file: string, flag: string): void {
  if (fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return;
  throw new TilewrightError('not-found', 'profile_not_found', `There is no file at ${file}. Check ${flag}.`);
}
