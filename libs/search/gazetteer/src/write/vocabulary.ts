import type { Database } from '#libs/core/sqlite';

/** FTS5 gathers the entries of a prefix before it returns the first. Up to this many, that takes well under 1 ms. */
const MAX_USES_TO_GATHER = 600;
const MAX_WORDS_IN_MEMORY = 200_000;
const MAX_LISTS_IN_MEMORY = 10_000;

/** Counts the words of an index, to fill `words` and `common_prefixes`. */
export class Vocabulary {
  private readonly uses = new Map<string, number>();
  /** Neighbours share their lists, so the words of each are counted once for them all. */
  private readonly lists = new Map<readonly string[], number>();

  constructor(private readonly db: Database) {}

  count(words: readonly string[], change: number): void {
    this.lists.set(words, (this.lists.get(words) ?? 0) + change);
    if (this.lists.size < MAX_LISTS_IN_MEMORY) return;
    this.countLists();
    if (this.uses.size >= MAX_WORDS_IN_MEMORY) this.flush();
  }

  /** Returns the common prefixes. Every prefix of one of them is among them too. */
  finish(): Set<string> {
    this.flush();
    const common = this.findCommonPrefixes();
    const insert = this.db.prepare('INSERT INTO common_prefixes VALUES (?)');
    for (const prefix of common) insert.run(prefix);
    return common;
  }

  flush(): void {
    this.countLists();
    const add = this.db.prepare(
      'INSERT INTO words VALUES (?, ?) ON CONFLICT DO UPDATE SET uses = uses + excluded.uses',
    );
    const drop = this.db.prepare('DELETE FROM words WHERE word = ? AND uses <= 0');
    for (const word of [...this.uses.keys()].sort()) {
      const change = this.uses.get(word)!;
      add.run(word, change);
      if (change <= 0) drop.run(word);
    }
    this.uses.clear();
  }

  private countLists(): void {
    for (const [words, change] of this.lists)
      for (const word of words) this.uses.set(word, (this.uses.get(word) ?? 0) + change);
    this.lists.clear();
  }

  /** In sorted order, the words that share a prefix are neighbours, so one running total for each length is enough. */
  private findCommonPrefixes(): Set<string> {
    const common = new Set<string>();
    const totals: { prefix: string; uses: number }[] = [];
    const sorted = this.db.prepare<[], [string, number]>('SELECT word, uses FROM words ORDER BY word').raw();
    for (const [word, uses] of sorted.iterate()) {
      let prefix = '';
      let length = 0;
      for (const character of word) {
        prefix += character;
        if (totals[length]?.prefix !== prefix) totals[length] = { prefix, uses: 0 };
        const total = totals[length++]!;
        total.uses += uses;
        if (total.uses > MAX_USES_TO_GATHER) common.add(prefix);
      }
    }
    return common;
  }
}
