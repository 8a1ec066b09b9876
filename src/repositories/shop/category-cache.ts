import { LRUCache } from 'lru-cache';

export const CATEGORY_CACHE_MS = 5_000;

/** Answers from the cache, or calls `load` and keeps its answer. */
export type ReadThrough = <Value>(key: string, load: () => Promise<Value>) => Promise<Value>;

interface Generation {
  startedAt: number;
  answers: LRUCache<string, { value: unknown }>;
}

/**
 * What this process has lately read about categories. Evicting drops the whole generation, and a reader fills only the
 * generation that it opened, so a read that races an edit leaves its old value where no later request looks.
 */
export class CategoryCache {
  private generation?: Generation;

  constructor(private readonly clock: () => Date) {}

  open(): ReadThrough {
    const now = this.clock().getTime();
    // A clock that is set back must not lengthen its life.
    if (!this.generation || Math.abs(now - this.generation.startedAt) >= CATEGORY_CACHE_MS) {
      this.generation = { startedAt: now, answers: new LRUCache({ max: 1000 }) };
    }
    const { answers } = this.generation;
    return async <Value>(key: string, load: () => Promise<Value>): Promise<Value> => {
      const known = answers.get(key);
      if (known) return known.value as Value;
      const value = await load();
      // Ids that lead nowhere would push out the ones that do.
      if (value !== null) answers.set(key, { value });
      return value;
    };
  }

  evict(): void {
    this.generation = undefined;
  }
}
