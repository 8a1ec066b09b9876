import type { EntityClass, EntityDictionary } from '@mikro-orm/core';
import type { Transaction } from '../db/session';

/** Locks the entities that exist, in id order, so that two transactions sharing some cannot deadlock. */
export async function lockByIds<Item extends object>(
  tx: Transaction,
  entity: EntityClass<Item>,
  ids: readonly string[],
): Promise<Item[]> {
  if (ids.length === 0) return [];
  const { tableName } = tx.em.getMetadata(entity);
  const { dialect } = tx;
  const rows = await tx.select(
    `select * from ${tableName} ${dialect.usePrimaryKey(tableName)} where id in (?) order by id ${dialect.forUpdate}`,
    [ids],
  );
  return rows.map((row) => tx.em.map(entity, row as EntityDictionary<Item>));
}

/** Has a new entity inserted when the transaction flushes. */
export function add<Item extends object>(tx: Transaction, item: Item): Item {
  tx.em.persist(item);
  return item;
}
