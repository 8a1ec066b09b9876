import type { Session } from '../../db/session';
import { type Reward, RewardStatus, statusAt } from '../../entities/reward.entity';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import { asSpreadsheetNumber, asSpreadsheetText } from '../../files/spreadsheet-text';
import { readEntries, readRewards, type Selection } from '../../repositories/reports/export.repository';
import type { Calendar } from './calendar';

export type ExportKind = 'rewards' | 'ledger';

export const EXPORT_DELIMITERS = { comma: ',', semicolon: ';' };

/** Only our own values, such as a UUID or a status, are written as they are. What a caller chose goes through `text`. */
type Columns<Row> = Record<string, (row: Row) => string | null>;
type Time = (value: Date | null) => string | null;

export interface ExportTable {
  names: string[];
  pages: AsyncIterable<(string | null)[][]>;
}

const text = (value: string | null): string | null => value && asSpreadsheetText(value);
const number = (value: number): string => asSpreadsheetNumber(Number(value));

const rewardColumns = (time: Time, now: Date): Columns<Reward> => ({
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
});

const ledgerColumns = (time: Time): Columns<LedgerEntry> => ({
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
});

export function readExport(
  session: Session,
  kind: ExportKind,
  selection: Selection,
  calendar: Calendar,
  now: Date,
): ExportTable {
  const time: Time = (value) => value && calendar.format(value);
  return kind === 'rewards'
    ? toTable(rewardColumns(time, now), readRewards(session, selection))
    : toTable(ledgerColumns(time), readEntries(session, selection));
}

function toTable<Row>(columns: Columns<Row>, rows: AsyncIterable<Row[]>): ExportTable {
  const cells = Object.values(columns);
  async function* pages(): AsyncGenerator<(string | null)[][]> {
    for await (const page of rows) yield page.map((row) => cells.map((cell) => cell(row)));
  }
  return { names: Object.keys(columns), pages: pages() };
}
