const MAX_REMEMBERED = 20_000;

/**
 * Remembers results for the streets, towns and words that neighbours share. It forgets all when it is full: places come
 * by where they are, so that loses little, and a hit costs less than an LRU cache's.
 */
export function memoized<Result extends string | object>(compute: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  return (text) => {
    let result = known.get(text);
    if (result === undefined) {
      if (known.size >= MAX_REMEMBERED) known.clear();
      known.set(text, (result = compute(text)));
    }
    return result;
  };
}
