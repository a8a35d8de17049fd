import os from 'node:os';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import Sequencer from './tools/toolchain/src/sequencer.js';

const SHORT_LIVED = path.join(import.meta.dirname, 'tools/toolchain/src/short-lived.cjs');

export default defineConfig({
  resolve: {
    alias: [
      { find: /^#(libs\/[^/]+\/[^/]+)\/(.+)$/, replacement: path.join(import.meta.dirname, '$1/src/$2/index.ts') },
      { find: /^#((?:apps|libs|tools)\/.+)$/, replacement: path.join(import.meta.dirname, '$1/src/index.ts') },
    ],
  },
  oxc: { decorator: { legacy: true } },
  test: {
    include: ['{apps,libs/*,tools}/*/src/**/*.test.ts'],
    setupFiles: ['tools/testbed/src/testing/setup.ts'],
    reporters: ['default', './tools/toolchain/src/skip-reporter.js'],
    // Many suites start real servers. These bound a hang; no test passes or fails by being quick.
    testTimeout: 60_000,
    hookTimeout: 120_000,
    sequence: { sequencer: Sequencer },
    // More than there are cores, as many suites spend their time waiting for a lease, a drain or the registry.
    maxWorkers: Math.ceil(os.availableParallelism() * 1.5),
    env: {
      AWS_EC2_METADATA_DISABLED: 'true',
      TILEWRIGHT_LOG: 'silent',
      TILEWRIGHT_CHECK_ANSWERS: '1',
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(SHORT_LIVED)}`,
    },
  },
});
