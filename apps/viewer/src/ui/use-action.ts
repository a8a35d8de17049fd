import { useState } from 'preact/hooks';
import { asError } from './use-loaded.js';

export interface Action {
  isBusy: boolean;
  /** Why the last run failed. */
  error?: Error;
  run: (work: () => Promise<unknown>) => void;
}

/** The state of what a button sets off. `onEnd` follows each run, however it went. */
export function useAction(onEnd?: () => void): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false });

  function run(work: () => Promise<unknown>): void {
    setState({ isBusy: true });
    void work()
      .then(() => undefined, asError)
      .then((error) => setState({ isBusy: false, error: error?.name === 'AbortError' ? undefined : error }))
      .then(onEnd);
  }

  return { ...state, run };
}
