import type { EntityClass, EntityDictionary } from '@mikro-orm/core';
import type { Session, Transaction } from '../db/session';

/** The entities whose `column` holds one of the values, oldest first. */
export async function findWhereIn<Item extends object>(
  session: Session,
  entity: EntityClass<Item>,
  column: string,
  values: readonly string[],
): Promise<Item[]> {
  const { tableName } = session.em.getMetadata(entity);
  const rows = await session.select(`select * from ${tableName} where ${column} in (?) order by id`, [
    values,
  ]);
  return rows.map((row) => session.em.map(entity, row as EntityDictionary<Item>));
}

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
