// The features of one task, as its work file has them.
import type { Plan } from '../plan.js';
import type { Counts, SkipReason } from '../summary.js';
import type { Section, WorkWriter } from '../work/exchange.js';
import { RunWriter, type Entry } from '../work/run.js';
import { FeatureWriter, type FeatureSink, type HeldPoint } from './feature-writer.js';

export interface FeatureRun {
  fences: Section;
  firstKey: number;
  /** Some keys, the last among them, each with the work of the extents since the one before. */
  samples: [key: number, work: number][];
}

export interface FeatureTrailer {
  runs: FeatureRun[];
  /** Lists of `HeldPoint`, as JSON. */
  held: Section[];
  features: Counts;
  skipped: Counts<SkipReason>;
}

const SAMPLES_PER_RUN = 128;
/** Even an extent with next to nothing in it, as one of open sea, has tiles to make. */
const WORK_PER_EXTENT = 256;
const HELD_BYTES_PER_SECTION = 2 ** 20;

/** Work is measured in bytes. */
function samplesOf(extents: Entry[]): FeatureRun['samples'] {
  const step = extents.reduce((sum, [, { length }]) => sum + length + WORK_PER_EXTENT, 0) / SAMPLES_PER_RUN;
  const samples: FeatureRun['samples'] = [];
  let work = 0;
  extents.forEach(([key, { length }], i) => {
    work += length + WORK_PER_EXTENT;
    if (work < step && i < extents.length - 1) return;
    samples.push([key, work]);
    work = 0;
  });
  return samples;
}

export class FeatureFile implements FeatureSink {
  readonly writer: FeatureWriter;

  private readonly runs: FeatureRun[] = [];
  private readonly held: Section[] = [];
  private waiting: string[] = [];
  private waitingBytes = 0;

  /** `heldFile` gets the held features. */
  constructor(
    plan: Plan,
    runBytes: number,
    private readonly file: WorkWriter,
    private readonly heldFile = file,
  ) {
    this.writer = new FeatureWriter(plan, this, runBytes);
  }

  addRun(extents: Entry[]): void {
    this.runs.push({
      fences: RunWriter.write(this.file, extents),
      firstKey: extents[0]![0],
      samples: samplesOf(extents),
    });
  }

  hold(feature: HeldPoint): void {
    const json = JSON.stringify(feature);
    this.waiting.push(json);
    if ((this.waitingBytes += json.length) > HELD_BYTES_PER_SECTION) this.flushHeld();
  }

  finish(): FeatureTrailer {
    const { writer, runs, held } = this;
    writer.flush();
    this.flushHeld();
    return { runs, held, features: writer.counts, skipped: writer.skipped };
  }

  private flushHeld(): void {
    if (this.waiting.length > 0) this.held.push(this.heldFile.append(Buffer.from(`[${this.waiting.join()}]`)));
    this.waiting = [];
    this.waitingBytes = 0;
  }
}
