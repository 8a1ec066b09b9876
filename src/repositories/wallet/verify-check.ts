export const USERS = 'user_id between :first and :last';

/**
 * A query for what is wrong among the users from `:first` to `:last`. Each is a single statement, which sees one
 * snapshot, so a check needs no lock and is not misled by traffic.
 */
export interface Check {
  sql: string;
  /** A sentence about one row of the result. Its `user_id` comes quoted, and its `lot` as a date. */
  describe(row: Record<string, string>): string;
}
