const PLAIN = new Intl.NumberFormat();
const SIGNED = new Intl.NumberFormat(undefined, { signDisplay: 'exceptZero' });

/** A `PointsSum` is a string, since it can pass what a number holds exactly. */
export function formatNumber(value: number | string): string {
  return PLAIN.format(BigInt(value));
}

export function formatChange(amount: number): string {
  return SIGNED.format(amount);
}

/** Such as `1,250 points`. */
export function formatAmount(amount: number | string, currency: string): string {
  return `${formatNumber(amount)} ${currency.toLowerCase()}`;
}

/** Such as `1 reward` or `3 rewards`. */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}
