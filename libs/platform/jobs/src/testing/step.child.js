// Kinds of job for tests. A spec's `gate` is a file that a step waits for.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { TilewrightError } from '#libs/core/errors';
import { serveStep } from '#libs/platform/jobs';

async function pass(gate) {
  while (gate && !fs.existsSync(gate)) await sleep(20);
}

function pairsOf(numbers) {
  const partCount = Math.ceil(numbers.length / 2);
  return { plan: numbers, partCount, nextAtFraction: partCount > 1 ? 1 / partCount : undefined };
}

const KINDS = {
  echo: {
    async start({ spec, settings, log, progress, events, commit }) {
      if (spec.commit) await commit();
      console.log(`pid ${process.pid}`);
      progress('echoing', 0.5);
      await pass(spec.gate);
      log('fetched https://me:secret@maps.test/');
      events.publish('source-changed', { source: 'echo' });
      return { summary: { said: spec.say, by: settings } };
    },
  },
  squares: {
    start: async ({ spec }) => ({ plan: spec.numbers, partCount: spec.numbers.length }),
    async part({ spec, settings, log }, numbers, index) {
      log(`part ${index} by ${settings}`);
      if (index === spec.gatedPart) await pass(spec.gate);
      return numbers[index] ** 2;
    },
    finish: async (_context, _plan, squares) => ({ squares }),
  },
  // Each round adds the numbers in pairs.
  sum: {
    start: async ({ spec }) => pairsOf(spec.numbers),
    async part({ spec, log }, numbers, index) {
      const [a, b = 0] = numbers.slice(2 * index);
      log(`adds ${a}+${b} in process ${process.pid}`);
      if (a === spec.gatedAt) await pass(spec.gate);
      return a + b;
    },
    next: async (_context, _plan, sums) => pairsOf(sums),
    finish: async (_context, _plan, [sum]) => ({ sum }),
  },
  fail: {
    async start({ spec }) {
      if (spec.gate && fs.existsSync(spec.gate)) return { summary: {} };
      throw new TilewrightError(spec.kind, 'it_broke', 'It broke.');
    },
  },
  crash: { start: () => process.kill(process.pid, 'SIGKILL') },
  spin: {
    start() {
      for (;;);
    },
  },
  hoard: {
    start() {
      for (const kept = []; kept.length < 100;) kept.push(Buffer.alloc(2 ** 22, 1));
      for (;;);
    },
  },
};

await serveStep(async (kind) => KINDS[kind]);
