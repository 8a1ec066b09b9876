/** How many seconds one statement may take on MySQL. The embedded database runs in this process, and has no limit. */
export enum Deadline {
  Request = 10,
  /** Statistics, exports and `verify`. */
  Report = 10 * 60,
  Migration = 12 * 60 * 60,
}
