const MIN_DELETES_TO_RENEW = 64;

/**
 * A map for work in flight, whose entries come and go by the thousand each second.
 *
 * V8 rebuilds a `Map`'s table as entries are deleted, and links each table to the next. Once one of them is in the old
 * generation, all that follow outlive the scavenges, with whatever they held: whole requests, and their tiles. Moving to
 * a new `Map` now and then breaks that chain.
 */
export class InFlightMap<Key, Value> {
  private map = new Map<Key, Value>();
  private deletes = 0;

  get size(): number {
    return this.map.size;
  }

  get(key: Key): Value | undefined {
    return this.map.get(key);
  }

  set(key: Key, value: Value): void {
    this.map.set(key, value);
  }

  delete(key: Key): void {
    this.map.delete(key);
    if (++this.deletes < Math.max(MIN_DELETES_TO_RENEW, 4 * this.map.size)) return;
    this.map = new Map(this.map);
    this.deletes = 0;
  }

  /** A copy, so the map may change while they are walked. */
  entries(): [Key, Value][] {
    return [...this.map];
  }
}
