// What Linux's /proc says of the processes that a benchmark started.
import fs from 'node:fs';

const MS_PER_CLOCK_TICK = 10;

function read(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    // The process has ended.
    return '';
  }
}

/** The fields of /proc/PID/stat after the command's name, which may hold spaces. */
const statOf = (pid: number) =>
  read(`/proc/${pid}/stat`)
    .replace(/^.*\) /s, '')
    .split(' ')
    .map(Number);

export function descendantsOf(ancestor: number): number[] {
  const pids = fs.readdirSync('/proc').map(Number).filter(Number.isInteger);
  const parents = new Map(pids.map((pid) => [pid, statOf(pid)[1]]));
  const isBelow = (pid?: number): boolean => !!pid && (parents.get(pid) === ancestor || isBelow(parents.get(pid)));
  return pids.filter(isBelow);
}

/** User and system time. */
export function cpuMsOf(pids: number[]): number {
  const ticks = pids.flatMap((pid) => statOf(pid).slice(11, 13));
  return ticks.reduce((sum, count) => sum + count, 0) * MS_PER_CLOCK_TICK;
}

export function residentMb(pid: number): number {
  return Number(/^VmRSS:\s*(\d+)/m.exec(read(`/proc/${pid}/status`))?.[1]) / 1024;
}
