import { locale } from './locale';

const PLAIN = new Intl.NumberFormat(locale);
const SIGNED = new Intl.NumberFormat(locale, { signDisplay: 'exceptZero' });

/** A `PointsSum` is a string, since it can pass what a number holds exactly. */
export function formatNumber(value: number | string): string {
  return PLAIN.format(BigInt(value));
}

export function formatChange(amount: number): string {
  return SIGNED.format(amount);
}

/** In English, such as `1,250 points`. */
export function formatAmount(amount: number | string, currency: string): string {
  return `${formatNumber(amount)} ${currency.toLowerCase()}`;
}

/** In English, such as `1 reward` or `3 rewards`. */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}
