import type { Session } from '../../db/session';
import { type Condition, condition } from '../condition';

export type Movement = 'granted' | 'claimed' | 'expired' | 'cancelled';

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
     select case status when 'CANCELLED' then 'cancelled' else 'expired' end as movement,
       currency, type, ${settled.sql} as day, ${sums('amount')}
     from rewards ${dialect.useIndex('rewards_settles')}
     where claim_id is null and status in ('CANCELLED', 'EXPIRED', 'PENDING') and settles_at >= ? and settles_at < ?
       and (status <> 'PENDING' or settles_at <= ?)
     group by movement, currency, type, day`,
    [...created.params, ...range, ...paid.params, ...range, ...settled.params, ...range, now],
  );
  return rows.map((row) => ({
    ...row,
    day: Number(row.day),
    count: Number(row.count),
    amount: BigInt(row.amount),
  }));
}

export async function sumBalances(session: Session): Promise<Map<string, bigint>> {
  const rows = await session.select<{ currency: string; balance: string }>(
    'select currency, cast(sum(balance) as char) as balance from wallets group by currency',
  );
  return new Map(rows.map(({ currency, balance }) => [currency, BigInt(balance)]));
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
