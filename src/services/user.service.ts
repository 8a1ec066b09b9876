import type { Actor } from '../domain/actor';
import { emailKeyOf, User, type UserStatus } from '../entities/user.entity';
import { badInput, notFound, type Refusal } from '../domain/errors';
import { add, lockByIds } from '../repositories/entity.repository';
import { findPendingOf } from '../repositories/rewards/settle.repository';
import { findEmailOwner } from '../repositories/users/user.repository';
import { cancelPending } from './rewards/cancellation';
import { type Core, stampOf } from './core';
import {
  check,
  filledTextProblem,
  MAX_LENGTH,
  type Problem,
  textProblem,
  userIdProblem,
} from './input-rules';

const CANCEL_CHUNK = 1000;

/** A field left out keeps its value; null clears it. */
export interface UserChange {
  id: string;
  name?: string | null;
  email?: string | null;
  phone?: string | null;
  status?: UserStatus | null;
}

export interface UserReport {
  user: User | null;
  userErrors: Refusal[];
}

export class UserService {
  constructor(private readonly core: Core) {}

  upsert(actor: Actor, { id, name, email, phone, status }: UserChange): Promise<UserReport> {
    const { db, clock, cipher } = this.core;
    check('id', userIdProblem(id));
    check('name', textProblem(name, MAX_LENGTH.name));
    check('email', emailProblem(email));
    check('phone', filledTextProblem(phone, MAX_LENGTH.phone));
    if (status === null) throw badInput('status', 'cannot be cleared; leave it out to keep it');

    return db.transaction(
      async (tx) => {
        const [existing] = await lockByIds(tx, User, [id]);
        if (email && ((await findEmailOwner(tx, email)) ?? id) !== id) {
          return refused({
            code: 'EMAIL_TAKEN',
            message: 'Another user has this email address.',
            field: ['input', 'email'],
          });
        }
        const stamp = stampOf(actor, clock);
        const user = existing ?? add(tx, new User(id, stamp));
        if (name !== undefined) user.name = name;
        if (email !== undefined) user.setEmail(email);
        if (phone !== undefined) user.sealedPhone = phone === null ? null : cipher.seal(phone, id);
        if (status) user.status = status;
        user.deletedAt = null;
        user.touch(stamp);
        return { user, userErrors: [] };
      },
      { userId: id },
    );
  }

  delete(actor: Actor, { id }: { id: string }): Promise<UserReport> {
    check('id', userIdProblem(id));
    return this.core.db.transaction(
      async (tx) => {
        const [user] = await lockByIds(tx, User, [id]);
        if (!user) return refused(notFound('user', 'id'));
        const stamp = stampOf(actor, this.core.clock);
        if (!user.deletedAt) user.erase(stamp);
        // Not an event: it only ends the user's subscriptions, in every process.
        tx.announcements.push({ type: 'user.deleted', userId: id });
        for (;;) {
          const pending = await findPendingOf(tx, id, CANCEL_CHUNK, stamp.at);
          await cancelPending(tx, pending, 'The user was deleted.', stamp);
          if (pending.length < CANCEL_CHUNK) return { user, userErrors: [] };
        }
      },
      { userId: id },
    );
  }

  phoneOf({ id, sealedPhone }: Pick<User, 'id' | 'sealedPhone'>): string | null {
    return sealedPhone === null ? null : this.core.cipher.open(sealedPhone, id);
  }
}

function emailProblem(email: string | null | undefined): Problem {
  if (email == null) return undefined;
  return (
    textProblem(email, MAX_LENGTH.email) ??
    // Normalising can lengthen an email, so its key is checked too.
    textProblem(emailKeyOf(email), MAX_LENGTH.email) ??
    (/^\S+@[^\s@]+$/.test(email) ? undefined : 'must look like name@example.com')
  );
}

function refused(refusal: Refusal): UserReport {
  return { user: null, userErrors: [refusal] };
}
