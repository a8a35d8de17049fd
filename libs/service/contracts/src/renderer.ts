import { Contract } from './contract.js';
import { RendererServiceDefinition, type RendererService } from './generated/tilewright/v1/renderer.js';

export type * from './generated/tilewright/v1/renderer.js';

export const RENDERER = new Contract<RendererService>('renderer', RendererServiceDefinition, {
  untimed: ['render'],
  streamed: ['describeRenderer', 'render'],
  tryAnotherOn: ['render_queue_full'],
});
