import type { Session } from '../db/session';
import type { Row } from '../entities/row';
import { type EntityClass, type EntityKey, findRows } from '../repositories/rows';
import { groupBy } from '../runtime/group-by';

/** A key, and the instant at which its request sees the data. */
export interface Ask<Key> {
  key: Key;
  now: Date;
}

/** One way to read, for the keys of any number of requests. It must hold nothing of any one request. */
export interface Relation<Key, Value> {
  /** Answers every ask, in order, with one statement. */
  find(session: Session, asks: Ask<Key>[]): Promise<Value[]>;
  /** About how many rows a key reads. One, by default. */
  weigh?(key: Key): number;
  /** Names the rows that a key may have to read all of. One statement never reads them twice. */
  scans?(key: Key): string | undefined;
}

/** Two claims of the largest size, which with full metadata are 8 MB. */
const MAX_ROWS = 2000;

type Find<Item> = (session: Session, keys: readonly string[]) => Promise<Item[]>;

function distinctKeys(asks: Ask<string>[]): string[] {
  return [...new Set(asks.map((ask) => ask.key))];
}

/** The item with a key, or null. */
export function itemRelation<Item>(
  find: Find<Item>,
  keyOf: (item: Item) => string | null,
): Relation<string, Item | null> {
  return {
    async find(session, asks) {
      const found = new Map((await find(session, distinctKeys(asks))).map((item) => [keyOf(item), item]));
      return asks.map(({ key }) => found.get(key) ?? null);
    },
  };
}

/** All the items with a key. */
export function groupRelation<Item>(
  find: Find<Item>,
  keyOf: (item: Item) => unknown,
): Relation<string, Item[]> {
  return {
    async find(session, asks) {
      const found = groupBy(await find(session, distinctKeys(asks)), keyOf);
      return asks.map(({ key }) => found.get(key) ?? []);
    },
    weigh: () => 5,
  };
}

export function byId<Item extends { id: string }>(
  entity: EntityClass<Item>,
): Relation<string, Row<Item> | null> {
  return itemRelation(
    (session, ids) => findRows(session, entity, 'id' as EntityKey<Item>, ids),
    (row) => (row as Record<string, unknown>).id as string,
  );
}

/** The rows that point to a parent through `property`, oldest first. */
export function byParent<Item extends object>(
  entity: EntityClass<Item>,
  property: EntityKey<Item>,
): Relation<string, Row<Item>[]> {
  return groupRelation(
    async (session, ids) => {
      const limit = ids.length > 1 ? MAX_ROWS + 1 : undefined;
      const rows = await findRows(session, entity, property, ids, limit);
      // The batcher then tries fewer keys at a time.
      if (rows.length === limit) throw new RangeError('These keys have too many rows for one statement.');
      return rows;
    },
    (row) => (row as Record<string, unknown>)[property],
  );
}

/** For reads that cannot share a statement. They are too heavy for any batch, and run one key at a time. */
export function unbatchedRelation<Key, Value>(
  find: (session: Session, key: Key) => Promise<Value>,
): Relation<Key, Value> {
  return {
    find: (session, asks) => Promise.all(asks.map(({ key }) => find(session, key))),
    weigh: () => Infinity,
    scans: () => 'all',
  };
}
