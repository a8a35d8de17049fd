/** A promise only where there is something to wait for. An answer from memory then costs none. */
export type Eventual<T> = T | Promise<T>;

/** Calls `next` with the value, at once if it is there. */
export function andThen<T, U>(value: Eventual<T>, next: (value: T) => Eventual<U>): Eventual<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}
