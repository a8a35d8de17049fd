import { z } from 'zod';
import { findInconsistencies } from './consistency.js';
import { likelyTypeOf, sourceTypeOf } from './discovery/names.js';
import { ConfigDocument, isTable, type Table } from './document.js';
import { explainIssues } from './explain.js';
import { findLocation, isUrl, resolveLocation } from './paths.js';
import { BACKSLASH_REMEDY, invalidConfig, type Problem } from './problems.js';
import { configSchema, type Config } from './schema/index.js';
import { coreOf, isOptional, mapTexts, type Schema } from './walk.js';
import { settleTileGrids } from './tile-grids.js';

/** Text that is neither stays text, and validation then says what the key needs. */
function toNumberOrBoolean(text: string, schema: Schema): unknown {
  const core = coreOf(schema);
  const word = text.trim().toLowerCase();
  if (core instanceof z.ZodBoolean) {
    if (['true', '1', 'yes', 'on'].includes(word)) return true;
    if (['false', '0', 'no', 'off'].includes(word)) return false;
  }
  const wantsNumber = core instanceof z.ZodNumber || (core instanceof z.ZodLiteral && core.values.has(Number(word)));
  return wantsNumber && /^-?\d+(\.\d+)?$/.test(word) ? Number(word) : text;
}

/** Their paths are written to or grant access, so they never move to where something happens to be. */
const WRITTEN_SECTIONS = ['server', 'storage', 'build', 'files'];

const holdsPath = (schema: Schema) => z.globalRegistry.get(coreOf(schema))?.holds;

function faultInText(text: string, schema: Schema): string | undefined {
  if (text.includes('\uFFFD')) return 'holds a character that is not UTF-8. Save the file as UTF-8.';
  // "C:\tiles\new" is valid TOML and JSON, for a path with a tab and a line break in it.
  if (holdsPath(schema) && /\p{Cc}/u.test(text)) return `holds a control character. ${BACKSLASH_REMEDY}`;
  if (holdsPath(schema) === 'path' && isUrl(text)) return 'must be on this machine, not a URL. Download it first.';
  return undefined;
}

function withSourceTypes(data: Table): Table {
  if (!Array.isArray(data.sources)) return data;
  const typed = (source: unknown) =>
    isTable(source) && typeof source.path === 'string'
      ? { ...source, type: source.type ?? sourceTypeOf(source.path) ?? likelyTypeOf(source.path) }
      : source;
  return { ...data, sources: data.sources.map(typed) };
}

/** Checks a document and fills in its defaults. It throws one error for all its problems and the `earlier` ones. */
export function validate(document: ConfigDocument, baseDir: string, earlier: Problem[] = [], cwd = baseDir): Config {
  const problems: Problem[] = [];
  const data = mapTexts(configSchema, withSourceTypes(document.data), (text, schema, path) => {
    if (text === '') return isOptional(schema) ? undefined : text;
    const message = faultInText(text, schema);
    if (message) problems.push({ ...document.originOf(path), message });
    if (holdsPath(schema))
      return findLocation(text, baseDir, WRITTEN_SECTIONS.includes(String(path[0])) ? baseDir : cwd);
    return document.isUntyped(path) ? toNumberOrBoolean(text, schema) : text;
  });

  // Compiling a parser costs more than the one parse that it would speed up.
  const result = configSchema.safeParse(data, { jitless: true });
  problems.push(...explainIssues(result.error?.issues ?? [], configSchema, data, document));
  problems.push(...findInconsistencies(document, result.data ?? data));
  if (result.success)
    problems.push(...settleTileGrids(result.data, document, (file) => findLocation(file, baseDir, cwd)));
  const isNew = ({ key }: Problem) => !earlier.some((problem) => problem.key === key);
  if (!result.success || earlier.length + problems.length > 0)
    throw invalidConfig([...earlier, ...problems.filter(isNew)]);

  const { demo, sources } = result.data;
  if (demo && !sources.some(({ id }) => id === 'demo')) sources.push({ type: 'demo', id: 'demo' });
  // Paths that defaults gave are still relative.
  return mapTexts(configSchema, result.data, (text, schema) =>
    holdsPath(schema) ? resolveLocation(text, baseDir) : text,
  ) as Config;
}

/** Checks an object with the TOML's keys. Relative paths start at `baseDir`. It reads no variable, and no file but those of tile grids. */
export function parseConfig(settings: object = {}, baseDir = process.cwd()): Config {
  return validate(new ConfigDocument(settings as Table), baseDir);
}
