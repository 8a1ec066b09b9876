import type { Session } from '../../db/session';
import type { Row } from '../../entities/row';
import { type LedgerEntry, LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { walletId } from '../../entities/wallet/wallet.entity';
import {
  findUnpostedLapses,
  readEntries,
  type Selection,
} from '../../repositories/reports/export.repository';
import type { NewEntry } from '../../repositories/wallet/ledger.repository';
import { slices } from '../../runtime/slices';
import { EXPIRY_ACTOR } from '../wallet/ledger';

/** An entry, or with no id and no sequence, an EXPIRY that is due and not written yet. */
export type LedgerLine = Omit<NewEntry, 'id' | 'sequence' | 'stamp'> &
  Pick<LedgerEntry, 'createdAt' | 'createdBy'> & { id: string | null; sequence: number | null };

/** What the export has lines for in one wallet, beyond the entries up to `lastSequence`. */
interface Foreseen {
  lastSequence: number;
  until: Date;
  balance: number;
}

const PAGE = 1000;

/** The ledger as of `now`, so that a period adds up to the same whether or not the sweep has caught up. */
export async function* readLedger(
  session: Session,
  selection: Selection,
  now: Date,
): AsyncGenerator<LedgerLine[]> {
  const { lines, wallets } = await foreseeExpiries(session, selection, now);
  // One user's ledger comes a wallet at a time, and everyone's by time alone.
  const byWallet = (a: LedgerLine, b: LedgerLine): number =>
    selection.userId === undefined ? 0 : Number(a.currency > b.currency) - Number(a.currency < b.currency);
  const compare = (a: LedgerLine, b: LedgerLine): number =>
    byWallet(a, b) || a.createdAt.getTime() - b.createdAt.getTime();
  // The sweep may write these entries while the export runs, and they must not appear twice.
  const isForeseen = (entry: Row<LedgerEntry>): boolean => {
    const wallet = entry.kind === LedgerEntryKind.EXPIRY ? wallets.get(walletId(entry)) : undefined;
    return wallet !== undefined && entry.sequence > wallet.lastSequence && entry.createdAt <= wallet.until;
  };

  lines.sort(compare);
  let next = 0;
  for await (const entries of readEntries(session, selection)) {
    const page: LedgerLine[] = [];
    for (const entry of entries) {
      while (next < lines.length && compare(lines[next] as LedgerLine, entry) <= 0)
        page.push(lines[next++] as LedgerLine);
      if (!isForeseen(entry)) page.push(entry);
    }
    yield* slices(page, PAGE);
  }
  yield* slices(lines.slice(next), PAGE);
}

async function foreseeExpiries(
  session: Session,
  { userId: only, from, before }: Selection,
  now: Date,
): Promise<{ lines: LedgerLine[]; wallets: Map<string, Foreseen> }> {
  const lines: LedgerLine[] = [];
  const wallets = new Map<string, Foreseen>();
  for (const lapse of await findUnpostedLapses(session, now, only)) {
    const { userId, currency, lastSequence, amount, at } = lapse;
    const balance = (wallets.get(walletId(lapse)) ?? lapse).balance - amount;
    wallets.set(walletId(lapse), { lastSequence, until: at, balance });
    if ((from && at < from) || (before && at >= before)) continue;
    lines.push({
      id: null,
      userId,
      currency,
      sequence: null,
      kind: LedgerEntryKind.EXPIRY,
      amount: -amount,
      balanceAfter: balance,
      description: null,
      claimId: null,
      sourceEntryId: null,
      rewardId: null,
      createdAt: at,
      createdBy: EXPIRY_ACTOR.label,
    });
  }
  return { lines, wallets };
}
