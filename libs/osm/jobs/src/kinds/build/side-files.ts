// What a profile writes in a build of many steps. The first step starts the profile, and what it has written by then is
// the base, which each later step starts from. What those add is joined to it in the end, as if threads had appended it.
import fs from 'node:fs';
import path from 'node:path';
import type { WorkFiles } from '../work-files.js';
import { filesIn } from '../result-files.js';

/** How a step left a file. Its bytes are in the work store. */
interface Piece {
  name: string;
  /** It wrote over the base. */
  replaces?: boolean;
}

export const BASE = 'base';
const CHUNK_BYTES = 2 ** 20;

async function startsWith(file: string, start: string): Promise<boolean> {
  const handle = await fs.promises.open(file);
  try {
    for await (const chunk of fs.createReadStream(start, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>) {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(chunk.length), 0, chunk.length, null);
      if (!chunk.equals(buffer.subarray(0, bytesRead))) return false;
    }
    return true;
  } finally {
    await handle.close();
  }
}

export class SideFiles {
  private readonly baseFolder: string;

  constructor(
    private readonly work: WorkFiles,
    private readonly folder: string,
    scratch: string,
  ) {
    this.baseFolder = path.join(scratch, 'side-base');
    for (const made of [folder, this.baseFolder]) fs.mkdirSync(made, { recursive: true });
  }

  /** Says whether there was anything. */
  async saveBase(): Promise<boolean> {
    const hasAny = await this.save(BASE);
    await fs.promises.cp(this.folder, this.baseFolder, { recursive: true });
    return hasAny;
  }

  async loadBase(): Promise<void> {
    await this.join([BASE]);
    await fs.promises.cp(this.folder, this.baseFolder, { recursive: true });
  }

  /** Stores how the folder differs from the base, and says whether it does. */
  async save(key: string): Promise<boolean> {
    const pieces: Piece[] = [];
    for (const [name, file] of Object.entries(await filesIn(this.folder))) {
      const base = path.join(this.baseFolder, name);
      const baseBytes = fs.statSync(base, { throwIfNoEntry: false })?.size;
      const replaces = baseBytes !== undefined && !(await startsWith(file, base));
      if (!replaces && fs.statSync(file).size === baseBytes) continue;
      await this.work.putBody(
        `side/${key}/${pieces.length}`,
        fs.createReadStream(file, { start: replaces ? 0 : baseBytes }),
      );
      pieces.push({ name, replaces });
    }
    if (pieces.length > 0) await this.work.putJson(`side/${key}/pieces`, pieces);
    return pieces.length > 0;
  }

  async join(keys: string[]): Promise<void> {
    for (const key of keys) {
      for (const [i, { name, replaces }] of (await this.work.getJson<Piece[]>(`side/${key}/pieces`)).entries()) {
        const file = path.join(this.folder, name);
        fs.mkdirSync(path.dirname(file), { recursive: true });
        await fs.promises.writeFile(file, await this.work.getBody(`side/${key}/${i}`), { flag: replaces ? 'w' : 'a' });
      }
    }
  }
}
