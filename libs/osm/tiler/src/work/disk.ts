// How much disk a build needs. The ratios are to the input's unpacked size, as measured with the built-in profile on
// the benchmark's made-up country, which has as many addresses as Germany.
import fs from 'node:fs';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { formatBytes } from '#libs/core/text';

const RATIOS = {
  work: 1.8,
  /** The archive, and the spool in which its tiles wait. */
  output: 1.2,
  /** The places, the index, and the scratch that it is made in. */
  indexWork: 6.5,
  index: 3.3,
  state: 1,
};

export interface DiskPlaces {
  workFolder: string;
  output: string;
  searchIndexFile?: string;
  stateFolder?: string;
}

export interface DiskNeed {
  folder: string;
  bytes: number;
  freeBytes: number;
}

function nearestFolder(file: string): string {
  const isFolder = fs.statSync(file, { throwIfNoEntry: false })?.isDirectory();
  return isFolder || file === path.dirname(file) ? file : nearestFolder(path.dirname(file));
}

/** One for each file system. `doneBytes` are in the work folder already. */
export function diskNeedsOf(rawBytes: number, places: DiskPlaces, doneBytes = 0): DiskNeed[] {
  const { workFolder, output, searchIndexFile, stateFolder } = places;
  const workRatio = RATIOS.work + (searchIndexFile ? RATIOS.indexWork : 0) + (stateFolder ? RATIOS.state : 0);
  const device = (file: string) => fs.statSync(nearestFolder(path.resolve(file))).dev;
  // Within one file system, the index and the state are links to work files.
  const unlessLinked = (file: string | undefined, ratio: number) =>
    file && device(file) !== device(workFolder) ? ratio : 0;
  const wanted: [string | undefined, number][] = [
    [path.dirname(workFolder), Math.max(0, workRatio * rawBytes - doneBytes)],
    [output.includes('://') ? path.dirname(workFolder) : output, RATIOS.output * rawBytes],
    [searchIndexFile, unlessLinked(searchIndexFile, RATIOS.index) * rawBytes],
    [stateFolder, (unlessLinked(stateFolder, RATIOS.work) + (searchIndexFile ? RATIOS.index : 0)) * rawBytes],
  ];

  const needs = new Map<number, DiskNeed>();
  for (const [file, bytes] of wanted) {
    if (file === undefined || bytes === 0) continue;
    const folder = nearestFolder(path.resolve(file));
    const { bavail, bsize } = fs.statfsSync(folder);
    const need = needs.get(device(file)) ?? { folder, bytes: 0, freeBytes: bavail * bsize };
    needs.set(device(file), { ...need, bytes: need.bytes + Math.ceil(bytes) });
  }
  return [...needs.values()];
}

/** Gives a line for a person to read, or refuses the build. */
export function checkDisk(needs: DiskNeed[]): string {
  const describe = ({ folder, bytes, freeBytes }: DiskNeed) =>
    `about ${formatBytes(bytes)} of disk in ${folder}, which has ${formatBytes(freeBytes)} free`;
  const lacking = needs.filter(({ bytes, freeBytes }) => bytes > freeBytes);
  if (lacking.length === 0) return `The build needs ${needs.map(describe).join(', and ')}.`;
  const message = `The build needs ${lacking.map(describe).join(', and ')}. Make room, or give --store and the output another disk. A profile that draws little needs less: --skip-disk-check tries all the same.`;
  throw new TilewrightError('too-large', 'disk_too_small', message);
}
