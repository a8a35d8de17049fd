// Instruments are declared at the top of the module that records them. They are plain numbers until they are collected,
// and do nothing until metering starts.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#libs/core/errors';
import { warnOnce } from './log.js';
import { SeriesSet, type Labels, type Metric, type Series } from './series.js';

export interface Counter {
  add(value: number, labels?: Labels): void;
  /** For a hot path, which keeps the result and so looks its labels up once. */
  labelled(labels: Labels): (value: number) => void;
}

export interface Histogram {
  record(value: number, labels?: Labels): void;
  /** As for a counter. */
  labelled(labels: Labels): (value: number) => void;
}

type ReadGauge = (report: (value: number, labels?: Labels) => void) => void | Promise<void>;

export const REQUEST_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** A gauge that asks a server which hangs must not hold up the other metrics. */
const GAUGE_TIMEOUT_MS = 3000;

const counted = new Map<string, Omit<Metric, 'series'> & { set: SeriesSet }>();
const gauges = new Map<string, { description: string; reads: ReadGauge[] }>();
let isOn = false;

export function startMetering(): void {
  isOn = true;
}

/** Lets a hot path skip timing and building labels. */
export function isMetering(): boolean {
  return isOn;
}

function declare(metric: Omit<Metric, 'series'>): SeriesSet {
  if (!counted.has(metric.name)) counted.set(metric.name, { ...metric, set: new SeriesSet(metric.buckets) });
  return counted.get(metric.name)!.set;
}

/** `name` is the Prometheus name, so it ends in `_total`. */
export function counter(name: string, description: string): Counter {
  const set = declare({ name, description, kind: 'counter' });
  return {
    add(value, labels) {
      if (isOn && value >= 0) set.of(labels).value += value;
    },
    labelled(labels) {
      let series: Series | undefined;
      return (value) => {
        if (isOn && value >= 0) (series ??= set.of(labels)).value += value;
      };
    },
  };
}

function count(series: Series, buckets: number[], value: number): void {
  let bucket = 0;
  while (bucket < buckets.length && value > buckets[bucket]!) bucket++;
  series.counts[bucket]!++;
  series.value += value;
}

/** `name` ends in its unit: `_seconds` or `_bytes`. `buckets` are upper bounds, in rising order. */
export function histogram(name: string, description: string, buckets = REQUEST_SECONDS): Histogram {
  const set = declare({ name, description, kind: 'histogram', buckets });
  return {
    record(value, labels) {
      if (isOn && value >= 0) count(set.of(labels), buckets, value);
    },
    labelled(labels) {
      let series: Series | undefined;
      return (value) => {
        if (isOn && value >= 0) count((series ??= set.of(labels)), buckets, value);
      };
    },
  };
}

/** A value that is read when metrics are collected. `read` reports once for each set of labels. */
export function gauge(name: string, description: string, read: ReadGauge): void {
  gauges.set(name, { description, reads: [...(gauges.get(name)?.reads ?? []), read] });
}

async function readGauge(name: string, reads: ReadGauge[]): Promise<Series[]> {
  const set = new SeriesSet();
  const report = (value: number, labels?: Labels) => void (set.of(labels).value = value);
  const reading = Promise.all(reads.map(async (read) => read(report))).catch((error: unknown) =>
    warnOnce(`The metric ${name} could not be read: ${messageOf(error)}`),
  );
  await Promise.race([reading, sleep(GAUGE_TIMEOUT_MS, undefined, { ref: false })]);
  return set.copy();
}

/** All that this process has counted since it began, and its gauges as they are now. */
export async function collectMetrics(): Promise<Metric[]> {
  const read = await Promise.all(
    [...gauges].map(async ([name, { description, reads }]): Promise<Metric> => {
      return { name, description, kind: 'gauge', series: await readGauge(name, reads) };
    }),
  );
  const sums = [...counted.values()].map(({ set, ...metric }) => ({ ...metric, series: set.copy() }));
  return [...sums, ...read].filter(({ series }) => series.length > 0);
}
