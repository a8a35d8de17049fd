import { hasCode, messageOf } from '#libs/core/errors';
import type { Config } from '#libs/platform/config';
import { CPU_ENGINE_VERSION } from '#libs/render/cpu';
import type { EngineSpec } from '../engines/load.js';
import { NATIVE_PACKAGE, nativeVersion } from '../engines/maplibre/native.js';
import { engineUnavailable } from './failures.js';
import { RenderPool } from './pool.js';
import { trialRender } from './trial.js';

export { trialRender };

export interface ChosenEngine extends EngineSpec {
  /** Differs whenever what is drawn may. */
  version: string;
  /** Why this engine, as a sentence. */
  reason: string;
}

/** Raise it with any change to what this library adds to an engine's pixels: overlays and text. */
const FINISH_VERSION = 1;

const TRIAL_POOL = { size: 1, queueSize: 0, timeoutMs: 20_000, memoryBytes: Infinity, idleMs: 0 };

/** Why MapLibre Native does not work, or undefined. It runs in a child, because without GL it aborts its process. */
async function nativeFault(nativeModule: string | undefined): Promise<string | undefined> {
  if (!nativeVersion(nativeModule)) return `${NATIVE_PACKAGE} is not installed`;
  const pool = new RenderPool({ name: 'maplibre', nativeModule }, TRIAL_POOL);
  try {
    await trialRender(pool);
    return undefined;
  } catch (error) {
    if (hasCode(error, 'render_worker_crashed'))
      return 'a trial render crashed, as it does with no OpenGL or X display';
    return messageOf((error as Error).cause ?? error);
  } finally {
    pool.close();
  }
}

/** `auto` is `maplibre` where a trial render gives the right pixels, and `cpu` elsewhere. */
export async function chooseEngine(wanted: Config['render']['engine'], nativeModule?: string): Promise<ChosenEngine> {
  // The version keeps the engine's other name: an unfinished copy of a style resumes only if its version is the same.
  const cpu = { name: 'cpu', version: `skia-${CPU_ENGINE_VERSION}.${FINISH_VERSION}` } as const;
  if (wanted === 'cpu' || wanted === 'skia') return { ...cpu, reason: '[render] engine asks for it.' };

  const fault = await nativeFault(nativeModule);
  if (fault === undefined) {
    const version = `maplibre-${nativeVersion(nativeModule)}.${FINISH_VERSION}`;
    return { name: 'maplibre', nativeModule, version, reason: 'A trial render gave the right pixels.' };
  }
  if (wanted === 'maplibre') throw engineUnavailable('maplibre', fault);
  return { ...cpu, reason: `MapLibre Native cannot be used: ${fault}.` };
}
