// What `POST /imports` takes and answers. The console imports this file, so it must import no code.

import type { GrantFileOptions } from './file-options';

/** The largest body of `POST /imports`. The command takes larger files. */
export const MAX_UPLOAD_BYTES = 64 * 1024 * 1024;

/** The query string of `POST /imports`. Each option is the command's flag of the same name. */
export interface ImportOptions extends GrantFileOptions {
  dryRun?: boolean;
  skipInvalid?: boolean;
  /** Pays the new rewards into the wallets at once. */
  autoClaim?: boolean;
  /** Names a deliberate repeat: rows without a reference are granted once under each name. */
  batch?: string;
}

/** A row as it was understood, under `RewardInput`'s field names. Times are RFC 3339, in UTC. */
export interface ImportedReward {
  userId: string;
  type: string;
  amount: number;
  currency: string;
  title?: string;
  reference?: string;
  availableAt?: string;
  expiresAt?: string;
  pointsExpiry?: { at: string } | { never: true };
}

export interface ImportProblem {
  /** The number that a spreadsheet shows beside the row. */
  row: number;
  /** Such as `user_id`. Null for a problem of the row as a whole. */
  column: string | null;
  message: string;
  /** How many later problems of the same kind are left out of the list. */
  moreLikeIt: number;
}

export interface ImportTotal {
  currency: string;
  count: number;
  /** Decimal digits, since a sum can pass 2^53. */
  amount: string;
}

export interface ImportedFile {
  /** Such as `CSV in cp949, separated by ";", header in row 1`. */
  description: string;
  ignoredColumns: string[];
}

/**
 * The answer, with status 200, for any file that could be read. For any other, and for a bad option, token or size,
 * the status is 4xx and the body is an `ImportFailure`.
 */
export interface ImportReport {
  dryRun: boolean;
  /** The file has bad rows and `skipInvalid` is off, so nothing is granted. */
  refused: boolean;
  file: ImportedFile;
  /** The sum of `newCount`, `duplicateCount` and `invalidCount`. */
  rowCount: number;
  /** Rows granted; in a dry run or a refused file, rows that are ready to be. */
  newCount: number;
  /** With `autoClaim`, how many of those were paid, or would be. */
  paidCount?: number;
  /** Rows skipped as already granted. */
  duplicateCount: number;
  invalidCount: number;
  /** Users that the new rows create. */
  newUserCount: number;
  /** Of the new rows. */
  totals: ImportTotal[];
  /** Sentences for the operator. */
  warnings: string[];
  /** The first of each kind, in row order. */
  problems: ImportProblem[];
  /** Listed or not. A row can have several. */
  problemCount: number;
  /** The first 20 good rows. */
  preview: { row: number; duplicate: boolean; reward: ImportedReward }[];
}

export interface ImportFailure {
  errors: { message: string; extensions: { code: string } }[];
}
