import { createPainter } from '#libs/paint';
import type { Engine } from './engine.js';

export const skiaEngine: Engine = {
  open: ({ load, ...options }) => createPainter({ ...options, load: ({ url }) => load(url) }),
};
