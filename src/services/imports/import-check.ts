import type { Session } from '../../db/session';
import { FILE_LIMITS } from '../../files';
import { findUserStates, type UserState } from '../../repositories/import.repository';
import { GrantOutcome, type GrantResult, planGrants } from '../rewards/grants';
import { pastExpiryProblem } from '../wallet/lifetimes';
import { digestOf, DigestTable, wordOf } from './digest-table';
import { exportFault, findExported } from './import-exported';
import { findGrantedFormerly } from './import-former';
import type { ImportHistory } from './import-history';
import { identify, type RowIdentity, withReference } from './import-reference';
import { type Fault, type GoodRow, isGood, type Row } from './import-rows';
import { type ImportTally, obstacleTo } from './import-tally';

const NEW: GrantResult = { outcome: GrantOutcome.GRANTED };

const MAY_BE_CORRECTION: Fault = {
  column: null,
  message:
    'An earlier import gave this user the same type and amount, with another title or other dates. If this row ' +
    'only corrects that one, leave it out (--skip-invalid). If it is a new reward, give it a reference, or pass ' +
    '--batch NAME if the whole file is new.',
};

const GRANTED_WITHOUT_REFERENCE: Fault = {
  column: 'reference',
  message:
    'An earlier import granted this same row without a reference, as happens when the column is missing or ' +
    'misspelt. If this is that reward, leave it out (--skip-invalid). If it is a new one, pass --batch NAME, ' +
    'with any rows that have no reference in a file of their own.',
};

/** A row with no fault of its own, which the database may still object to. */
interface Candidate extends GoodRow {
  identity: RowIdentity;
  /** Above 1 for a row that an earlier one is identical to. */
  occurrence: number;
}

/** For each row by its index: 0 if it is bad; else its occurrence, negated if there is nothing to grant. */
export type Verdicts = Int32Array;

/** The pass that decides what each row comes to. It only reads. */
export class ImportCheck {
  readonly verdicts: Verdicts = new Int32Array(FILE_LIMITS.rows);
  /** From a row's content to its occurrences so far, or from its user and reference to their first row. */
  private readonly seen = new DigestTable();
  /** By row number, part of the content of each row that is the first with its reference. */
  private readonly contents = new Uint32Array(FILE_LIMITS.rows + 2);
  private readonly newUsers = new DigestTable();

  constructor(
    private readonly session: Session,
    private readonly batch: string,
    private readonly history: ImportHistory,
    readonly tally: ImportTally,
    private readonly now: Date,
  ) {}

  /** Takes the chunks in the file's order, one at a time. */
  async check(chunk: Row[]): Promise<void> {
    const { session, history } = this;
    const exported = await findExported(session, chunk.filter(isGood));
    const rows = chunk.map((row) => (isGood(row) ? (exported.get(row) ?? this.count(row)) : row));
    const candidates = rows.filter((row) => 'identity' in row);
    const users = await findUserStates(session, [...new Set(candidates.map(({ grant }) => grant.userId))]);
    const known = candidates.filter(({ grant }) => users.has(grant.userId));
    await history.load(session, known.filter(isDerived));

    // Only these rows can have been granted before, so the others need no look-up.
    const unsure = candidates.filter((row) => {
      const user = users.get(row.grant.userId);
      const mayExist = user && (!isDerived(row) || history.has(row.identity));
      return mayExist || user?.deleted || pastExpiryProblem(row.grant.pointsExpiry, this.now);
    });
    const grants = unsure.map((row) => withReference(row.grant, row.occurrence, () => row.identity));
    const { results } = await planGrants(session, grants, users, this.now);
    const planned = new Map(unsure.map((row, index) => [row, results[index]]));

    // A reference that is new does not show that the row is: it may have been imported before it had one.
    const newlyReferenced = unsure.filter(
      (row) => !isDerived(row) && row.occurrence === 1 && planned.get(row)?.outcome === GrantOutcome.GRANTED,
    );
    await history.load(session, newlyReferenced);
    for (const { identity } of newlyReferenced) history.note(identity, false);
    const paid = await history.findUnreferenced(session, newlyReferenced);
    const formerly = await findGrantedFormerly(session, candidates, this.batch);

    for (const row of rows) {
      if ('faults' in row) this.tally.invalid(row.row, row.faults);
      else if ('existing' in row) this.skip(row.existing);
      else {
        const result = planned.get(row) ?? NEW;
        const user = users.get(row.grant.userId);
        const doubt = paid.has(row)
          ? GRANTED_WITHOUT_REFERENCE
          : (formerly.get(row) ?? exportFault(row, user !== undefined));
        if (doubt && result.outcome === GrantOutcome.GRANTED) this.tally.invalid(row.row, [doubt]);
        else this.decide(row, result, user);
      }
    }
  }

