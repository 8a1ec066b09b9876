import type { Session } from '../../db/session';
import { Reward } from '../../entities/reward.entity';
import { Wallet } from '../../entities/wallet/wallet.entity';

export interface CurrencyUse {
  currency: string;
  /** Whose rows to look at. Left out, it is everyone's, which scans both tables if nobody has the currency. */
  userId?: string;
}

/** Whether there is a wallet or a reward in the currency. */
export async function isCurrencyInUse({ em }: Session, { currency, userId }: CurrencyUse): Promise<boolean> {
  const where = userId === undefined ? { currency } : { currency, userId };
  const found =
    (await em.findOne(Wallet, where, { fields: ['currency'] })) ??
    (await em.findOne(Reward, where, { fields: ['currency'] }));
  return found !== null;
}
