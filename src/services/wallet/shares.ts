import type { Session } from '../../db/session';
import type { Share } from '../../entities/wallet/lot.entity';
import type { WalletKey } from '../../entities/wallet/wallet.entity';
import { findFreeShares } from '../../repositories/wallet/lot.repository';

/** Most debits end within a few lots, however many the wallet has. */
const FIRST_PAGE = 10;
const LATER_PAGE = 1000;

export function sumOf(shares: Share[]): number {
  return shares.reduce((sum, share) => sum + share.amount, 0);
}

/** The shares of the points from `start` up to `end`, counting through the list. */
export function sliceShares(shares: Share[], start: number, end = Infinity): Share[] {
  let passed = 0;
  return shares.flatMap(({ expiresAt, amount }) => {
    const own = Math.min(end, passed + amount) - Math.max(start, passed);
    passed += amount;
    return own > 0 ? { expiresAt, amount: own } : [];
  });
}

/** Finds `amount` of free points in the wallet's lots: in the lot `first`, if given, and then soonest first. */
export async function pickShares(
  session: Session,
  wallet: WalletKey,
  amount: number,
  now: Date,
  first?: Date,
): Promise<Share[]> {
  const found = first ? await findFreeShares(session, wallet, first, 1) : [];
  for (let after = now, limit = FIRST_PAGE; sumOf(found) < amount; limit = LATER_PAGE) {
    const page = await findFreeShares(session, wallet, { $gt: after }, limit);
    const last = page.at(-1);
    if (!last) throw new Error("A wallet's lots hold less than its row says. Run `claimbox verify`.");
    found.push(...page.filter((share) => share.expiresAt.getTime() !== first?.getTime()));
    after = last.expiresAt;
  }
  return sliceShares(found, 0, amount);
}
