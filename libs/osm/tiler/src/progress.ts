import type { Phase, RunOptions } from './options.js';

/** Roughly how long each phase takes beside the others. */
const WEIGHTS: Record<Phase, number> = { scan: 10, read: 40, tiles: 46, index: 10, write: 4 };

/** Turns progress within each phase into progress of the whole. */
export class ProgressMeter {
  constructor(
    private readonly phases: readonly Phase[],
    private readonly onProgress: RunOptions['onProgress'],
  ) {}

  /** Starts a phase of `total` units of work, or the share of it that `span` gives. The result is called with each amount that gets done. */
  begin(phase: Phase, total = 1, [from, to] = [0, 1]): (amount: number) => void {
    const weightOf = (phases: readonly Phase[]) => phases.reduce((sum, each) => sum + WEIGHTS[each], 0);
    const before = weightOf(this.phases.slice(0, this.phases.indexOf(phase)));
    let done = 0;
    const advance = (amount: number) => {
      done += amount;
      const share = from + (to - from) * Math.min(1, done / (total || 1));
      this.onProgress?.({ phase, fraction: (before + WEIGHTS[phase] * share) / weightOf(this.phases) });
    };
    advance(0);
    return advance;
  }
}
