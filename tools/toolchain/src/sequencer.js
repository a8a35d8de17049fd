import { BaseSequencer } from 'vitest/node';

/** These take minutes. Of the rest, those that start whole servers take longer than those of libraries. */
const FIRST = [
  ...['install', 'cluster', 'viewer', 'viewer-files', 'snippets'].map((name) => `/tools/e2e/src/${name}.test.ts`),
  '/tools/e2e/',
  '/libs/platform/jobs/',
  '/libs/osm/',
];

function rankOf({ moduleId }) {
  const rank = FIRST.findIndex((part) => moduleId.includes(part));
  return rank < 0 ? FIRST.length : rank;
}

/** Long files start first, so that no core is idle at the end. On a new machine Vitest knows only the files' sizes. */
export default class Sequencer extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
