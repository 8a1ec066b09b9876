import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import type { EntrySum } from '../../repositories/reports/stats.repository';
import { groupBy } from '../../runtime/group-by';

type KindSum = Pick<EntrySum, 'kind' | 'added' | 'removed'>;

export interface LedgerPeriod {
  openingBalance: bigint;
  credits: bigint;
  debits: bigint;
  expiries: bigint;
  reversals: bigint;
  closingBalance: bigint;
  byKind: KindSum[];
}

export interface LedgerStats {
  total: LedgerPeriod;
  byDay: (LedgerPeriod & { day: string })[];
}

/** `sums` are of one currency. */
export function toLedgerStats(opening: bigint, sums: EntrySum[], days: string[]): LedgerStats {
  const byDay = groupBy(sums, (sum) => sum.day);
  let balance = opening;
  return {
    total: toPeriod(opening, sums),
    byDay: days.map((day, index) => {
      const period = toPeriod(balance, byDay.get(index) ?? []);
      balance = period.closingBalance;
      return { day, ...period };
    }),
  };
}

function toPeriod(openingBalance: bigint, sums: KindSum[]): LedgerPeriod {
  const byKind = [...groupBy(sums, (sum) => sum.kind)]
    .map(([kind, own]) => ({ kind, added: addUp(own, 'added'), removed: addUp(own, 'removed') }))
    .sort((a, b) => a.kind.localeCompare(b.kind));
  const removedBy = (kind: LedgerEntryKind): bigint => byKind.find((sum) => sum.kind === kind)?.removed ?? 0n;
  const [credits, removed] = [addUp(sums, 'added'), addUp(sums, 'removed')];
  const [expiries, reversals] = [removedBy(LedgerEntryKind.EXPIRY), removedBy(LedgerEntryKind.REVERSAL)];
  const debits = removed - expiries - reversals;
  return {
    openingBalance,
    credits,
    debits,
    expiries,
    reversals,
    closingBalance: openingBalance + credits - removed,
    byKind,
  };
}

function addUp(sums: KindSum[], side: 'added' | 'removed'): bigint {
  return sums.reduce((all, sum) => all + sum[side], 0n);
}
