import type { Database } from '../db/database';
import type { Session } from '../db/session';
import type { Relation } from './relation';
import { createTurns, RelationBatcher } from './relation-batcher';

export type Source = 'primary' | 'replica';

/** The process's batchers: one for each relation, and another on the replica. Below every request's DataLoaders. */
export class SharedReads {
  private readonly batchers = { primary: new Map<object, unknown>(), replica: new Map<object, unknown>() };
  /** Apart, so that operators' long lists, or a replica that hangs, keep no end user's read waiting. */
  private readonly turns = { primary: createTurns(6), replica: createTurns(3) };

  constructor(private readonly db: Database) {}

  of<Key, Value>(relation: Relation<Key, Value>, source: Source): RelationBatcher<Key, Value> {
    const batchers = this.batchers[source];
    if (!batchers.has(relation)) {
      const open = (): Session => (source === 'primary' ? this.db.read() : this.db.readReplica());
      batchers.set(relation, new RelationBatcher(relation, open, this.turns[source]));
    }
    return batchers.get(relation) as RelationBatcher<Key, Value>;
  }
}
