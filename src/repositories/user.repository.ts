import type { Session, Transaction } from '../db/session';
import { auditColumns, type Stamp } from '../entities/audited';
import { emailKeyOf, User, UserStatus } from '../entities/user.entity';
import { allOf, condition, ifGiven } from './condition';
import type { Listing } from './listing';

export interface UserScope {
  ids?: string[] | null;
  email?: string | null;
  status?: UserStatus | null;
  /** With this, the users come from `searchUsers` and not from the listing. */
  search?: string | null;
}

export const userListing: Listing<User, UserScope> = {
  entity: User,
  table: 'users',
  // User ids come from the host application, and say nothing of age.
  sorting: {
    by: 'created_at desc, id desc',
    positionOf: (user) => `${String(user.createdAt.getTime()).padStart(14, '0')}${user.id}`,
    after(position) {
      if (!/^\d{14}[^\0]+$/.test(position)) return undefined;
      const createdAt = new Date(Number(position.slice(0, 14)));
      return condition(
        'created_at <= ? and (created_at < ? or id < ?)',
        createdAt,
        createdAt,
        position.slice(14),
      );
    },
  },
  where: ({ ids, email, status }) =>
    allOf(
      condition('deleted_at is null'),
      ids?.length === 0 ? condition('1 = 0') : ifGiven('id in (?)', ids),
      ifGiven('email_key = ?', email && emailKeyOf(email)),
      ifGiven('status = ?', status),
    ),
};

export async function findEmailOwner(session: Session, email: string): Promise<string | undefined> {
  const options = { fields: ['id'], disableIdentityMap: true } as const;
  const owner = await session.em.findOne(User, { emailKey: emailKeyOf(email) }, options);
  return owner?.id;
}

/** In a fixed order, so that two grants creating the same users cannot deadlock. */
export function insertUsers(tx: Transaction, ids: string[], stamp: Stamp): Promise<void> {
  const audit = auditColumns(stamp);
  return tx.insert(
    'users',
    ids.toSorted().map((id) => ({ id, status: UserStatus.ACTIVE, ...audit })),
  );
}
