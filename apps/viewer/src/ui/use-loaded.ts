import { useEffect, useState } from 'preact/hooks';

export interface Loaded<T> {
  /** The last that was loaded, which stays while the next is on its way. */
  value?: T;
  error?: Error;
  reload: () => void;
}

export const asError = (thrown: unknown) => (thrown instanceof Error ? thrown : new Error(String(thrown)));

interface Options<T> {
  /** Waits this long first, so that of many quick changes only the last is loaded. */
  delayMs?: number;
  /** When to load again, if at all. The value is undefined after a failure. */
  repeatAfterMs?: (value: T | undefined) => number | undefined;
}

/** Runs `load` whenever `inputs` change, and abandons the run before. */
export function useLoaded<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: unknown[],
  { delayMs = 0, repeatAfterMs }: Options<T> = {},
): Loaded<T> {
  const [state, setState] = useState<{ value?: T; error?: Error }>({});
  const [round, setRound] = useState(0);

  useEffect(() => {
    const run = new AbortController();
    let timer = setTimeout(() => void attempt(), delayMs);

    async function attempt(): Promise<void> {
      const outcome: { value?: T; error?: Error } = await load(run.signal).then(
        (value) => ({ value }),
        (thrown: unknown) => ({ error: asError(thrown) }),
      );
      if (run.signal.aborted) return;
      setState((last) => ({ value: last.value, ...outcome }));
      const waitMs = repeatAfterMs?.(outcome.value);
      if (waitMs !== undefined) timer = setTimeout(() => void attempt(), waitMs);
    }

    return () => {
      clearTimeout(timer);
      run.abort();
    };
  }, [...inputs, round]);

  return { ...state, reload: () => setRound((count) => count + 1) };
}
