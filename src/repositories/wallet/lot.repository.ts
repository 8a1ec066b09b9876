import type { Session, Transaction } from '../../db/session';
import { LedgerEntryLot, PointLot, type Share } from '../../entities/wallet/lot.entity';
import type { WalletKey } from '../../entities/wallet/wallet.entity';
import { groupBy } from '../../runtime/group-by';
import { slices } from '../../runtime/slices';
import { condition } from '../condition';
import type { Listing } from '../listing';
import { rowReader } from '../rows';
import { inWallets } from './lapse.repository';

export type LotKey = WalletKey & Pick<PointLot, 'expiresAt'>;

/** What to add to a lot. A credit gives `noticeAt`. */
export type LotChange = LotKey & Pick<PointLot, 'amount' | 'held'> & Partial<Pick<PointLot, 'noticeAt'>>;

const KEY = ['user_id', 'currency', 'expires_at'];

// Lists sort by place, descending. To put the soonest lot first, its place is the time from its date to FAR_FUTURE.
const FAR_FUTURE = 2e15;

export const lotListing: Listing<PointLot, WalletKey> = {
  entity: PointLot,
  table: 'point_lots',
  sorting: {
    by: 'expires_at',
    positionOf: (lot) => String(FAR_FUTURE - lot.expiresAt.getTime()),
    after: (position) =>
      /^1\d{15}$/.test(position)
        ? condition('expires_at > ?', new Date(FAR_FUTURE - Number(position)))
        : undefined,
  },
  where: ({ userId, currency }, now) => ({ userId, currency, expiresAt: { $gt: now }, amount: { $gt: 0 } }),
};

/** The unpinned points of each lot, soonest first. It reads the lots after a date, or the one lot at a date. */
export async function findFreeShares(
  session: Session,
  { userId, currency }: WalletKey,
  expiresAt: Date | { $gt: Date },
  limit: number,
): Promise<Share[]> {
  const lots = await session.em
    .createQueryBuilder(PointLot)
    .select(['expiresAt', 'amount', 'held'])
    .where({ userId, currency, expiresAt })
    .andWhere('amount > held')
    .orderBy({ expiresAt: 'asc' })
    .limit(limit)
    .execute<PointLot[]>();
  return lots.map(({ expiresAt, amount, held }) => ({ expiresAt, amount: Number(amount) - Number(held) }));
}

export async function findLapsedLots(
  session: Session,
  wallets: readonly WalletKey[],
  now: Date,
): Promise<PointLot[]> {
  const own = inWallets(session, 'l', wallets);
  const rows = await session.select(`select * from point_lots l where ${own.sql} and expires_at <= ?`, [
    ...own.params,
    now,
  ]);
  return rows.map(rowReader(session, PointLot));
}

/** Adds to lots, and creates those that are new, without reading them. */
export async function changeLots(tx: Transaction, changes: LotChange[]): Promise<void> {
  const upsert =
    ([isCredit, group]: [boolean, LotChange[]]) =>
    () =>
      tx.insert(
        'point_lots',
        group.map(({ userId, currency, expiresAt, amount, held, noticeAt = null }) => ({
          user_id: userId,
          currency,
          expires_at: expiresAt,
          amount,
          held,
          notice_at: noticeAt,
        })),
        tx.dialect.onConflict(KEY, { add: ['amount', 'held'], replace: isCredit ? ['notice_at'] : [] }),
      );
  await tx.together(...[...groupBy(changes, ({ noticeAt }) => noticeAt !== undefined)].map(upsert));
}

/** By whole keys: a range would also lock the row after it, which may be another user's. */
export async function deleteLots(tx: Transaction, lots: LotKey[]): Promise<void> {
  const alike = groupBy(lots, ({ currency, expiresAt }) => `${currency} ${expiresAt.getTime()}`);
  // SQLite refuses a chain of a thousand ORs.
  for (const groups of slices([...alike.values()], 500)) {
    await tx.execute(
      `${tx.dialect.deleteByPrimaryKey('point_lots')}
       where ${groups.map(() => 'currency = ? and expires_at = ? and user_id in (?)').join(' or ')}`,
      groups.flatMap((group) => {
        const [{ currency, expiresAt }] = group as [LotKey];
        return [currency, expiresAt, group.map((lot) => lot.userId)];
      }),
    );
  }
}

export function insertEntryLots(tx: Transaction, moves: LedgerEntryLot[]): Promise<void> {
  return tx.insert(
    'ledger_entry_lots',
    moves.map(({ entryId, expiresAt, amount }) => ({ entry_id: entryId, expires_at: expiresAt, amount })),
  );
}

/** What a debit took from lots, soonest first. */
export async function findSharesTakenBy(session: Session, entryId: string): Promise<Share[]> {
  const moves = await session.em
    .createQueryBuilder(LedgerEntryLot)
    .where({ entryId })
    .orderBy({ expiresAt: 'asc' })
    .execute<LedgerEntryLot[]>();
  return moves.map(({ expiresAt, amount }) => ({ expiresAt, amount: -Number(amount) }));
}

export async function hasNoticesDue(session: Session, now: Date): Promise<boolean> {
  const query = session.em
    .createQueryBuilder(PointLot)
    .select('noticeAt')
    .where({ noticeAt: { $lte: now } });
  return (await query.limit(1).execute()).length > 0;
}

/** Passes over the lots that another worker or a write has. */
export async function lockLotsToNotice(tx: Transaction, limit: number, now: Date): Promise<PointLot[]> {
  const rows = await tx.select(
    `select * from point_lots ${tx.dialect.useIndex('point_lots_notice')}
     where notice_at <= ? order by notice_at limit ${limit} ${tx.dialect.forUpdateSkipLocked}`,
    [now],
  );
  return rows.map(rowReader(tx, PointLot));
}

/** Stores each lot's last notice and when to look again. The lots must be locked. */
export function saveNotices(tx: Transaction, lots: PointLot[]): Promise<void> {
  return tx.insert(
    'point_lots',
    lots.map(({ userId, currency, expiresAt, amount, held, noticeAt, noticedDays }) => ({
      user_id: userId,
      currency,
      expires_at: expiresAt,
      amount,
      held,
      notice_at: noticeAt,
      noticed_days: noticedDays,
    })),
    tx.dialect.onConflict(KEY, { add: [], replace: ['notice_at', 'noticed_days'] }),
  );
}
