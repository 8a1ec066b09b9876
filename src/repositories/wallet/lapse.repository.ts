import type { Session } from '../../db/session';
import type { WalletKey } from '../../entities/wallet/wallet.entity';
import { allOf, type Condition, condition, ifGiven } from '../condition';

// These read the lapses and time-outs that are due, and that no write has recorded yet.

type StoredTime = string | number;

const WALLETS_LOTS = 'l.user_id = w.user_id and l.currency = w.currency';
const WALLETS_HOLDS = "h.user_id = w.user_id and h.currency = w.currency and h.status = 'ACTIVE'";

/** Matches these wallets' rows in the table called `alias`. */
export function inWallets({ dialect }: Session, alias: string, wallets: readonly WalletKey[]): Condition {
  return condition(
    dialect.pairIn(`${alias}.user_id`, `${alias}.currency`),
    wallets.map(({ userId, currency }): [string, string] => [userId, currency]),
  );
}

/**
 * A SELECT of the points that have lapsed and have no EXPIRY entry yet: `user_id`, `currency`, the lot's `expires_at`,
 * `lapsed_at` and a positive `amount`. Held points lapse when their hold times out, if that is later.
 */
export function unpostedLapses(now: Date, userId?: string): Condition {
  return lapsesOf(allOf(condition('w.due_at <= ?', now), ifGiven('w.user_id = ?', userId)), now);
}

function lapsesOf(wallets: Condition, now: Date): Condition {
  return condition(
    `select w.user_id, w.currency, l.expires_at, l.expires_at as lapsed_at, l.amount - l.held as amount
     from wallets w join point_lots l on ${WALLETS_LOTS}
     where ${wallets.sql} and l.expires_at <= ? and l.amount > l.held
     union all
     select w.user_id, w.currency, p.expires_at,
       case when p.expires_at > h.expires_at then p.expires_at else h.expires_at end, p.amount
     from wallets w join holds h on ${WALLETS_HOLDS} join hold_lots p on p.hold_id = h.id
     where ${wallets.sql} and h.expires_at <= ? and p.expires_at <= ?`,
    ...wallets.params,
    now,
    ...wallets.params,
    now,
    now,
  );
}

/** A wallet's row, or a change that the clock has made to it at `at`. */
export interface BalanceStep extends WalletKey {
  balance: number;
  held: number;
  at: Date | null;
}

/** The rows are read again with their changes, in one statement, because the sweep may post those at any moment. */
export async function findBalanceSteps(
  session: Session,
  wallets: readonly WalletKey[],
  now: Date,
): Promise<BalanceStep[]> {
  if (wallets.length === 0) return [];
  const own = inWallets(session, 'w', wallets);
  const lapses = lapsesOf(own, now);
  const rows = await session.select<Omit<BalanceStep, 'at'> & { at: StoredTime | null }>(
    `select user_id as userId, currency, -amount as balance, 0 as held, lapsed_at as at from (${lapses.sql}) lapses
     union all
     select w.user_id, w.currency, 0, -h.amount, h.expires_at from wallets w join holds h on ${WALLETS_HOLDS}
     where ${own.sql} and h.expires_at <= ?
     union all
     select w.user_id, w.currency, w.balance, w.held, null from wallets w where ${own.sql}`,
    [...lapses.params, ...own.params, now, ...own.params],
  );
  return rows.map((row) => ({ ...row, at: row.at === null ? null : session.dialect.toDate(row.at) }));
}

/** For each wallet, the first instant after `now` at which a lot lapses or a hold times out. */
export async function findNextDue(
  session: Session,
  wallets: readonly WalletKey[],
  now: Date,
): Promise<(WalletKey & { dueAt: Date | null })[]> {
  const own = inWallets(session, 'w', wallets);
  const rows = await session.select<WalletKey & Record<'lot' | 'hold', StoredTime | null>>(
    `select w.user_id as userId, w.currency,
       (select l.expires_at from point_lots l where ${WALLETS_LOTS} and l.expires_at > ? order by l.expires_at limit 1) as lot,
       case when w.held > 0 then (select min(h.expires_at) from holds h where ${WALLETS_HOLDS} and h.expires_at > ?) end as hold
     from wallets w where ${own.sql}`,
    [now, now, ...own.params],
  );
  return rows.map(({ userId, currency, lot, hold }) => {
    const times = [lot, hold].flatMap((time) =>
      time === null ? [] : session.dialect.toDate(time).getTime(),
    );
    return { userId, currency, dueAt: times.length > 0 ? new Date(Math.min(...times)) : null };
  });
}

/**
 * The users of the wallets that are longest overdue, each with about how many lots and holds have come due. Counting reads
 * all of a wallet's lots, so it is done only where the second of them is due too.
 */
export async function findDueUsers(
  session: Session,
  limit: number,
  now: Date,
): Promise<{ userId: string; size: number }[]> {
  const rows = await session.select<{ userId: string; size: number | string }>(
    `select w.user_id as userId,
       case when (select l.expires_at from point_lots l where ${WALLETS_LOTS} order by l.expires_at limit 1 offset 1) <= ?
         then (select count(*) from point_lots l where ${WALLETS_LOTS} and l.expires_at <= ?) else 1 end +
       case when w.held > 0 then (select count(*) from holds h where ${WALLETS_HOLDS} and h.expires_at <= ?) else 0 end as size
     from wallets w ${session.dialect.useIndex('wallets_due')} where w.due_at <= ? order by w.due_at limit ${limit}`,
    [now, now, now, now],
  );
  return rows.map(({ userId, size }) => ({ userId, size: Number(size) }));
}
