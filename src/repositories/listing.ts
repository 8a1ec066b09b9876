import type { Session } from '../db/session';
import { isId } from '../domain/ids';
import type { Row } from '../entities/row';
import { compareBytes } from './compare-bytes';
import { allOf, type Condition, condition } from './condition';
import { columnsOf, compileFilter, type EntityClass, type FilterQuery, rowReader } from './rows';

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
  /** The properties to read, if not all of the entity's. */
  only?: readonly (keyof Item & string)[];
  sorting: Sorting<Row<Item>>;
  /** A filter for MikroORM, or SQL where the list is read too often to compile one for each page. */
  where(scope: Scope, now: Date): FilterQuery<Item> | Condition;
  /** Names the range of the index that a scope lies in, where callers can ask for many scopes within one range. */
  range?(scope: Scope): string;
  /** Whether a page may have to read its whole range to find its rows. */
  sifts?(scope: Scope): boolean;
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
  queries: readonly { key: PageQuery<Scope>; now: Date }[],
): Promise<Page<Row<Item>>[]> {
  const { entity, sorting, only } = listing;
  const columns = only ? columnsOf(session, entity, only).map(({ name }) => name) : ['t.*'];
  const parts = queries.map(({ key: { scope, first, after }, now }, part) => {
    const where = allOf(conditionOf(session, listing, scope, now), after);
    const sql = `select ${part} as part, ${columns.join(', ')} from ${source(session, listing, scope)}
      where ${where.sql} order by ${sorting.by} limit ${first + 1}`;
    return { sql, params: where.params };
  });
  const read = rowReader(session, entity, only);
  const found: Row<Item>[][] = queries.map(() => []);
  for (const row of await selectUnion<{ part: number }>(session, parts)) found[row.part]?.push(read(row));
  return queries.map(({ key: { first } }, part) => {
    // SQL does not promise that a UNION keeps its parts' order.
    const sorted = (found[part] ?? []).sort((a, b) =>
      compareBytes(sorting.positionOf(b), sorting.positionOf(a)),
    );
    return { items: sorted.slice(0, first), hasMore: sorted.length > first };
  });
}

/** The size of each scope, in one statement. */
export async function countScopes<Item extends object, Scope>(
  session: Session,
  listing: Listing<Item, Scope>,
  scopes: readonly { key: Scope; now: Date }[],
): Promise<number[]> {
  const parts = scopes.map(({ key: scope, now }, part) => {
    const { sql, params } = conditionOf(session, listing, scope, now);
    return {
      sql: `select ${part} as part, count(*) as size from ${source(session, listing, scope)} where ${sql}`,
      params,
    };
  });
  const rows = await selectUnion<{ part: number; size: number }>(session, parts);
  return rows.sort((a, b) => a.part - b.part).map((row) => Number(row.size));
}

export async function selectUnion<Found extends object>(
  session: Session,
  parts: Condition[],
): Promise<Found[]> {
  const [first] = parts;
  if (!first) return [];
  const sql = parts.length === 1 ? first.sql : session.dialect.unionAll(parts.map((part) => part.sql));
  return session.select<Found>(
    sql,
    parts.flatMap((part) => part.params),
  );
}

function conditionOf<Item extends object, Scope>(
  session: Session,
  listing: Listing<Item, Scope>,
  scope: Scope,
  now: Date,
): Condition {
  const where = listing.where(scope, now);
  return Object.hasOwn(where, 'sql')
    ? (where as Condition)
    : compileFilter(session, listing.entity, where as FilterQuery<Item>);
}

function source<Item extends object, Scope>(
  session: Session,
  listing: Listing<Item, Scope>,
  scope: Scope,
): string {
  const index = listing.index?.(scope);
  return `${listing.table} t ${index ? session.dialect.useIndex(index) : ''}`;
}
