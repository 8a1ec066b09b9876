import { CURRENCY_CODE } from '../../config/config';
import { Role } from '../../domain/actor';
import { check, currencyProblem } from '../../services/input-rules';
import type { Context } from '../context';

/**
 * For reads. A currency that has been taken out of CURRENCIES stays readable wherever there is something in it, and any
 * other is refused as a mistake. Only a caller who may read every user makes it look beyond `userId`.
 */
export async function checkReadableCurrency(
  { app, actor, loaders }: Context,
  field: string,
  currency: string | null | undefined,
  userId?: string,
): Promise<void> {
  const problem = currencyProblem(currency, app.config.CURRENCIES);
  if (!problem || currency == null) return;
  // The look-up below may scan whole tables, and an owner's own wallet usually settles it.
  const own = userId === undefined ? [] : await loaders.balancesOfUser.load(userId);
  if (own.some((wallet) => wallet.currency === currency)) return;
  const scope = actor.role === Role.User ? { currency, userId } : { currency };
  if (!CURRENCY_CODE.test(currency) || !(await loaders.wallet.currencyInUse.load(scope)))
    check(field, problem);
}
