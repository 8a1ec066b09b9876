import type { SqlParam } from '../db/session';

/** A piece of a WHERE clause, with its parameters. */
export interface Condition {
  sql: string;
  params: SqlParam[];
}

export function condition(sql: string, ...params: SqlParam[]): Condition {
  return { sql, params };
}

/** The condition, unless the value was left out or is null. */
export function ifGiven(sql: string, value: SqlParam | undefined): Condition | undefined {
  return value == null ? undefined : condition(sql, value);
}

export function allOf(...conditions: (Condition | undefined)[]): Condition {
  const given = conditions.filter((part) => part !== undefined);
  return {
    sql: given.map((part) => `(${part.sql})`).join(' and ') || '1 = 1',
    params: given.flatMap((part) => part.params),
  };
}
