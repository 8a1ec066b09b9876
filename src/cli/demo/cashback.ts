import { BatchPolicy } from '../../services/partial-success';
import { accepted, BACKEND, type Past } from './past';

const SHOPPER = 'freya';
const DAY_SECONDS = 86_400;

/** One member's cashback, by how many days ago: it is paid at once, held at checkouts, taken back, and left to lapse. */
export function cashbackStoryOf(past: Past, newcomer: string): Map<number, () => Promise<unknown>> {
  const { rewards, holds, reversals } = past.services;
  const shopper = { userId: SHOPPER, currency: 'POINTS' };

  function earn(order: number, amount: number, afterDays: number): Promise<unknown> {
    const terms = { type: 'CASHBACK', title: `Cashback on order ${order}`, reference: `order:${order}` };
    const reward = { ...shopper, ...terms, amount, pointsExpiry: { afterDays } };
    return rewards.grant(BACKEND, { rewards: [reward], policy: BatchPolicy.PARTIAL, autoClaim: true });
  }

  async function hold(
    order: number,
    amount: number,
    timeoutSeconds: number,
    payer = shopper,
  ): Promise<string> {
    const checkout = { description: `Order ${order}`, idempotencyKey: `sample:hold:${order}` };
    const { answer } = await accepted(
      holds.place(BACKEND, { ...payer, ...checkout, amount, timeoutSeconds }),
    );
    return answer?.holdId ?? '';
  }

  async function payInPart(): Promise<void> {
    const holdId = await hold(1042, 200, 900);
    await accepted(holds.capture(BACKEND, { holdId, amount: 150, idempotencyKey: 'sample:capture' }));
  }

  function returnGoods(): Promise<unknown> {
    const returned = { reference: 'order:1077', amount: 200, reason: 'Returned one item of order 1077' };
    return accepted(
      reversals.reverse(BACKEND, { userId: SHOPPER, ...returned, idempotencyKey: 'sample:return' }),
    );
  }

  async function startCheckouts(): Promise<void> {
    await hold(1120, 120, 3 * DAY_SECONDS);
    await hold(1121, 5, 3 * DAY_SECONDS, { userId: newcomer, currency: 'GEMS' });
  }

  return new Map<number, () => Promise<unknown>>([
    [25, () => earn(1001, 400, 14)],
    [20, payInPart],
    [15, () => earn(1077, 600, 30)],
    [13, () => hold(1090, 80, 900)],
    [6, returnGoods],
    [2, () => earn(1115, 350, 365)],
    [0, startCheckouts],
  ]);
}
