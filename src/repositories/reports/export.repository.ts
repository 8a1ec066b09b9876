import type { EntityClass, EntityKey, ObjectQuery, QBQueryOrderMap } from '@mikro-orm/core';
import type { Session } from '../../db/session';
import { Reward } from '../../entities/reward.entity';
import type { Row } from '../../entities/row';
import { User } from '../../entities/user.entity';
import { Hold } from '../../entities/wallet/hold.entity';
import { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import { Wallet } from '../../entities/wallet/wallet.entity';
import { rowReader } from '../rows';
import { unpostedLapses } from '../wallet/lapse.repository';

const PAGE = 1000;

export interface Selection {
  from?: Date;
  before?: Date;
  userId?: string;
}

/** A walk along one index. */
interface Scan<Item> {
  index?: string;
  order: EntityKey<Item>[];
  where: ObjectQuery<Item>;
  /** The condition for what follows this row. */
  after: (last: Row<Item>) => ObjectQuery<Item>;
}

export async function userExists({ em }: Session, id: string): Promise<boolean> {
  return (await em.count(User, { id })) > 0;
}

/** Oldest first. */
export function readRewards(
  session: Session,
  { userId, ...period }: Selection,
): AsyncGenerator<Row<Reward>[]> {
  if (userId === undefined) {
    return readPages(session, Reward, {
      index: 'rewards_created',
      order: ['createdAt', 'id'],
      where: createdIn(period),
      after: (last) => createdAfter(last, period.before),
    });
  }
  return readPages(session, Reward, {
    index: 'rewards_user',
    order: ['id'],
    where: { userId, ...createdIn(period) },
    after: ({ id }) => ({ id: { $gt: id } }),
  });
}

/** Oldest first; or for one user, a wallet at a time in the order of its ledger. */
export async function* readEntries(
  session: Session,
  { userId, ...period }: Selection,
): AsyncGenerator<Row<LedgerEntry>[]> {
  if (userId === undefined) {
    yield* readPages(session, LedgerEntry, {
      index: 'ledger_entries_created',
      order: ['createdAt', 'id'],
      where: createdIn(period),
      after: (last) => createdAfter(last, period.before),
    });
    return;
  }
  for (const { currency } of await session.em.find(Wallet, { userId }, { orderBy: { currency: 'asc' } })) {
    yield* readPages(session, LedgerEntry, {
      index: 'ledger_entries_sequence',
      order: ['sequence'],
      where: { userId, currency, ...createdIn(period) },
      after: ({ sequence }) => ({ sequence: { $gt: sequence } }),
    });
  }
}

/** Oldest first. */
export function readHolds(session: Session, { userId, ...period }: Selection): AsyncGenerator<Row<Hold>[]> {
  return readPages(session, Hold, {
    order: ['id'],
    where: { ...(userId !== undefined && { userId }), ...createdIn(period) },
    after: ({ id }) => ({ id: { $gt: id } }),
  });
}

/** Points that have lapsed and have no entry yet, with their wallet as it is stored. */
export interface UnpostedLapse extends Pick<Wallet, 'userId' | 'currency' | 'balance' | 'lastSequence'> {
  at: Date;
  amount: number;
}

/** In the order in which they lapsed. */
export async function findUnpostedLapses(
  session: Session,
  now: Date,
  userId?: string,
): Promise<UnpostedLapse[]> {
  const lapses = unpostedLapses(now, userId);
  const rows = await session.select<Omit<UnpostedLapse, 'at'> & { at: string | number }>(
    `select w.user_id as userId, w.currency, w.balance, w.last_sequence as lastSequence,
       lapses.lapsed_at as at, sum(lapses.amount) as amount
     from (${lapses.sql}) lapses join wallets w on w.user_id = lapses.user_id and w.currency = lapses.currency
     group by w.user_id, w.currency, w.balance, w.last_sequence, lapses.lapsed_at, lapses.expires_at
     order by lapses.lapsed_at, lapses.expires_at`,
    lapses.params,
  );
  return rows.map((row) => ({
    ...row,
    balance: Number(row.balance),
    amount: Number(row.amount),
    at: session.dialect.toDate(row.at),
  }));
}

function createdIn({ from, before }: Selection): { createdAt?: { $gte?: Date; $lt?: Date } } {
  return from || before ? { createdAt: { ...(from && { $gte: from }), ...(before && { $lt: before }) } } : {};
}

interface Position {
  createdAt: { $gte?: Date; $lt?: Date };
  $or: [{ createdAt: { $gt: Date } }, { id: { $gt: string } }];
}

function createdAfter({ createdAt, id }: Row<Reward | LedgerEntry>, before?: Date): Position {
  return {
    createdAt: { $gte: createdAt, ...(before && { $lt: before }) },
    $or: [{ createdAt: { $gt: createdAt } }, { id: { $gt: id } }],
  };
}

/** No connection is held between pages. */
async function* readPages<Item extends object>(
  session: Session,
  entity: EntityClass<Item>,
  { index, order, where, after }: Scan<Item>,
): AsyncGenerator<Row<Item>[]> {
  for (let last: Row<Item> | undefined; ;) {
    const query = session.em
      .createQueryBuilder(entity)
      .where({ ...where, ...(last && after(last)) })
      .orderBy(order.map((key) => ({ [key]: 'asc' }) as QBQueryOrderMap<Item>))
      .limit(PAGE);
    if (index) query.indexHint(session.dialect.useIndex(index));
    const rows = (await query.execute<object[]>('all', false)).map(rowReader(session, entity));
    yield rows;
    last = rows[PAGE - 1];
    if (!last) return;
  }
}
