import type { Session } from '../../db/session';
import { countByPrefix } from '../../repositories/import.repository';
import { findByReferences } from '../../repositories/rewards/grant.repository';
import { DigestTable } from './digest-table';
import { deriveReference, referencePrefix, type RowIdentity } from './import-reference';

// An entry holds two flags, and above them the number of earlier rewards that no row has matched yet.
const KNOWN = 1;
const HAS_NEW_ROW = 2;
const UNMATCHED = 4;

interface UserRow {
  grant: { userId: string };
  identity: RowIdentity;
}

/**
 * What earlier imports granted of the payments in a file. A new row beside an earlier reward that the file no longer
 * holds, alike but for its title or dates, is either a correction or a second reward. Only the operator knows which.
 */
export class ImportHistory {
  private readonly payments = new DigestTable();
  private doubts = 0;
  private complete = false;

  async load(session: Session, rows: UserRow[]): Promise<void> {
    if (this.complete) return;
    const unknown = new Map(
      rows.filter(({ identity }) => !this.has(identity)).map((row) => [referencePrefix(row.identity), row]),
    );
    const pairs = [...unknown].map(([prefix, { grant }]): [string, string] => [grant.userId, prefix]);
    for (const { prefix, count } of await countByPrefix(session, pairs)) {
      const row = unknown.get(prefix);
      if (row) this.payments.set(row.identity.payment, KNOWN + count * UNMATCHED);
    }
  }

  has({ payment }: RowIdentity): boolean {
    return this.payments.get(payment) !== 0;
  }

  note({ payment }: RowIdentity, alreadyGranted: boolean): void {
    const before = this.payments.get(payment);
    if (before < UNMATCHED || this.complete) return;
    const after = alreadyGranted ? before - UNMATCHED : before | HAS_NEW_ROW;
    this.payments.set(payment, after);
    this.doubts += Number(isInDoubt(after)) - Number(isInDoubt(before));
  }

  /** Ends the first pass, and says whether any row is in doubt. Until then a later row could have settled it. */
  finish(): boolean {
    this.complete = true;
    return this.doubts > 0;
  }

  mayBeCorrection({ payment }: RowIdentity): boolean {
    return this.complete && isInDoubt(this.payments.get(payment));
  }

  /** Those of the rows in doubt that an earlier import granted just as they are, but without a reference. */
  async findUnreferenced<Row extends UserRow>(session: Session, rows: Row[]): Promise<Set<Row>> {
    const doubted = rows.filter(({ identity }) => this.mayBeCorrection(identity));
    const pairs = doubted.map((row): [string, string] => [
      row.grant.userId,
      deriveReference(row.identity, 1),
    ]);
    const found = new Set((await findByReferences(session, pairs)).map(({ reference }) => reference));
    return new Set(doubted.filter(({ identity }) => found.has(deriveReference(identity, 1))));
  }
}

function isInDoubt(entry: number): boolean {
  return entry >= UNMATCHED && (entry & HAS_NEW_ROW) !== 0;
}
