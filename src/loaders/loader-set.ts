import DataLoader from 'dataloader';
import type { Relation } from './relation';
import type { Reader, Results } from './relation-batcher';
import type { SharedReads, Source } from './shared-reads';

const OPTIONS = {
  maxBatchSize: 200,
  cacheKeyFn: (key: unknown): string => (typeof key === 'string' ? key : JSON.stringify(key)),
};

/** One request's DataLoaders, each made on first use. They cache; the shared reads below them do not. */
export class LoaderSet {
  private readonly made: Partial<Record<Source, Map<object, unknown>>> = {};

  constructor(
    private readonly reads: SharedReads,
    private readonly reader: Reader,
    /** One instant for all reads, so that a status, a filter and a count cannot disagree. */
    readonly now: Date,
  ) {}

  /** The replica has loaders of its own, so that a lagging row never stands in for a fresh one. */
  of<Key, Value>(relation: Relation<Key, Value>, source: Source = 'primary'): DataLoader<Key, Value> {
    const made = (this.made[source] ??= new Map<object, unknown>());
    const { reads, reader, now } = this;
    let loader = made.get(relation) as DataLoader<Key, Value> | undefined;
    if (!loader) {
      const load = (keys: readonly Key[]): Promise<Results<Value>> =>
        reads.of(relation, source).load(
          reader,
          keys.map((key) => ({ key, now })),
        );
      loader = new DataLoader(load, OPTIONS);
      made.set(relation, loader);
    }
    return loader;
  }
}
