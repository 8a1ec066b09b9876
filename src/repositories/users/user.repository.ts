import type { FilterQuery } from '@mikro-orm/core';
import type { Session, Transaction } from '../../db/session';
import { auditColumns, type Stamp } from '../../entities/audited';
import { emailKeyOf, User, UserStatus } from '../../entities/user.entity';
import { condition } from '../condition';
import type { Listing } from '../listing';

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
  where: usersIn,
};

/** The users that a scope's filters let through, apart from its search. */
export function usersIn({ ids, email, status }: UserScope): FilterQuery<User> {
  return {
    deletedAt: null,
    ...(ids && { id: { $in: ids } }),
    ...(email != null && { emailKey: emailKeyOf(email) }),
    ...(status && { status }),
  };
}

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
