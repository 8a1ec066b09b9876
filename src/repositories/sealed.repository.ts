import type { EntityClass } from '@mikro-orm/core';
import type { Session, Transaction } from '../db/session';
import { WebhookEndpoint } from '../entities/events/endpoint.entity';
import { User } from '../entities/user.entity';

type SealedProperty = 'sealedPhone' | 'sealedSecret' | 'sealedPreviousSecret';
type Holder = { id: string } & Partial<Record<SealedProperty, string | null>>;

export interface SealedColumn {
  entity: EntityClass<Holder>;
  property: SealedProperty;
}

export interface SealedValue {
  id: string;
  sealed: string;
}

function column<Item extends Holder>(
  entity: EntityClass<Item>,
  property: keyof Item & SealedProperty,
): SealedColumn {
  return { entity, property };
}

/** Every column that holds the cipher's output, sealed with its row's id. */
export const SEALED_COLUMNS = [
  column(User, 'sealedPhone'),
  column(WebhookEndpoint, 'sealedSecret'),
  column(WebhookEndpoint, 'sealedPreviousSecret'),
];

/** The next values that do not start with `prefix`, in id order. */
export async function findSealedWithout(
  { em }: Session,
  { entity, property }: SealedColumn,
  prefix: string,
  afterId: string,
): Promise<SealedValue[]> {
  const holders = await em.find(
    entity,
    { id: { $gt: afterId }, $not: { [property]: { $like: `${prefix}%` } } },
    { fields: [property], orderBy: { id: 'asc' }, limit: 200 },
  );
  return holders.map((holder) => ({ id: holder.id, sealed: holder[property] as string }));
}

/** Leaves a value alone if it has changed since it was read. The audit columns stay: the content is the same. */
export function replaceSealed(
  { em }: Transaction,
  { entity, property }: SealedColumn,
  { id, sealed }: SealedValue,
  resealed: string,
): Promise<number> {
  return em.nativeUpdate(entity, { id, [property]: sealed }, { [property]: resealed });
}
