import { formatAmount } from '../../format/amounts';

/** Follows the confirmation of a refund or a release. Returned points keep their date, which may have passed. */
export function describeLapsed(lapsed: number | null, currency: string): string {
  return lapsed ? ` Of that, ${formatAmount(lapsed, currency)} expired at once, being past their date.` : '';
}
