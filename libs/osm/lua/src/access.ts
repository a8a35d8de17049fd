import fs from 'node:fs';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import type { ProfileContext } from '#libs/osm/profile';
import { isInside } from '#libs/core/http';

/** Where a profile's paths lead. In the sandbox it reads its own folder and the build's, and writes only the latter. */
export class Access {
  readonly folder: string;
  readonly sandbox: boolean;
  private readonly read = new Set<string>();
  private readonly written = new Set<string>();
  private readonly willWrite: ProfileContext['willWrite'];
  private readonly profileFolders: string[];

  constructor({ folder, inputFolder, sandbox, willWrite }: ProfileContext, profileFiles: string[]) {
    this.folder = path.resolve(folder);
    this.sandbox = sandbox;
    this.willWrite = willWrite;
    this.profileFolders = profileFiles.map((file) => path.resolve(path.dirname(file)));
    if (inputFolder !== undefined) this.profileFolders.unshift(path.resolve(inputFolder));
  }

  /** A relative path is looked for in the build's folder, and then beside the profile. */
  forReading(given: string): string {
    const roots = [this.folder, ...this.profileFolders];
    const allowed = roots.map((root) => path.resolve(root, given)).filter((file) => this.allows(roots, file));
    if (allowed.length === 0) throw forbidden(given);
    const found = allowed.find((file) => fs.existsSync(file));
    if (found) this.read.add(found);
    return found ?? allowed[0]!;
  }

  forWriting(given: string): string {
    const file = path.resolve(this.folder, given);
    if (file === this.folder || !this.allows([this.folder], file)) throw forbidden(given);
    if (this.written.size === 0) this.willWrite?.();
    this.written.add(file);
    return file;
  }

  /** Not those that it made itself. */
  filesRead(): string[] {
    return [...this.read].filter((file) => !this.written.has(file));
  }

  private allows(roots: string[], file: string): boolean {
    if (!this.sandbox) return true;
    const real = followLinks(file);
    return real !== undefined && roots.some((root) => isInside(followLinks(root) ?? root, real));
  }
}

/** The real path of a file that need not exist yet. Undefined for a link to nothing. */
function followLinks(file: string): string | undefined {
  if (fs.existsSync(file)) return fs.realpathSync(file);
  try {
    fs.lstatSync(file);
    return undefined;
  } catch {
    const parent = followLinks(path.dirname(file));
    return parent && path.join(parent, path.basename(file));
  }
}

function forbidden(given: string): TilewrightError {
  const message = `${given} is outside the build's folder, which is all that a submitted profile may reach. Use a relative path.`;
  return new TilewrightError('forbidden', 'path_not_allowed', message);
}
