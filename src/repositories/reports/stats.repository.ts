import type { Session } from '../../db/session';
import type { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { type Condition, condition } from '../condition';
import { unpostedLapses } from '../wallet/lapse.repository';

export type Movement = 'granted' | 'claimed' | 'expired' | 'cancelled' | 'reversed';

export interface MovementSum {
  movement: Movement;
  currency: string;
  type: string;
  /** Counted from 0, the first day of the range. */
  day: number;
  count: number;
  amount: bigint;
}

// A sum is read as text, because the embedded driver rounds integers past 2^53.
const sums = (amount: string): string => `count(*) as count, cast(sum(${amount}) as char) as amount`;

/**
 * `edges` holds the first instant of each day, and the end of the last. It is one statement, and so one snapshot: a
 * reward that is claimed or swept meanwhile is counted once.
 */
export async function sumMovements(session: Session, edges: Date[], now: Date): Promise<MovementSum[]> {
  const { dialect } = session;
  const range = [edges[0], edges.at(-1)] as Date[];
  const created = dayOf('created_at', edges);
  const paid = dayOf('e.created_at', edges);
  const settled = dayOf('settles_at', edges);
  const rows = await session.select<Omit<MovementSum, 'amount'> & { amount: string }>(
    `select 'granted' as movement, currency, type, ${created.sql} as day, ${sums('amount')}
     from rewards ${dialect.useIndex('rewards_created')} where created_at >= ? and created_at < ?
     group by currency, type, day
     union all
     select 'claimed' as movement, r.currency, r.type, ${paid.sql} as day, ${sums('r.amount')}
     from ledger_entries e ${dialect.useIndex('ledger_entries_created')}
       join rewards r ${dialect.useIndex('rewards_settles')} on r.claim_id = e.claim_id and r.currency = e.currency
     where e.created_at >= ? and e.created_at < ? and e.kind = 'CLAIM'
     group by r.currency, r.type, day
     union all
     select 'reversed' as movement, r.currency, r.type, ${paid.sql} as day, ${sums('-e.amount')}
     from ledger_entries e ${dialect.useIndex('ledger_entries_created')} join rewards r on r.id = e.reward_id
     where e.created_at >= ? and e.created_at < ? and e.kind = 'REVERSAL'
     group by r.currency, r.type, day
     union all
     select case status when 'CANCELLED' then 'cancelled' else 'expired' end as movement,
       currency, type, ${settled.sql} as day, ${sums('amount')}
     from rewards ${dialect.useIndex('rewards_settles')}
     where claim_id is null and status in ('CANCELLED', 'EXPIRED', 'PENDING') and settles_at >= ? and settles_at < ?
       and (status <> 'PENDING' or settles_at <= ?)
     group by movement, currency, type, day`,
    [
      ...created.params,
      ...range,
      ...paid.params,
      ...range,
      ...paid.params,
      ...range,
      ...settled.params,
      ...range,
      now,
    ],
  );
  return rows.map((row) => ({
    ...row,
    day: Number(row.day),
    count: Number(row.count),
    amount: BigInt(row.amount),
  }));
}

export interface Outstanding {
  balance: bigint;
  held: bigint;
}

/** By currency, what the wallets hold at `now`, whether or not the sweep has caught up with the clock. */
export async function sumBalances(session: Session, now: Date): Promise<Map<string, Outstanding>> {
  const lapses = unpostedLapses(now);
  const rows = await session.select<{ currency: string; balance: string; held: string }>(
    `select currency, cast(sum(balance) as char) as balance, cast(sum(held) as char) as held
     from (select currency, sum(balance) as balance, sum(held) as held from wallets group by currency
       union all
       select currency, -amount, 0 from (${lapses.sql}) lapses
       union all
       select w.currency, 0, -h.amount
       from wallets w join holds h on h.user_id = w.user_id and h.currency = w.currency and h.status = 'ACTIVE'
       where w.due_at <= ? and h.expires_at <= ?) parts
     group by currency`,
    [...lapses.params, now, now],
  );
  return new Map(
    rows.map(({ currency, balance, held }) => [currency, { balance: BigInt(balance), held: BigInt(held) }]),
  );
}

export interface EntrySum {
  currency: string;
  kind: LedgerEntryKind;
  /** Counted from 0, the first day of the range. */
  day: number;
  added: bigint;
  removed: bigint;
}

/**
 * Each currency's balance at the range's start, and what moved it on each day, lapses that have no entry yet included.
 * It is one statement, since the sweep may turn such a lapse into an entry at any moment.
 */
export async function sumEntries(
  session: Session,
  edges: Date[],
  now: Date,
): Promise<{ opening: Map<string, bigint>; sums: EntrySum[] }> {
  const [start, end] = [edges[0], edges.at(-1)] as [Date, Date];
  // -1 is before the range, and the number of days is after it.
  const placeOf = (column: string): Condition => {
    const day = dayOf(column, edges);
    const sql = `case when ${column} < ? then -1 when ${column} >= ? then ${edges.length - 1} else ${day.sql} end`;
    return condition(sql, start, end, ...day.params);
  };
  const [written, lapsed, lapses] = [placeOf('created_at'), placeOf('lapsed_at'), unpostedLapses(now)];
  const sum = (amount: string): string => `cast(sum(${amount}) as char)`;
  const rows = await session.select<Record<keyof EntrySum | 'source', string>>(
    `select 'entries' as source, currency, kind, ${written.sql} as day,
       ${sum('case when amount > 0 then amount else 0 end')} as added,
       ${sum('case when amount < 0 then -amount else 0 end')} as removed
     from ledger_entries ${session.dialect.useIndex('ledger_entries_created')} where created_at >= ?
     group by currency, kind, day
     union all
     select 'lapses', currency, 'EXPIRY', ${lapsed.sql} as day, '0', ${sum('amount')}
     from (${lapses.sql}) lapses group by currency, day
     union all
     select 'wallets', currency, '', 0, ${sum('balance')}, '0' from wallets group by currency`,
    [...written.params, start, ...lapsed.params, ...lapses.params],
  );

  const opening = new Map<string, bigint>();
  const sums: EntrySum[] = [];
  for (const { source, currency, kind, ...row } of rows) {
    const [day, added, removed] = [Number(row.day), BigInt(row.added), BigInt(row.removed)];
    // The opening balance is the stored one, with the entries since then undone, less what had lapsed by then.
    const change =
      source === 'entries' ? removed - added : source === 'wallets' || day < 0 ? added - removed : 0n;
    opening.set(currency, (opening.get(currency) ?? 0n) + change);
    if (source === 'wallets' || day < 0 || day === edges.length - 1) continue;
    sums.push({ currency, kind: kind as LedgerEntryKind, day, added, removed });
  }
  return { opening, sums };
}

/** A binary search of the days' edges, written as nested CASEs. The database needs to know no time zone. */
function dayOf(column: string, edges: Date[], first = 0, end = edges.length - 1): Condition {
  if (end - first === 1) return condition(String(first));
  const middle = (first + end) >> 1;
  const [before, after] = [dayOf(column, edges, first, middle), dayOf(column, edges, middle, end)];
  return condition(
    `case when ${column} < ? then ${before.sql} else ${after.sql} end`,
    edges[middle] as Date,
    ...before.params,
    ...after.params,
  );
}
