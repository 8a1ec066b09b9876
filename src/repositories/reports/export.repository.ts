import type { EntityClass, EntityKey, ObjectQuery, QBQueryOrderMap } from '@mikro-orm/core';
import type { Session } from '../../db/session';
import { Reward } from '../../entities/reward.entity';
import { User } from '../../entities/user.entity';
import { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import { Wallet } from '../../entities/wallet/wallet.entity';

const PAGE = 1000;

export interface Selection {
  from?: Date;
  before?: Date;
  userId?: string;
}

/** A walk along one index. */
interface Scan<Row> {
  index: string;
  order: EntityKey<Row>[];
  where: ObjectQuery<Row>;
  /** The condition for what follows this row. */
  after: (last: Row) => ObjectQuery<Row>;
}

export async function userExists({ em }: Session, id: string): Promise<boolean> {
  return (await em.count(User, { id })) > 0;
}

/** Oldest first. */
export function readRewards(session: Session, { userId, ...period }: Selection): AsyncGenerator<Reward[]> {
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
): AsyncGenerator<LedgerEntry[]> {
  if (userId === undefined) {
    return yield* readPages(session, LedgerEntry, {
      index: 'ledger_entries_created',
      order: ['createdAt', 'id'],
      where: createdIn(period),
      after: (last) => createdAfter(last, period.before),
    });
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

function createdIn({ from, before }: Selection): { createdAt?: { $gte?: Date; $lt?: Date } } {
  return from || before ? { createdAt: { ...(from && { $gte: from }), ...(before && { $lt: before }) } } : {};
}

interface Position {
  createdAt: { $gte?: Date; $lt?: Date };
  $or: [{ createdAt: { $gt: Date } }, { id: { $gt: string } }];
}

function createdAfter({ createdAt, id }: Reward | LedgerEntry, before?: Date): Position {
  return {
    createdAt: { $gte: createdAt, ...(before && { $lt: before }) },
    $or: [{ createdAt: { $gt: createdAt } }, { id: { $gt: id } }],
  };
}

/**
 * Plain rows, since tracking entities would take most of an export's time. A BIGINT in them may be a string.
 * No connection is held between pages.
 */
async function* readPages<Row extends object>(
  { em, dialect }: Session,
  entity: EntityClass<Row>,
  { index, order, where, after }: Scan<Row>,
): AsyncGenerator<Row[]> {
  for (let last: Row | undefined; ;) {
    const rows = await em
      .createQueryBuilder(entity)
      .indexHint(dialect.useIndex(index))
      .where({ ...where, ...(last && after(last)) })
      .orderBy(order.map((key) => ({ [key]: 'asc' }) as QBQueryOrderMap<Row>))
      .limit(PAGE)
      .execute<Row[]>();
    yield rows;
    last = rows[PAGE - 1];
    if (!last) return;
  }
}
