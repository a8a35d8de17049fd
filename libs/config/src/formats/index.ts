import fs from 'node:fs/promises';
import { hasCode, messageOf, TilewrightError } from '#libs/errors';
import { decodeText } from '#libs/text';
import type { ConfigDocument } from '../document.js';
import type { Problem } from '../problems.js';
import { substituteVariables, type Environment } from '../variables.js';

/** A config file in our keys, with its variables filled in. Its origins are in the file's own terms. */
export interface Reading {
  document: ConfigDocument;
  problems: Problem[];
  warnings: Problem[];
}

export type FormatReader = (text: string, file: string, env: Environment) => Reading | Promise<Reading>;

const MAX_FILE_MB = 16;

const readOurToml: FormatReader = async (text, file, env) => {
  const { readToml } = await import('./toml.js');
  const document = readToml(text, file);
  return { document, problems: substituteVariables(document, env), warnings: [] };
};

/** Other servers' formats, by the ending of the file's name. Any other file is TOML. */
const FORMATS: [ending: RegExp, load: () => Promise<FormatReader>][] = [];

async function readBytes(file: string): Promise<Uint8Array> {
  try {
    const stats = await fs.stat(file);
    if (stats.isDirectory()) throw new Error('it is a folder. To serve a folder, give it without --config');
    if (stats.size > MAX_FILE_MB * 2 ** 20)
      throw new Error(`it is over ${MAX_FILE_MB} MB. To serve it, leave out --config`);
    return await fs.readFile(file);
  } catch (cause) {
    const reason = hasCode(cause, 'ENOENT') ? 'there is no such file. Check the path' : messageOf(cause);
    throw new TilewrightError('invalid', 'config_unreadable', `Cannot read the config ${file}: ${reason}.`, { cause });
  }
}

export async function readConfigFile(file: string, env: Environment): Promise<Reading> {
  const text = decodeText(await readBytes(file));
  const load = FORMATS.find(([ending]) => ending.test(file))?.[1];
  const read = load ? await load() : readOurToml;
  return read(text, file, env);
}
