import type { FileGrant, GrantFile, GrantRow } from '../../files';
import { findGrantProblems, type Grant } from '../rewards/grant-rules';
import type { ImportedReward } from '../../domain/import-types';

export interface Fault {
  column: string | null;
  message: string;
}

export interface GoodRow {
  /** Its place among the file's rows, from 0. */
  index: number;
  /** The number that a spreadsheet shows beside it. */
  row: number;
  grant: Grant;
  /** What version 1 would have granted for it, if that is another payment or reference. */
  former?: Grant;
  exported?: GrantRow['exported'];
}

export type Row = GoodRow | { row: number; faults: Fault[] };

export interface Chunk {
  rows: Row[];
  /** How much of the file has been read, from 0 to 1. */
  progress: number;
}

/** One pass over a file. The next chunk is parsed while the caller waits for the database. */
export async function* readChunks(
  file: GrantFile,
  currencies: readonly string[],
  size: number,
): AsyncGenerator<Chunk> {
  const chunks = cutChunks(file, currencies, size);
  try {
    for (let next = chunks.next(); ;) {
      const { done, value } = await next;
      if (done) return;
      next = chunks.next();
      // A failure is thrown when its turn comes, and must not count as unhandled until then.
      next.catch(() => undefined);
      yield value;
    }
  } finally {
    await chunks.return();
  }
}

async function* cutChunks(
  file: GrantFile,
  currencies: readonly string[],
  size: number,
): AsyncGenerator<Chunk, void> {
  let rows: Row[] = [];
  let index = 0;
  for await (const { results, bytesRead, totalBytes } of file) {
    for (const result of results) {
      const { row } = result;
      if ('problems' in result) rows.push({ row, faults: result.problems });
      else {
        const { grant, former, exported } = result;
        rows.push(
          validate(
            { index, row, grant: toGrant(grant), former: former && toGrant(former), exported },
            currencies,
          ),
        );
      }
      index++;
      if (rows.length < size) continue;
      yield { rows, progress: bytesRead / totalBytes };
      rows = [];
    }
  }
  yield { rows, progress: 1 };
}

function toGrant(read: FileGrant): Grant {
  const { userId, type, amount, currency = 'POINTS', title, reference, availableAt, expiresAt } = read;
  const at = read.pointsExpireAt;
  const pointsExpiry = at === 'never' ? { never: true } : at && { at };
  return { userId, type, amount, currency, title, reference, availableAt, expiresAt, pointsExpiry };
}

function validate(row: GoodRow, currencies: readonly string[]): Row {
  const faults = findGrantProblems(row.grant, currencies).map(({ field, problem }) => ({
    column: field === 'pointsExpiry' ? 'points_expire_at' : toColumnNames(field),
    message: `It ${toColumnNames(problem)}.`,
  }));
  return faults.length > 0 ? { row: row.row, faults } : row;
}

function toColumnNames(text: string): string {
  return text.replace(/(?<=[a-z])[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export function isGood(row: Row): row is GoodRow {
  return 'grant' in row;
}

export function toImportedReward(grant: Grant): ImportedReward {
  const { userId, type, amount, currency, title, reference, availableAt, expiresAt, pointsExpiry } = grant;
  return {
    userId,
    type,
    amount,
    currency,
    title: title ?? undefined,
    reference: reference ?? undefined,
    availableAt: availableAt?.toISOString(),
    expiresAt: expiresAt?.toISOString(),
    pointsExpiry: pointsExpiry?.at
      ? { at: pointsExpiry.at.toISOString() }
      : pointsExpiry
        ? { never: true }
        : undefined,
  };
}
