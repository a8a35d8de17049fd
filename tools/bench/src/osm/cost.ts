// What a run of a program costs, and the made-up inputs that the runs share.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI_FILE } from '#libs/core/files';
import { Running, scratchFolder } from '#tools/testbed';
import { BENCH_CACHE } from '../peers.js';
import type { Report } from '../report.js';
import { writeCountry, type Country } from './country.js';

export interface Cost {
  /** From start to exit. */
  seconds: number;
  cpuSeconds: number;
  /** The peak resident size that the kernel reports. */
  megabytes: number;
  stdout: string;
}

const TICKS_PER_SECOND = 100;

function usageOf(pid: number | undefined): Partial<Cost> {
  try {
    const [user, system] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').slice(11, 13);
    const peak = /^VmHWM:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    return peak
      ? { cpuSeconds: (Number(user) + Number(system)) / TICKS_PER_SECOND, megabytes: Number(peak) / 1024 }
      : {};
  } catch {
    return {};
  }
}

/** With no `cwd`, it runs in a folder that is then removed. */
export async function costOf(command: string, args: string[], cwd?: string): Promise<Cost> {
  const folder = cwd ?? scratchFolder();
  const startMs = performance.now();
  const program = new Running(command, args, { cwd: folder });
  const usage = { cpuSeconds: 0, megabytes: 0 };
  while ((await Promise.race([program.exited, sleep(50, 'running')])) === 'running')
    Object.assign(usage, usageOf(program.child.pid));
  const seconds = (performance.now() - startMs) / 1000;
  if ((await program.exited) !== 0) throw new Error(`${command} failed:\n${program.stderr.slice(-2000)}`);
  if (!cwd) fs.rmSync(folder, { recursive: true });
  return { ...usage, seconds, stdout: program.stdout };
}

/** Of `tilewright` on two threads, with its summary. */
export async function ourCostOf(args: string[], cwd?: string): Promise<Cost & { summary: Record<string, number> }> {
  const cost = await costOf(process.execPath, [CLI_FILE, ...args, '--threads', '2', '--json'], cwd);
  return { ...cost, summary: JSON.parse(cost.stdout) as Record<string, number> };
}

export function reportCost(report: Report, what: string, cost: Cost, budgetMegabytes?: number): void {
  report.figure(`${what}: time`, cost.seconds, 's');
  report.figure(`${what}: CPU time`, cost.cpuSeconds, 's');
  report.figure(`${what}: peak memory`, cost.megabytes, 'MB', { atMost: budgetMegabytes });
}

/** It is made once, and kept. */
export async function countryOf(nodes: number): Promise<Country & { file: string }> {
  const file = path.join(BENCH_CACHE, `country-${nodes}.osm.pbf`);
  const facts = `${file}.json`;
  if (!fs.existsSync(facts)) {
    fs.mkdirSync(BENCH_CACHE, { recursive: true });
    fs.writeFileSync(facts, JSON.stringify(await writeCountry(file, { nodes })));
  }
  return { ...(JSON.parse(fs.readFileSync(facts, 'utf8')) as Country), file };
}
