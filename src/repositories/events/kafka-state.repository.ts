import type { Session, Transaction } from '../../db/session';
import { KafkaState } from '../../entities/events/kafka-state.entity';
import type { DispatchPlace } from './event.repository';

const id = 1;

/** Null while Kafka is off. */
export function findKafkaState({ em }: Session): Promise<KafkaState | null> {
  return em.findOne(KafkaState, { id });
}

export async function insertKafkaState({ em }: Transaction, now: Date): Promise<void> {
  await em.insertMany(KafkaState, [{ id, checkedUntil: now, checkedEventId: '', createdAt: now }]);
}

export async function deleteKafkaState({ em }: Transaction): Promise<void> {
  await em.nativeDelete(KafkaState, { id });
}

/** Takes or renews the lease, unless another worker holds it. */
export async function takeLease(
  { em }: Transaction,
  leaseId: string,
  now: Date,
  until: Date,
): Promise<boolean> {
  const available = [{ leaseId }, { leaseId: null }, { leasedUntil: { $lte: now } }];
  return (await em.nativeUpdate(KafkaState, { id, $or: available }, { leaseId, leasedUntil: until })) > 0;
}

export async function releaseLease({ em }: Transaction, leaseId: string): Promise<void> {
  await em.nativeUpdate(KafkaState, { id, leaseId }, { leaseId: null, leasedUntil: null });
}

/** False if another worker has moved the mark since `state` was read. */
export async function markCheckedUpTo(
  { em }: Transaction,
  { checkedUntil, checkedEventId }: KafkaState,
  last: DispatchPlace,
): Promise<boolean> {
  const next = { checkedUntil: last.dispatchedAt, checkedEventId: last.id };
  return (await em.nativeUpdate(KafkaState, { id, checkedUntil, checkedEventId }, next)) > 0;
}
