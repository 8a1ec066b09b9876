import type { EntityClass, EntityKey, EntityMetadata, EntityProperty, FilterQuery } from '@mikro-orm/core';
import type { Dialect } from '../db/dialect';
import type { Session, SqlParam } from '../db/session';
import type { Row } from '../entities/row';
import { type Condition, condition } from './condition';

export type { EntityClass, EntityKey, FilterQuery };

type Stored = string | number;

/** How one property is read from its column. */
interface Column {
  property: string;
  name: string;
  convert?: (value: Stored, dialect: Dialect) => unknown;
}

const columnsByEntity = new WeakMap<EntityMetadata, Column[]>();

/**
 * Turns what the driver gives into plain rows, by the entity's metadata. Hydrating and tracking entities that nobody
 * will change would be half of the cost of an inbox page. With `only`, a row has just those properties.
 */
export function rowReader<Item extends object>(
  session: Session,
  entity: EntityClass<Item>,
  only?: readonly string[],
): (stored: object) => Row<Item> {
  const columns = columnsOf(session, entity, only);
  const { dialect } = session;
  // Copying one shape keeps V8 from treating each row, as it grows, as a dictionary.
  const blank: Record<string, unknown> = Object.fromEntries(columns.map(({ property }) => [property, null]));
  return (stored) => {
    const row = { ...blank };
    for (const { property, name, convert } of columns) {
      const value = (stored as Record<string, Stored | null>)[name];
      if (value != null) row[property] = convert ? convert(value, dialect) : value;
    }
    return row as Row<Item>;
  };
}

export function columnsOf<Item extends object>(
  { em }: Session,
  entity: EntityClass<Item>,
  only?: readonly string[],
): Column[] {
  const meta = em.getMetadata(entity) as EntityMetadata;
  const columns = columnsByEntity.get(meta) ?? meta.props.filter(isStored).map(columnOf);
  columnsByEntity.set(meta, columns);
  return only ? columns.filter(({ property }) => only.includes(property)) : columns;
}

function isStored({ persist }: EntityProperty): boolean {
  return persist !== false;
}

function columnOf({ name, fieldNames, type, columnTypes }: EntityProperty): Column {
  const column: Column = { property: name, name: fieldNames[0] as string, convert: undefined };
  if (type === 'Date') column.convert = (value, dialect) => dialect.toDate(value);
  else if (type === 'boolean') column.convert = Boolean;
  else if (columnTypes[0] === 'bigint') column.convert = Number;
  return column;
}

/** The rows whose `property` holds one of the values: all of them, oldest first, or any `limit` of them. */
export async function findRows<Item extends object>(
  session: Session,
  entity: EntityClass<Item>,
  property: EntityKey<Item>,
  values: readonly string[],
  limit?: number,
): Promise<Row<Item>[]> {
  const { tableName, properties } = session.em.getMetadata(entity);
  const rows = await session.select<{ id: string }>(
    `select * from ${tableName} where ${properties[property].fieldNames[0]} in (?) ${limit ? `limit ${limit}` : ''}`,
    [values],
  );
  return rows.sort((a, b) => (a.id < b.id ? -1 : 1)).map(rowReader(session, entity));
}

/** The SQL that MikroORM writes for a filter, on the table under the alias `t`. */
export function compileFilter<Item extends object>(
  { em }: Session,
  entity: EntityClass<Item>,
  filter: FilterQuery<Item>,
): Condition {
  const query = em.createQueryBuilder<Item, 't'>(entity, 't').where(filter as object);
  const where = / where (.*)/s.exec(query.getQuery())?.[1];
  return where ? condition(where, ...(query.getParams() as SqlParam[])) : condition('1 = 1');
}
