import { VersionConflict } from '../../db/failures';
import type { Session, Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import type { Row } from '../../entities/row';
import { Hold, HoldStatus } from '../../entities/wallet/hold.entity';
import { HoldLot, type Share } from '../../entities/wallet/lot.entity';
import type { WalletKey } from '../../entities/wallet/wallet.entity';
import { groupBy } from '../../runtime/group-by';
import { BY_ID, type Listing } from '../listing';
import { type FilterQuery, rowReader } from '../rows';
import { inWallets } from './lapse.repository';

export interface HoldScope extends WalletKey {
  status?: HoldStatus | null;
}

export const holdListing: Listing<Hold, HoldScope> = {
  entity: Hold,
  table: 'holds',
  sorting: BY_ID,
  where: ({ userId, currency, status }, now) => ({
    $and: [{ userId, currency }, status ? hasStatus(status, now) : {}],
  }),
  index: ({ status }) => (status === HoldStatus.ACTIVE ? 'holds_active' : 'holds_wallet'),
};

/** `holdStatusAt`, as a filter. */
function hasStatus(status: HoldStatus, now: Date): FilterQuery<Hold> {
  if (status === HoldStatus.ACTIVE) return { status, expiresAt: { $gt: now } };
  if (status !== HoldStatus.EXPIRED) return { status };
  return { $or: [{ status }, { status: HoldStatus.ACTIVE, expiresAt: { $lte: now } }] };
}

export function findHold(session: Session, id: string): Promise<Hold | null> {
  return session.em.findOne(Hold, id);
}

export async function findTimedOutHolds(
  session: Session,
  wallets: readonly WalletKey[],
  now: Date,
): Promise<Row<Hold>[]> {
  if (wallets.length === 0) return [];
  const own = inWallets(session, 'h', wallets);
  const rows = await session.select(
    `select * from holds h ${session.dialect.useIndex('holds_active')}
     where ${own.sql} and status = 'ACTIVE' and expires_at <= ?`,
    [...own.params, now],
  );
  return rows.map(rowReader(session, Hold));
}

/** What each hold has pinned in lots, soonest first. */
export async function findPins(session: Session, holdIds: string[]): Promise<Map<string, Share[]>> {
  if (holdIds.length === 0) return new Map();
  const pins = await session.em
    .createQueryBuilder(HoldLot)
    .where({ holdId: { $in: holdIds } })
    .orderBy({ expiresAt: 'asc' })
    .execute<HoldLot[]>();
  return groupBy(
    pins.map((pin) => ({ ...pin, amount: Number(pin.amount) })),
    (pin) => pin.holdId,
  );
}

export async function insertHold(tx: Transaction, hold: Hold, pins: Share[]): Promise<void> {
  await tx.em.insert(hold);
  await tx.insert(
    'hold_lots',
    pins.map(({ expiresAt, amount }) => ({ hold_id: hold.id, expires_at: expiresAt, amount })),
  );
}

/** The guard that ends each hold once: it matches only those that are still active. */
export async function endHolds(
  tx: Transaction,
  ids: string[],
  ending: Pick<Hold, 'status' | 'entryId'>,
  { at, by }: Stamp,
): Promise<void> {
  if (ids.length === 0) return;
  const matched = await tx.em.nativeUpdate(
    Hold,
    { id: { $in: ids }, status: HoldStatus.ACTIVE },
    { ...ending, updatedAt: at, updatedBy: by },
  );
  if (matched !== ids.length) throw new VersionConflict();
}
