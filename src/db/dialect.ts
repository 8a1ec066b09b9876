/** The SQL that differs between the databases. Repositories write the rest once, for both. */
export interface Dialect {
  /** Ends a SELECT that locks its rows until the transaction ends. */
  readonly forUpdate: string;
  /** The same, leaving out rows that another transaction has locked. */
  readonly forUpdateSkipLocked: string;
  /** The same, failing at once if another transaction has locked one. */
  readonly forUpdateNoWait: string;
  /** Ends a join of two aliases. It leaves out locked rows of `parent`, and never waits for a row of `child`. */
  forUpdateSkipLockedOf(parent: string, child: string): string;
  /** Ends a SELECT of rows that will be written `withoutWaiting`, for the database that cannot do that. */
  readonly beforeWritingWithoutWaiting: string;
  /** Whether a statement runs in another process. If not, it runs on this very thread. */
  readonly isRemote: boolean;
  /** A statement that changes nothing, and fails if the server takes no writes. */
  readonly writeProbe: string;
  /** Follows a table's name or alias. */
  useIndex(name: string): string;
  usePrimaryKey(table: string): string;
  /** Starts a DELETE that must not scan the table, which would wait for every locked row. */
  deleteByPrimaryKey(table: string): string;
  /** Makes a statement fail at once, where the database can, instead of waiting for a row lock. */
  withoutWaiting(sql: string): string;
  /** Makes a SELECT fail after this long, even while it waits for a row lock. */
  withTimeLimit(select: string, ms: number): string;
  /** Ends an INSERT: where `key` is taken, the `add` columns are added to and the `replace` columns replaced. */
  onConflict(key: string[], change: { add: string[]; replace: string[] }): string;
  /** Joins SELECTs that each have their own ORDER BY and LIMIT. Up to 500 of them. */
  unionAll(selects: string[]): string;
  /** A condition, served by an index on the two columns, whose one parameter is a list of pairs. */
  pairIn(first: string, second: string): string;
  /** Reads a time column of a projection. */
  toDate(value: string | number): Date;
}
