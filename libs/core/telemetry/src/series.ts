// Metrics as plain data, which can be sent to another process as JSON.
export type Labels = Record<string, string>;

export interface Series {
  labels: Labels;
  /** Of a histogram, the sum. */
  value: number;
  /** Of a histogram: how many values fell in each bucket, and then above the last. */
  counts: number[];
}

export interface Metric {
  name: string;
  description: string;
  kind: 'counter' | 'gauge' | 'histogram';
  buckets?: number[];
  series: Series[];
}

/** Past so many sets of labels, the rest count as one, as OpenTelemetry specifies. */
const MAX_SERIES = 2000;
const OVERFLOW = { 'otel.metric.overflow': 'true' };

/** A step on the way to a series, by the value of one label. */
interface Branch {
  next: Map<string | undefined, Branch>;
  /** The names of the labels whose values led to `series`. */
  names: string[];
  series: Series | undefined;
}

const newBranch = (): Branch => ({ next: new Map(), names: [], series: undefined });

const identityOf = (labels: Labels) => JSON.stringify(Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1)));

/** The series of one metric. */
export class SeriesSet {
  private readonly all = new Map<string, Series>();
  /** Finds a series that was used before without building a string. */
  private readonly root = newBranch();

  constructor(private readonly buckets?: number[]) {}

  of(labels: Labels = {}): Series {
    let branch: Branch | undefined = this.root;
    for (const name in labels) branch = branch?.next.get(labels[name]);
    if (!branch?.series) return this.find(labels);
    let index = 0;
    for (const name in labels) if (name !== branch.names[index++]) return this.find(labels);
    return branch.series;
  }

  copy(): Series[] {
    return [...this.all.values()].map((series) => ({ ...series, counts: [...series.counts] }));
  }

  private find(labels: Labels): Series {
    const identity = identityOf(labels);
    if (!this.all.has(identity) && this.all.size >= MAX_SERIES - 1) return this.named(identityOf(OVERFLOW), OVERFLOW);
    let branch = this.root;
    for (const value of Object.values(labels)) {
      branch = branch.next.get(value) ?? branch.next.set(value, newBranch()).get(value)!;
    }
    branch.names = Object.keys(labels);
    return (branch.series = this.named(identity, labels));
  }

  private named(identity: string, labels: Labels): Series {
    if (!this.all.has(identity)) {
      const counts = this.buckets ? [...this.buckets, Infinity].map(() => 0) : [];
      this.all.set(identity, { labels: { ...labels }, value: 0, counts });
    }
    return this.all.get(identity)!;
  }
}

/** Adds up the series that have the same name and labels. */
export function mergeMetrics(lists: Metric[][]): Metric[] {
  const merged = new Map<string, { metric: Metric; set: SeriesSet }>();
  for (const metric of lists.flat()) {
    if (!merged.has(metric.name)) merged.set(metric.name, { metric, set: new SeriesSet(metric.buckets) });
    for (const { labels, value, counts } of metric.series) {
      const sum = merged.get(metric.name)!.set.of(labels);
      sum.value += value;
      counts.forEach((count, bucket) => (sum.counts[bucket]! += count));
    }
  }
  return [...merged.values()].map(({ metric, set }) => ({ ...metric, series: set.copy() }));
}

/** What was counted between two collections of one process. Gauges stay as they are now. */
export function metricsSince(before: Metric[], now: Metric[]): Metric[] {
  const negated = before
    .filter(({ kind }) => kind !== 'gauge')
    .map((metric) => ({
      ...metric,
      series: metric.series.map(({ labels, value, counts }) => ({
        labels,
        value: -value,
        counts: counts.map((n) => -n),
      })),
    }));
  return mergeMetrics([now, negated]);
}