  private skip(row: GoodRow): void {
    this.verdicts[row.index] = -1;
    this.tally.understood(row, true);
    this.tally.note('exported', row.row);
  }

  private count({ index, row, grant, former, exported }: GoodRow): Candidate | Exclude<Row, GoodRow> {
    const identity = identify(grant, this.batch);
    if (grant.reference == null) {
      const occurrence = this.seen.get(identity.content) + 1;
      this.seen.set(identity.content, occurrence);
      return { index, row, grant, former, exported, identity, occurrence };
    }
    const key = digestOf(grant.userId, grant.reference);
    const first = this.seen.get(key);
    if (first === 0) {
      this.seen.set(key, row);
      this.contents[row] = wordOf(identity.content, 0);
    } else if (this.contents[first] !== wordOf(identity.content, 0)) {
      const message = `Row ${first} uses this reference for another reward to the same user.`;
      return { row, faults: [{ column: 'reference', message }] };
    }
    return { index, row, grant, former, exported, identity, occurrence: first === 0 ? 1 : 2 };
  }

  private decide(row: Candidate, result: GrantResult, user: UserState | undefined): void {
    const { tally, history } = this;
    const fault = faultOf(result);
    if (fault) return tally.invalid(row.row, [fault]);
    const granted = result.outcome === GrantOutcome.DUPLICATE;
    const derived = isDerived(row);
    if (derived && user) {
      history.note(row.identity, granted);
      if (!granted && history.mayBeCorrection(row.identity))
        return tally.invalid(row.row, [MAY_BE_CORRECTION]);
    }

    const repeated = !derived && row.occurrence > 1;
    const duplicate = granted || repeated;
    this.verdicts[row.index] = duplicate ? -row.occurrence : row.occurrence;
    tally.understood(row, duplicate);
    if (repeated) return tally.note('repeatedReference', row.row);
    if (granted) return tally.alreadyGranted(row);
    if (row.occurrence > 1) tally.note('identical', row.row);
    if (!derived && this.batch) tally.note('outsideBatch', row.row);
    if (!derived && history.mayBeCorrection(row.identity)) tally.note('alike', row.row);
    tally.add(row.grant);
    if (tally.autoClaim) tally.payment(row, obstacleTo(row.grant, user?.active ?? true, this.now));
    if (!user) this.countNewUser(row.grant.userId);
  }

  private countNewUser(userId: string): void {
    const key = digestOf(userId);
    if (this.newUsers.get(key) !== 0) return;
    this.newUsers.set(key, 1);
    this.tally.newUserCount++;
  }
}

function isDerived({ grant }: GoodRow): boolean {
  return grant.reference == null;
}

export function faultOf({ outcome, message = '' }: GrantResult): Fault | undefined {
  if (outcome === GrantOutcome.GRANTED || outcome === GrantOutcome.DUPLICATE) return undefined;
  if (outcome === GrantOutcome.INVALID)
    return { column: 'points_expire_at', message: message.replace('pointsExpiry', 'It') };
  return { column: outcome === GrantOutcome.USER_DELETED ? 'user_id' : 'reference', message };
}
