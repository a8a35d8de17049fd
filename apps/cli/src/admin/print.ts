import type { AdminOptions } from './options.js';

export function table(rows: string[][]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const format = (row: string[]) => row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ');
  return rows.map((row) => format(row).trimEnd()).join('\n');
}

/** An ISO time to the second, in UTC. */
export function shortTime(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')}Z`;
}

export function print({ json }: AdminOptions, answer: unknown, inWords: string): void {
  console.log(json ? JSON.stringify(answer, undefined, 2) : inWords);
}
