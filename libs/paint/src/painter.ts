import { TilewrightError } from '#libs/errors';
import type { Painter, PainterOptions, Picture } from './api.js';

export class StylePainter implements Painter {
  constructor(readonly options: PainterOptions) {}

  async render(): Promise<Picture> {
    throw new TilewrightError('unavailable', 'engine_unavailable', 'The skia engine draws no layers yet.');
  }

  close(): void {}
}
