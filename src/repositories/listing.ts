import type { EntityClass, EntityDictionary } from '@mikro-orm/core';
import type { Session } from '../db/session';
import { isId } from '../domain/ids';
import { allOf, type Condition, condition } from './condition';

/** How a list is sorted, newest first, and how a page resumes in it. */
export interface Sorting<Item> {
  by: string;
  /** The item's place in the list. Places sort as bytes, the newest being the greatest. */
  positionOf(item: Item): string;
  /** The rows that follow a place; nothing if the text is not a place in this order. */
  after(position: string): Condition | undefined;
}

export const BY_ID: Sorting<{ id: string }> = {
  by: 'id desc',
  positionOf: (item) => item.id,
  after: (position) => (isId(position) ? condition('id < ?', position) : undefined),
};

/** A keyset-paged list of one table. A scope says which of its rows, such as one user's. */
export interface Listing<Item extends object, Scope> {
  entity: EntityClass<Item>;
  table: string;
  sorting: Sorting<Item>;
  where(scope: Scope, now: Date): Condition;
  /** The index to use, where the planner cannot be trusted to find it for every size of scope. */
  index?(scope: Scope): string | undefined;
}

export interface PageQuery<Scope> {
  scope: Scope;
  first: number;
  after?: Condition;
}

export interface Page<Item> {
  items: Item[];
  hasMore: boolean;
}

/**
 * A page for each query, in one statement. It is a UNION ALL of keyset queries, each of which stops at its limit;
 * ROW_NUMBER() would read every row of every scope first.
 */
export async function findPages<Item extends object, Scope>(
  session: Session,
  listing: Listing<Item, Scope>,
  queries: readonly PageQuery<Scope>[],
  now: Date,
): Promise<Page<Item>[]> {
  const parts = queries.map(({ scope, first, after }, part) => {
    const where = allOf(listing.where(scope, now), after);
    const sql = `select ${part} as part, t.* from ${source(session, listing, scope)}
      where ${where.sql} order by ${listing.sorting.by} limit ?`;
    return condition(sql, ...where.params, first + 1);
  });
  const found: { item: Item; position: Buffer }[][] = queries.map(() => []);
  for (const { part, ...row } of await selectUnion<{ part: number }>(session, parts)) {
    const item = session.em.map(listing.entity, row as EntityDictionary<Item>);
    found[part]?.push({ item, position: Buffer.from(listing.sorting.positionOf(item)) });
  }
  return queries.map(({ first }, part) => {
    // SQL does not promise that a UNION keeps its parts' order.
    const sorted = (found[part] ?? []).sort((a, b) => b.position.compare(a.position));
    return { items: sorted.slice(0, first).map(({ item }) => item), hasMore: sorted.length > first };
  });
}

/** The size of each scope, in one statement. */
export async function countScopes<Item extends object, Scope>(
  session: Session,
  listing: Listing<Item, Scope>,
  scopes: readonly Scope[],
  now: Date,
): Promise<number[]> {
  const parts = scopes.map((scope, part) => {
    const { sql, params } = listing.where(scope, now);
    return {
      sql: `select ${part} as part, count(*) as size from ${source(session, listing, scope)} where ${sql}`,
      params,
    };
  });
  const rows = await selectUnion<{ part: number; size: number }>(session, parts);
  return rows.sort((a, b) => a.part - b.part).map((row) => Number(row.size));
}

export async function selectUnion<Row extends object>(session: Session, parts: Condition[]): Promise<Row[]> {
  const [first] = parts;
  if (!first) return [];
  const sql = parts.length === 1 ? first.sql : session.dialect.unionAll(parts.map((part) => part.sql));
  return session.select<Row>(
    sql,
    parts.flatMap((part) => part.params),
  );
}

function source<Item extends object, Scope>(
  session: Session,
  listing: Listing<Item, Scope>,
  scope: Scope,
): string {
  const index = listing.index?.(scope);
  return `${listing.table} t ${index ? session.dialect.useIndex(index) : ''}`;
}
