import type { Session } from '../../db/session';
import { type Reward, RewardStatus, statusAt } from '../../entities/reward.entity';
import type { Row } from '../../entities/row';
import { type Hold, holdStatusAt } from '../../entities/wallet/hold.entity';
import { asSpreadsheetNumber, asSpreadsheetText } from '../../files/spreadsheet-text';
import { readHolds, readRewards, type Selection } from '../../repositories/reports/export.repository';
import type { Calendar } from './calendar';
import { type LedgerLine, readLedger } from './ledger-lines';

export const EXPORT_KINDS = ['rewards', 'ledger', 'holds'] as const;
export type ExportKind = (typeof EXPORT_KINDS)[number];

export const EXPORT_DELIMITERS = { comma: ',', semicolon: ';' };

/** Only our own values, such as a UUID or a status, are written as they are. What a caller chose goes through `text`. */
type Columns<Item> = Record<string, (row: Item) => string | null>;
type Time = (value: Date | null) => string | null;

export interface ExportTable {
  names: string[];
  pages: AsyncIterable<(string | null)[][]>;
}

const text = (value: string | null): string | null => value && asSpreadsheetText(value);
const number = (value: number | null): string | null => (value === null ? null : asSpreadsheetNumber(value));

// New columns go last, since programs may read a file by position.

const rewardColumns = (time: Time, now: Date): Columns<Row<Reward>> => ({
  id: (reward) => reward.id,
  user_id: (reward) => text(reward.userId),
  type: (reward) => text(reward.type),
  amount: (reward) => number(reward.amount),
  currency: (reward) => text(reward.currency),
  title: (reward) => text(reward.title),
  reference: (reward) => text(reward.reference),
  status: (reward) => statusAt(reward, now),
  available_at: (reward) => time(reward.availableAt),
  expires_at: (reward) => time(reward.expiresAt),
  settled_at: (reward) => (statusAt(reward, now) === RewardStatus.PENDING ? null : time(reward.settlesAt)),
  claim_id: (reward) => reward.claimId,
  cancel_reason: (reward) => text(reward.cancelReason),
  metadata: (reward) => text(reward.metadata),
  created_at: (reward) => time(reward.createdAt),
  created_by: (reward) => text(reward.createdBy),
  points_expire_at: (reward) => (reward.pointsLifetimeDays === 0 ? 'never' : time(reward.pointsExpireAt)),
  points_lifetime_days: (reward) => number(reward.pointsLifetimeDays || null),
  reversed_amount: (reward) => number(reward.reversedAmount),
});

const ledgerColumns = (time: Time): Columns<LedgerLine> => ({
  id: (entry) => entry.id,
  user_id: (entry) => text(entry.userId),
  currency: (entry) => text(entry.currency),
  sequence: (entry) => number(entry.sequence),
  kind: (entry) => entry.kind,
  amount: (entry) => number(entry.amount),
  balance_after: (entry) => number(entry.balanceAfter),
  description: (entry) => text(entry.description),
  claim_id: (entry) => entry.claimId,
  source_entry_id: (entry) => entry.sourceEntryId,
  created_at: (entry) => time(entry.createdAt),
  created_by: (entry) => text(entry.createdBy),
  reward_id: (entry) => entry.rewardId,
});

const holdColumns = (time: Time, now: Date): Columns<Row<Hold>> => ({
  id: (hold) => hold.id,
  user_id: (hold) => text(hold.userId),
  currency: (hold) => text(hold.currency),
  amount: (hold) => number(hold.amount),
  status: (hold) => holdStatusAt(hold, now),
  description: (hold) => text(hold.description),
  expires_at: (hold) => time(hold.expiresAt),
  entry_id: (hold) => hold.entryId,
  created_at: (hold) => time(hold.createdAt),
  created_by: (hold) => text(hold.createdBy),
});

export function readExport(
  session: Session,
  kind: ExportKind,
  selection: Selection,
  calendar: Calendar,
  now: Date,
): ExportTable {
  const time: Time = (value) => value && calendar.format(value);
  switch (kind) {
    case 'rewards':
      return toTable(rewardColumns(time, now), readRewards(session, selection));
    case 'ledger':
      return toTable(ledgerColumns(time), readLedger(session, selection, now));
    case 'holds':
      return toTable(holdColumns(time, now), readHolds(session, selection));
  }
}

function toTable<Item>(columns: Columns<Item>, rows: AsyncIterable<Item[]>): ExportTable {
  const cells = Object.values(columns);
  async function* pages(): AsyncGenerator<(string | null)[][]> {
    for await (const page of rows) yield page.map((row) => cells.map((cell) => cell(row)));
  }
  return { names: Object.keys(columns), pages: pages() };
}
