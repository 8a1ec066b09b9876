import { LockMode } from '@mikro-orm/core';
import type { Session, Transaction } from '../db/session';
import { SupportDay } from '../entities/support-day.entity';

/** One for each currency that the operator has used on the day. */
export function findSupportDays(session: Session, operatorId: string, day: string): Promise<SupportDay[]> {
  return session.em.find(SupportDay, { operatorId, day });
}

export function lockSupportDays(tx: Transaction, operatorId: string, day: string): Promise<SupportDay[]> {
  return tx.em.find(
    SupportDay,
    { operatorId, day },
    { orderBy: { currency: 'asc' }, lockMode: LockMode.PESSIMISTIC_WRITE },
  );
}
